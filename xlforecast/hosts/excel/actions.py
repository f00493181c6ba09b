"""What the ribbon's buttons run. Like a worksheet function, each returns a fault as text with its error code."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xlwings as xw

from xlforecast.data.cells import range_grid
from xlforecast.data.series import Choices
from xlforecast.data.table import read_table
from xlforecast.engine.errors import ForecastError
from xlforecast.hosts.doctor import examine
from xlforecast.hosts.machine import Machine
from xlforecast.sheets.report.api import report_on
from xlforecast.sheets.report.job import Job
from xlforecast.sheets.templates.catalog import write_template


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
    return _attempt(lambda: report_on(Job.of(read_table(range_grid(cells, "the selection"), Choices())), Path(target), jobs=1))


@_action
def template(name: str, target: str) -> str:
    return _attempt(lambda: write_template(name, Path(target), overwrite=True))


@_action
def doctor() -> str:
    return "\n".join(map(str, examine(Machine.here())))
