"""Checks the installation, and names each fault with its cure."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from xlforecast.hosts.machine import ANSI, Machine
from xlforecast.hosts.stamp import Stamp, stamp_in

REINSTALL = "Run 'xlforecast install'."


@dataclass(frozen=True)
class Finding:
    text: str
    cure: str = ""
    """Empty where nothing is wrong."""

    def __str__(self) -> str:
        return f"FAULT  {self.text} {self.cure}" if self.cure else f"ok     {self.text}"


def examine(machine: Machine) -> list[Finding]:
    findings = [_engine()]
    if machine.xlam:
        findings += list(_excel(machine, machine.xlam)) or [Finding(f"Excel: the add-in is at {machine.xlam}.")]
    if machine.unopkg:
        findings += list(_libreoffice(machine)) or [Finding("LibreOffice: the extension is installed.")]
    if not machine.xlam and not machine.unopkg:
        findings.append(Finding("Neither Excel for Windows nor LibreOffice is here. Reports work without them."))
    return findings


def _engine() -> Finding:
    try:
        from xlforecast.engine.kernel import COMPILED
        from xlforecast.engine.smoothing.methods import ses

        forecast = ses([10, 20, 30], 0.5).predict()[0]
    except Exception as error:
        return Finding(f"The engine does not run: {error!r}.", "Install xlforecast again, in a new environment.")
    if forecast != 22.5:
        return Finding(
            f"The engine gave {forecast} instead of 22.5.", "Install xlforecast again, in a new environment."
        )
    if not COMPILED:
        return Finding("numba is missing or switched off, so formulas are slow.", "Install it: pip install numba.")
    return Finding("The engine runs, compiled.")


def _stale(host: str, built: Stamp, interpreter: str, machine: Machine) -> Iterator[Finding]:
    now = Stamp.current(machine.interpreter)
    if not Path(interpreter).exists():
        yield Finding(f"{host}: the add-in's interpreter, {interpreter}, has moved or been removed.", REINSTALL)
    elif Path(interpreter).parent.resolve() != Path(now.interpreter).parent.resolve():
        yield Finding(
            f"{host}: the add-in uses another interpreter, {interpreter}.", f"{REINSTALL[:-1]} to use this one."
        )
    if built.xlforecast != now.xlforecast:
        yield Finding(
            f"{host}: the add-in is from xlforecast {built.xlforecast}, but this is {now.xlforecast}.", REINSTALL
        )


def _excel(machine: Machine, xlam: Path) -> Iterator[Finding]:
    built = stamp_in(xlam)
    if built is None:
        if xlam.exists():
            yield Finding(f"Excel: {xlam} is damaged, or is not ours.", f"Delete or move it. {REINSTALL}")
        else:
            yield Finding(f"Excel: the add-in is missing from {xlam.parent}.", REINSTALL)
        return
    lines = machine.settings.read_text(ANSI, "replace").splitlines() if machine.settings.is_file() else []
    named = [row[1] for row in csv.reader(lines) if len(row) > 1 and row[0] == "INTERPRETER_WIN" and "?" not in row[1]]
    interpreter = named[-1] if named else built.interpreter
    yield from _stale("Excel", built, interpreter, machine)
    now, library = Stamp.current(), f"xlwings64-{built.xlwings}.dll"
    if built.xlwings != now.xlwings:
        yield Finding(
            f"Excel: the add-in was built for xlwings {built.xlwings}, but {now.xlwings} is installed.", REINSTALL
        )
    elif Path(interpreter).exists() and not any(
        (folder / library).exists() for folder in Path(interpreter).parents[:2]
    ):
        yield Finding(f"Excel: {library} is not beside {interpreter}.", "Run 'pip install --force-reinstall xlwings'.")


def _libreoffice(machine: Machine) -> Iterator[Finding]:
    built = stamp_in(machine.oxt)
    if not machine.has_extension():
        yield Finding("LibreOffice: the extension is missing.", REINSTALL)
    elif built:
        yield from _stale("LibreOffice", built, built.interpreter, machine)
