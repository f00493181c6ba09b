"""What an add-in file was built for. Both kinds carry it, so that `doctor` can tell when one has gone stale."""

import json
import sys
import zipfile
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from xlforecast import __version__

OXT_PART = "stamp.json"
XLAM_PART = "docProps/core.xml"


@dataclass(frozen=True)
class Stamp:
    interpreter: str
    xlforecast: str
    xlwings: str

    @classmethod
    def current(cls, interpreter: str | None = None) -> "Stamp":
        return cls(interpreter or sys.executable, __version__, metadata.version("xlwings"))

    def as_json(self) -> str:
        return json.dumps(asdict(self))


def stamp_in(path: Path) -> Stamp | None:
    """None where the file is missing, or is not one of ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            if path.suffix == ".oxt":
                return Stamp(**json.loads(archive.read(OXT_PART)))
            properties = ElementTree.fromstring(archive.read(XLAM_PART))
            return Stamp(**json.loads(properties.findtext("{http://purl.org/dc/elements/1.1/}identifier", "")))
    except (OSError, KeyError, TypeError, ValueError, zipfile.BadZipFile, ElementTree.ParseError):
        return None
