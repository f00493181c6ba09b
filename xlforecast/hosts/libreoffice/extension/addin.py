"""Runs inside LibreOffice, in its own Python: passes each call to a child process that has xlforecast."""

from __future__ import annotations

import contextlib
import json
import os
import struct
import subprocess
import threading
from pathlib import Path
from typing import Any, Callable

import unohelper
from com.sun.star.lang import XServiceInfo
from org.xlforecast import XFunctions

SERVICE = "org.xlforecast.Functions"
SECONDS = float(os.environ.get("XLFORECAST_TIMEOUT", "120"))
ERRORS = {"#VALUE!": 519, "#NUM!": 503, "#N/A": 0x7FFF}
"""LibreOffice keeps an error as a NaN that carries its number."""


class Child:
    """Started on the first call, and again after it dies. It ends when its input closes."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.lock = threading.Lock()
        self.interpreter = json.loads(Path(__file__).with_name("stamp.json").read_text("utf-8"))["interpreter"]

    def _start(self) -> subprocess.Popen[bytes]:
        # -P keeps the current folder, which may be a document's, off the path. -E ignores LibreOffice's Python.
        return subprocess.Popen(
            [self.interpreter, "-P", "-E", "-m", "xlforecast.hosts.libreoffice.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _exchange(self, request: bytes, late: threading.Event) -> bytes:
        process = self.process = self.process or self._start()
        assert process.stdin and process.stdout

        def give_up() -> None:
            late.set()
            process.kill()

        timer, reply = threading.Timer(SECONDS, give_up), b""
        timer.daemon = True
        timer.start()
        with contextlib.suppress(OSError):
            process.stdin.write(request)
            process.stdin.flush()
            reply = process.stdout.readline()
        timer.cancel()
        if reply.endswith(b"\n"):
            return reply
        self.process = None
        process.kill()
        process.wait()
        return b""

    def ask(self, request: bytes) -> Any:
        late = threading.Event()
        with self.lock, contextlib.suppress(OSError):
            reply = self._exchange(request, late)
            if not reply and not late.is_set():
                reply = self._exchange(request, late)
            if reply:
                return json.loads(reply)
        if late.is_set():
            return f"#N/A The calculation was stopped after {SECONDS:g} seconds. Use less data, or a simpler method."
        return f"#VALUE! xlforecast could not be run with {self.interpreter}. Run 'xlforecast doctor' in a terminal."


CHILD = Child()


def _sent(argument: Any) -> Any:
    if not isinstance(argument, tuple):
        return argument
    blank, end = ("",) * len(argument[0]), len(argument)
    while end > 4096 and argument[end - 4096 : end].count(blank) == 4096:
        end -= 4096
    return {"rows": argument[:end], "height": len(argument), "width": len(blank)}


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return float(value)
    code, space, _ = value.partition(" ")
    if space and code in ERRORS:
        return struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | ERRORS[code]))[0]
    return value


def _method(name: str) -> Callable[..., Any]:
    def call(self: object, *arguments: Any) -> Any:
        result = CHILD.ask(json.dumps([name, [_sent(argument) for argument in arguments]]).encode() + b"\n")
        return tuple(tuple(map(_cell, row)) for row in (result if isinstance(result, list) else [[result]]))

    return call


class Functions(unohelper.Base, XFunctions, XServiceInfo):  # type: ignore[misc]
    def __init__(self, context: object) -> None:
        pass

    def getImplementationName(self) -> str:
        return SERVICE

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return ("com.sun.star.sheet.AddIn", SERVICE)

    def supportsService(self, service: str) -> bool:
        return service in self.getSupportedServiceNames()


for _name in Path(__file__).with_name("functions.txt").read_text("utf-8").split():
    setattr(Functions, _name, _method(_name))

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SERVICE, ("com.sun.star.sheet.AddIn", SERVICE))
