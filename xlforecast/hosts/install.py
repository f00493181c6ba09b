"""Sets the add-in up for the hosts that are found, and takes it away again."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from xlforecast.atomic import make_folder, writing
from xlforecast.engine.errors import InputError
from xlforecast.hosts.excel.xlam import build_xlam
from xlforecast.hosts.libreoffice.oxt import build_oxt
from xlforecast.hosts.machine import ANSI, EXTENSION, Machine
from xlforecast.hosts.stamp import Stamp, stamp_in

LITE = "Excel for Mac and the web use xlwings Lite instead: see docs/install.md."


def _write(path: Path, content: bytes) -> Path:
    make_folder(path.parent)
    with writing(path) as file:
        file.write(content)
    return path


def write_addins(folder: Path) -> list[Path]:
    stamp = Stamp.current()
    return [_write(folder / "xlforecast.xlam", build_xlam(stamp)), _write(folder / "xlforecast.oxt", build_oxt(stamp))]


def _require(machine: Machine, verb: str, *arguments: str) -> None:
    outcome = machine.manage_extensions(verb, *arguments)
    if outcome.returncode:
        said = " ".join((outcome.stderr + outcome.stdout).split())[:300]
        raise InputError(
            f"LibreOffice refused to {verb} the extension ({said}). Close LibreOffice and try again. "
            "On Linux it also needs its Python support: the package python3-uno."
        )


def install(machine: Machine) -> Iterator[str]:
    """Yields a line for each thing done."""
    stamp = Stamp.current(machine.interpreter)
    if machine.xlam:
        if machine.xlam.exists() and stamp_in(machine.xlam) is None:
            raise InputError(
                f"{machine.xlam} was not made by xlforecast, so it was left alone. Move it, and try again."
            )
        _write(machine.xlam, build_xlam(stamp))
        _write(machine.settings, f'"INTERPRETER_WIN","{machine.interpreter}"\r\n'.encode(ANSI, "replace"))
        yield f"Excel: installed {machine.xlam}. Restart Excel to use it."
    if machine.unopkg:
        _require(machine, "add", "--force", str(_write(machine.oxt, build_oxt(stamp))))
        yield (
            f"LibreOffice: installed the extension{' for all users' * machine.for_all_users}. Restart LibreOffice to "
            "use it."
        )
    if not machine.xlam and not machine.unopkg:
        yield "Found neither Excel for Windows nor LibreOffice, so no add-in was installed. Reports need neither."
    if machine.platform == "darwin":
        yield LITE


def uninstall(machine: Machine) -> Iterator[str]:
    """Yields a line for each thing done. A file that we did not write is never removed."""
    ours = [path for path in (machine.xlam, machine.oxt) if path and stamp_in(path)]
    if machine.xlam and machine.xlam.exists() and machine.xlam not in ours:
        yield f"Left {machine.xlam} alone: xlforecast did not make it."
    extension = bool(machine.unopkg) and machine.has_extension()
    if extension:
        _require(machine, "remove", EXTENSION)
        yield "LibreOffice: removed the extension."
    ours += [machine.settings] * machine.settings.exists()
    for path in ours:
        try:
            path.unlink()
        except OSError as error:
            raise InputError(f"{path} could not be removed: {error.strerror}. Close Excel and try again.") from error
        yield f"Removed {path}."
    with contextlib.suppress(OSError):
        machine.folder.rmdir()
    if not ours and not extension:
        yield "There was nothing to remove."
