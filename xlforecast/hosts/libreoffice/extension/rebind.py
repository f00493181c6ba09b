"""Runs inside LibreOffice when a document loads: enters again the formulas whose names it failed to resolve.

Version 7.4 does not connect a bare name in an xlsx file to an extension, but does connect one that is typed.
"""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.task import XJob

NAMES = "|".join(Path(__file__).with_name("functions.txt").read_text("utf-8").split())
TEXT = r'"[^"]*"'
# Excel saves a call into an add-in with the add-in's link before it, as in [1]!SES(.
CALL = re.compile(rf"({TEXT})|(?:\[\d+\]!|_xludf\.|(?<![\w.]))({NAMES})\(", re.IGNORECASE)
FORMULAS = 16


def _rebound(formula: str) -> str | None:
    if not any(found[2] for found in CALL.finditer(formula)):
        return None
    return CALL.sub(lambda found: found[1] or f"org.xlforecast.Functions.{found[2].upper()}(", formula)


def _rebind(sheet: Any) -> None:
    for area in sheet.queryContentCells(FORMULAS).RangeAddresses:
        cells = sheet.getCellRangeByPosition(area.StartColumn, area.StartRow, area.EndColumn, area.EndRow)
        done: list[Any] = []
        for row, formulas in enumerate(cells.getFormulaArray(), area.StartRow):
            for column, formula in enumerate(formulas, area.StartColumn):
                if any(a.StartRow <= row <= a.EndRow and a.StartColumn <= column <= a.EndColumn for a in done):
                    continue
                if _rebound(formula) is None:
                    continue
                cell = sheet.getCellByPosition(column, row)
                if not formula.startswith("{"):
                    cell.Formula = _rebound(formula)
                    continue
                array = sheet.createCursorByRange(cell)
                array.collapseToCurrentArray()
                done.append(array.RangeAddress)
                if rebound := _rebound(cell.Formula):
                    array.setArrayFormula("")
                    array.setArrayFormula(rebound[1:-1])


class Rebind(unohelper.Base, XJob):  # type: ignore[misc]
    def __init__(self, context: object) -> None:
        pass

    def execute(self, arguments: Any) -> None:
        found = [
            item.Value
            for group in arguments
            if group.Name == "Environment"
            for item in group.Value
            if item.Name == "Model"
        ]
        document = found[0] if found else None
        if document is None or not document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            return
        modified, automatic = document.isModified(), document.isAutomaticCalculationEnabled()
        document.enableAutomaticCalculation(False)
        try:
            for sheet in document.Sheets:
                with contextlib.suppress(Exception):  # a protected sheet must not stop the others
                    _rebind(sheet)
        finally:
            document.enableAutomaticCalculation(automatic)
        if automatic and document.isModified():
            document.calculateAll()
        document.setModified(modified)


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Rebind, "org.xlforecast.Rebind", ("org.xlforecast.Rebind",))
