"""What the ribbon's buttons run. Like a worksheet function, each returns a fault as text with its error code."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xlwings as xw

from xlforecast.engine.errors import ForecastError
from xlforecast.hosts.doctor import examine
from xlforecast.hosts.machine import Machine
from xlforecast.sheets.catalog import write_workbook
from xlforecast.sheets.report.api import write_report


def _action(function: Callable[..., Any]) -> Callable[..., Any]:
    function.__annotations__ = {}  # xlwings would take them for converters
    return xw.func(function)


def _attempt(work: Callable[[], object]) -> str:
    try:
        work()
    except ForecastError as error:
        return error.cell_text
    return "Done."


@xw.arg("cells", ndim=2, err_to_str=True)  # type: ignore[untyped-decorator]
@_action
def report(cells: Any, target: str) -> str:
    return _attempt(lambda: write_report(cells, target, jobs=1))


@_action
def template(name: str, target: str) -> str:
    return _attempt(lambda: write_workbook(name, Path(target), overwrite=True))


@_action
def doctor() -> str:
    return "\n".join(map(str, examine(Machine.here())))
