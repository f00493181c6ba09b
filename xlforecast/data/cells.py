"""A rectangle of cells that knows where each one came from, so that a message can name it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlforecast.engine import limits
from xlforecast.engine.errors import RangeError, quote

Cell = float | str | bool | dt.date | None

ERROR_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
    43: "#GETTING_DATA",
    45: "#SPILL!",
    46: "#CONNECT!",
    47: "#BLOCKED!",
    48: "#UNKNOWN!",
    49: "#FIELD!",
    50: "#CALC!",
}
"""Excel's errors by their number in its binary files."""
COM_ERRORS = -2146826288
"""What Windows adds to those numbers. xlwings passes the newer errors on in that form."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands in a cell whose formula has no stored result."""
SERIAL_ORIGIN = dt.datetime(1899, 12, 30)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_text(cell: object) -> str | None:
    """The error that a cell holds, if any."""
    if isinstance(cell, str):
        text = cell.strip().upper()
        return text if text == UNCALCULATED or text in ERROR_CODES.values() or text.startswith("ERR:") else None
    return ERROR_CODES.get(cell - COM_ERRORS) if type(cell) is int else None


def describe(cell: object) -> str:
    """What a cell holds, for a message."""
    if error := error_text(cell):
        return "a formula with no stored result" if error == UNCALCULATED else f"the error {error}"
    if isinstance(cell, str):
        return f"the text {quote(cell)}"
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    return f"the date {as_text(cell)}" if isinstance(cell, dt.date) else as_text(cell)


def as_text(cell: object) -> str:
    """A cell as a person would write it."""
    if isinstance(cell, dt.datetime):
        text = cell.replace(tzinfo=None).isoformat(" ", "seconds")
        return text.removesuffix(":00").removesuffix(" 00:00")
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).split())


def as_serial(moment: dt.date) -> float:
    """A date as a spreadsheet stores it."""
    full = moment if isinstance(moment, dt.datetime) else dt.datetime.combine(moment, dt.time())
    return (full.replace(tzinfo=None) - SERIAL_ORIGIN).total_seconds() / 86400


def require_size(cells: int, name: str) -> None:
    if cells > limits.CELLS:
        raise RangeError(f"{name} spans {cells:,} cells, and the limit is {limits.CELLS:,}. Keep only the table.")


@dataclass(frozen=True)
class Source:
    """A formula's argument, or a sheet or text file."""

    name: str
    shape: tuple[int, int]
    is_file: bool = False
    delimiter: str | None = None

    def place(self, row: int, column: int) -> str:
        if self.delimiter:
            return f"Row {row + 1}, column {column_letters(column)} of {self.name}"
        if self.is_file:
            return f"Cell {column_letters(column)}{row + 1} of {self.name}"
        if self.shape[1] == 1:
            return f"Row {row + 1} of {self.name}"
        if self.shape[0] == 1:
            return f"Column {column + 1} of {self.name}"
        return f"Row {row + 1}, column {column + 1} of {self.name}"

    def span(self, rows: np.ndarray, columns: np.ndarray) -> str:
        top, bottom, left, right = int(rows.min()), int(rows.max()), int(columns.min()), int(columns.max())
        if self.is_file:
            return f"{column_letters(left)}{top + 1}:{column_letters(right)}{bottom + 1} of {self.name}"
        if top == bottom:
            return f"columns {left + 1} to {right + 1} of {self.name}"
        return f"rows {top + 1} to {bottom + 1} of {self.name}"


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells, with "" for a blank. `rows` and `columns` give their places in the source, unless it is `turned`."""

    cells: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    source: Source
    turned: bool = False

    @classmethod
    def of(cls, rows: Iterable[Sequence[Any]], source: Source, top: int = 0, left: int = 0) -> "Grid":
        """The rows may differ in length, and are not kept: a million lists would take more memory than their cells."""
        flat: list[Any] = []
        lengths = []
        for row in rows:
            flat += row
            lengths.append(len(row))
        height, width = len(lengths), max(lengths, default=0)
        require_size(height * width, source.name)
        if not source.is_file and None in flat:
            flat = ["" if cell is None else cell for cell in flat]
        cells = np.fromiter(flat, object, len(flat))
        if len(flat) < height * width:
            given, cells = cells, np.full(height * width, "", dtype=object)
            cells[(np.arange(width) < np.array(lengths)[:, None]).ravel()] = given
        return cls(cells.reshape(height, width), np.arange(top, top + height), np.arange(left, left + width), source)

    def turn(self) -> "Grid":
        return Grid(self.cells.T, self.columns, self.rows, self.source, not self.turned)

    def take(self, rows: np.ndarray | slice = slice(None), columns: np.ndarray | slice = slice(None)) -> "Grid":
        return replace(self, cells=self.cells[rows][:, columns], rows=self.rows[rows], columns=self.columns[columns])

    def origin(self, rows: Any, columns: Any) -> tuple[Any, Any]:
        """The source's rows and columns for these positions in the grid."""
        pair = (self.rows[rows], self.columns[columns])
        return pair[::-1] if self.turned else pair

    def place(self, row: int, column: int) -> str:
        return self.source.place(*map(int, self.origin(row, column)))

    def line_name(self, column: int) -> str:
        """What to call a column of the grid, which is a row of the source if the grid is turned."""
        index = int(self.columns[column])
        if self.turned:
            return f"Row {index + 1}"
        return f"Column {column_letters(index) if self.source.is_file else index + 1}"

    def without_blank_lines(self) -> "Grid":
        grid = self
        for _ in range(2):
            if grid.cells.size:  # a line that starts with something cannot be blank, and most do
                doubtful = np.flatnonzero(grid.cells[:, 0] == "")
                blank = doubtful[(grid.cells[doubtful] == "").all(axis=1)]
                if len(blank):
                    grid = grid.take(np.delete(np.arange(len(grid.rows)), blank))
            grid = grid.turn()
        return grid


def rows_of(value: Any) -> Sequence[Sequence[Any]]:
    """An argument as a list of rows. One value is one cell, and a flat list is a row, as in xlwings."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    return value if value and isinstance(value[0], list | tuple) else [value]


def used_length(rows: Sequence[Sequence[Any]]) -> int:
    """How many rows come before the blank ones at the end. A whole column is a million rows, so this strides."""
    end = len(rows)
    while end and all(map(is_blank, rows[end - 1])):
        blank, stride = rows[end - 1], 1
        while stride:
            if stride <= end and rows[end - stride : end].count(blank) == stride:
                end, stride = end - stride, min(2 * stride, 8192)
            else:
                stride //= 2
    return end


def range_grid(value: Any, name: str) -> Grid:
    """The cells of a formula's argument."""
    rows = rows_of(value)
    return Grid.of(rows[: used_length(rows)], Source(name, (len(rows), len(rows[0]))))
