"""What the papers' workbooks share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from xlforecast.sheets import theme
from xlforecast.sheets.book import Book
from xlforecast.sheets.page import Page

TOP = 4
"""The row of a sheet's first header."""
LEGEND = (
    "Black figures are ours, from xlforecast's formulas. Grey italic ones are printed in the paper. Blue ones "
    "are data. "
    "The results are stored, so the workbook reads without the add-in, but it needs the add-in to recalculate."
)


@dataclass(frozen=True)
class Paper:
    title: str
    authors: str
    purpose: str
    findings: tuple[str, ...]
    pages: Callable[[Book], list[Page]]

    def lay_out(self, book: Book) -> None:
        about = book.page("About")
        about.widths |= {1: 55, 2: 55}
        about.paragraph(1, self.title, theme.TITLE, 2)
        about.paragraph(2, self.authors, last=2)
        about.paragraph(4, f"{self.purpose} {LEGEND}", last=2)
        about.put(6, 1, "What to know", theme.HEADING)
        for row, finding in enumerate(self.findings, 7):
            about.paragraph(row, finding, last=2)
        book.add(about, *self.pages(book))


def sheet(book: Book, name: str, title: str, aside: str, last: int) -> Page:
    page = book.page(name)
    page.paragraph(1, title, theme.TITLE, last)
    page.paragraph(2, aside, theme.ASIDE, last)
    page.frozen_rows = TOP
    return page


def data_table(page: Page, header: Sequence[Any], rows: Sequence[Sequence[Any]], format: str = theme.AMOUNT) -> int:
    """The data at the top left. Returns its last row."""
    styles = [theme.LABEL, *[theme.FIXED] * (len(header) - 1)]
    return page.table(TOP, 1, [header, *rows], styles, [None, *[format] * (len(header) - 1)]) - 1


def printed_column(
    page: Page, row: int, column: int, title: str, values: Sequence[Any], format: str = theme.AMOUNT
) -> None:
    page.put(row, column, title, theme.HEADER)
    for i, value in enumerate(values, row + 1):
        page.put(i, column, value, theme.PRINTED, format)


def heading(page: Page, row: int, title: str) -> int:
    """A heading after a blank row. Returns the row below it."""
    page.put(row + 1, 1, title, theme.HEADING)
    return row + 2
