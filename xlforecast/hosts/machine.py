"""Where things are on this computer. The tests describe a scratch one instead."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from xlforecast.engine.errors import InputError

EXTENSION = "org.xlforecast"
UNOPKG_SECONDS = 180


@dataclass(frozen=True)
class Machine:
    platform: str
    home: Path
    interpreter: str
    excel_startup: Path | None = None
    """Excel for Windows loads the add-ins in this folder. None where there is no such Excel."""
    unopkg: tuple[str, ...] = ()
    """The command of LibreOffice's extension manager. Empty where there is no LibreOffice."""
    for_all_users: bool = False
    """LibreOffice lets root install extensions only for everyone."""

    @classmethod
    def here(cls) -> "Machine":
        platform, startup = sys.platform, None
        home = Path(os.environ.get("USERPROFILE", Path.home())) if platform == "win32" else Path.home()
        if platform == "win32":
            excel = Path(os.environ.get("APPDATA", home / "AppData" / "Roaming"), "Microsoft", "Excel")
            startup = excel / "XLSTART" if excel.is_dir() or _excel_is_registered() else None
        usual = [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice", "program", "unopkg.com")]
        usual += [
            Path("/Applications/LibreOffice.app/Contents/MacOS/unopkg"),
            *Path("/opt").glob("libreoffice*/program/unopkg"),
        ]
        unopkg = shutil.which("unopkg") or next((str(path) for path in usual if path.exists()), None)
        is_root = platform != "win32" and os.geteuid() == 0
        return cls(platform, home, sys.executable, startup, (unopkg,) if unopkg else (), is_root)

    @property
    def folder(self) -> Path:
        return self.home / ".xlforecast"

    @property
    def settings(self) -> Path:
        return self.folder / "xlforecast.conf"

    @property
    def oxt(self) -> Path:
        return self.folder / "xlforecast.oxt"

    @property
    def xlam(self) -> Path | None:
        return self.excel_startup / "xlforecast.xlam" if self.excel_startup else None

    def manage_extensions(self, verb: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [*self.unopkg, verb, *["--shared"] * self.for_all_users, *arguments]
        try:
            return subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=UNOPKG_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(
                f"LibreOffice's extension manager did not run ({error}). Close LibreOffice and try again."
            ) from error

    def has_extension(self) -> bool:
        listed = self.manage_extensions("list", EXTENSION)
        return listed.returncode == 0 and EXTENSION in listed.stdout


def _excel_is_registered() -> bool:
    if sys.platform != "win32":
        return False
    try:
        import winreg

        winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "Excel.Application").Close()
    except (ImportError, OSError):
        return False
    return True


ANSI = "mbcs" if os.name == "nt" else "cp1252"
"""VBA reads the settings file in Windows' legacy code page."""
