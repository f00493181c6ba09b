"""Runs in the system's Python, which has UNO. Drives one headless LibreOffice by JSON lines on standard input."""

import json
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    def __init__(self, pipe):
        self.desktop, self.document = connect(pipe), None

    def _range(self, sheet, address):
        return (self.document.Sheets[sheet] if sheet else self.document.Sheets[0]).getCellRangeByName(address)

    def open(self, path=None):
        if self.document:
            self.document.close(True)
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=True))

    def save(self, path):
        kind = {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8", "pdf": "calc_pdf_Export", "xls": "MS Excel 97"}
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName=kind[path.rpartition(".")[2]]))

    def recalculate(self):
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def get(self, address, sheet=None):
        """The values, with the text of any error."""
        cells = self._range(sheet, address)
        rows = [list(row) for row in cells.getDataArray()]
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value is None or value != value:
                    cell = cells.getCellByPosition(j, i)
                    row[j] = cell.String if cell.getError() else ""
        return rows

    def sheets(self):
        found = {}
        for sheet in self.document.Sheets:
            used = sheet.createCursor()
            used.gotoEndOfUsedArea(False)
            found[sheet.Name] = self.get(f"A1:{used.AbsoluteName.rpartition('.')[2]}", sheet.Name)
        return found

    def put(self, address, rows, sheet=None):
        self._range(sheet, address).setDataArray(rows)

    def type(self, address, formula, sheet=None):
        """Enter a formula in one cell, or as an array over a range. Returns the seconds until it has a value."""
        start, cells = time.perf_counter(), self._range(sheet, address)
        if ":" in address:
            cells.setArrayFormula(formula)
        else:
            cells.FormulaLocal = formula
        cells.getDataArray()
        return time.perf_counter() - start

    def formulas(self, address, rows, sheet=None):
        self._range(sheet, address).setFormulaArray(rows)

    def quit(self):
        if self.document:
            self.document.close(True)
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        command, arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, command)(*arguments)}
        except Exception as error:
            reply = {"error": repr(error)}
        print(json.dumps(reply), flush=True)
