"""A headless LibreOffice in a scratch profile, with or without the extension."""

import contextlib
import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from xlforecast.hosts.install import install
from xlforecast.hosts.machine import Machine

SYSTEM_PYTHON = "/usr/bin/python3"
NOBODY = 65534


@cache
def absence():
    """Why LibreOffice cannot be driven here, or None if it can."""
    if not (shutil.which("soffice") and shutil.which("unopkg") and Path(SYSTEM_PYTHON).exists()):
        return "LibreOffice is not installed (Debian: libreoffice-calc)"
    if subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode:
        return "LibreOffice's Python bridge is not installed (Debian: python3-uno)"
    return None


@contextlib.contextmanager
def scratch_machine():
    """A home folder and a profile of its own. unopkg refuses root, so root runs it as another user."""
    with tempfile.TemporaryDirectory(prefix="xlforecast-") as folder:
        home, command = Path(folder), ["env", "-C", folder, f"HOME={folder}"]
        if os.geteuid() == 0:
            os.chown(home, NOBODY, NOBODY)
            command += ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
        script = home / "unopkg"
        script.write_text(f'#!/bin/sh\nexec {" ".join(command)} unopkg "$@" -env:UserInstallation={profile(home)}\n')
        script.chmod(0o755)
        yield Machine("linux", home, sys.executable, unopkg=(str(script),))


def profile(home):
    return (home / "profile").as_uri()


class Office:
    """Has the methods of `uno_driver.Driver`."""

    def __init__(self, machine, **environment):
        pipe = f"xlforecast{secrets.token_hex(6)}"
        command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={profile(machine.home)}"]
        self.process = subprocess.Popen(
            [*command, f"--accept=pipe,name={pipe};urp;"],
            env=os.environ | {"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8"} | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        driver = [SYSTEM_PYTHON, str(Path(__file__).with_name("uno_driver.py")), pipe]
        self.driver = subprocess.Popen(driver, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __getattr__(self, command):
        def call(*arguments):
            self.driver.stdin.write(json.dumps([command, arguments], default=str) + "\n")
            self.driver.stdin.flush()
            reply = json.loads(self.driver.stdout.readline())
            if "error" in reply:
                raise RuntimeError(reply["error"])
            return reply["value"]

        return call

    def workers(self):
        """The process ids of this office's xlforecast children."""
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if (
                    b"libreoffice.worker" in (entry / "cmdline").read_bytes()
                    and os.getsid(int(entry.name)) == self.process.pid
                ):
                    found.append(int(entry.name))
        return found

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.driver.kill()
        self.driver.communicate()
        self.process.wait()


@contextlib.contextmanager
def office(extension=True, **environment):
    with scratch_machine() as machine:
        if extension:
            list(install(machine))
        with Office(machine, **environment) as running:
            yield running
