"""What every template has: a Forecast sheet with its settings, a Data sheet, and an About sheet with its version.

The labels of the settings, the names of these sheets and the marker are the file format. `filled.py` reads them back.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from xlforecast.sheets import charts, theme
from xlforecast.sheets.book import Book
from xlforecast.sheets.formulas import Formula, or_blank
from xlforecast.sheets.page import Page

FORMAT_VERSION = 1
MARKER, VERSION_LABEL = "xlforecast template", "Format version"
MAIN, DATA, ABOUT = "Forecast", "Data", "About"
CAPACITY = 1_000
LONGEST_HORIZON = 36
TABLE_ROWS = CAPACITY + LONGEST_HORIZON + 1
LAST = 8
SETTINGS_ROW = 5
CHART_ROWS = 17
PROBE = "add_in_running"


@dataclass(frozen=True)
class Field:
    """An input cell. `key` is the argument or option that it sets."""

    label: str
    key: str
    default: Any
    hint: str
    choices: Sequence[str] = ()
    bounds: tuple[float, float] | None = None
    """For a number. Whole bounds ask for a whole number, and a default of "auto" allows that word too."""
    open_list: bool = False

    def validation(self, address: str) -> DataValidation:
        if self.bounds:
            low, high = self.bounds
            whole = f",{address}=INT({address})" * isinstance(high, int)
            word = f'{address}="auto"' if self.default == "auto" else "FALSE"
            test = f"IF(ISNUMBER({address}),AND({address}>={low},{address}<={high}{whole}),{word})"
            rule = DataValidation("custom", test)
        else:
            rule = DataValidation("list", f'"{",".join(self.choices)}"')
        rule.showErrorMessage, rule.errorTitle, rule.error, rule.allow_blank = (
            not self.open_list,
            self.label,
            self.hint,
            False,
        )
        rule.add(address)
        return rule


def constant(name: str, role: str) -> Field:
    return Field(name.title(), name, "auto", f"{role} A number from 0 to 1, or auto for the best.", bounds=(0.0, 1.0))


def horizon(default: int) -> Field:
    return Field(
        "Periods ahead", "horizon", default, f"A whole number from 1 to {LONGEST_HORIZON}.", bounds=(1, LONGEST_HORIZON)
    )


CRITERION = Field("Error to minimise", "criterion", "MSE", "MSE, MAD or MAPE.", ("MSE", "MAD", "MAPE"))
CONFIDENCE = Field("Confidence (%)", "confidence", 95, "The level of the range, from 50 to 99.", bounds=(50, 99))


@dataclass(frozen=True)
class Template:
    title: str
    purpose: str
    fields: tuple[Field, ...]
    sample: Callable[[], list[list[Any]]]
    """The Data sheet's header and rows."""
    credit: str
    build: Callable[["Form"], None]
    recipe: Callable[[dict[str, Any]], tuple[str, dict[str, Any]]]
    """From the settings by key to the method and options of a report."""
    columns: int = 2


class Form:
    """A template being laid out. `inputs` has a reference to each setting by key, and to `data`."""

    def __init__(self, book: Book, name: str, template: Template) -> None:
        self.book, self.name, self.template = book, name, template
        self.main, self.data = book.page(MAIN), book.page(DATA)
        self.pages = [self.main, self.data]
        self._options: list[tuple[str, Formula]] = []
        self.inputs = {"data": book.define("input_data", self._lay_out_data())}
        page = self.main
        page.widths |= {1: 24, **dict.fromkeys(range(2, LAST + 1), 15), 6: 18}
        page.paragraph(1, template.title, theme.TITLE, LAST)
        page.paragraph(
            2, f"{template.purpose} Put your data on the Data sheet, and change the yellow cells.", theme.ASIDE, LAST
        )
        page.put(SETTINGS_ROW - 1, 1, "Settings", theme.HEADING)
        for row, field in enumerate(template.fields, SETTINGS_ROW):
            page.put(row, 1, field.label, theme.LABEL)
            page.put(row, 2, field.default, theme.ENTRY)
            page.paragraph(row, field.hint, theme.REMARK, LAST, first=3)
            page.validations.append(field.validation(f"B{row}"))
            self.inputs[field.key] = book.define(f"input_{field.key}", page.range(row, 2))
        self.row = SETTINGS_ROW + len(template.fields)
        edge, after = get_column_letter(template.columns), get_column_letter(template.columns + 1)
        beyond = f"COUNTA({DATA}!$A${CAPACITY + 2}:${edge}$20000)"
        beyond += f'+SUMPRODUCT(--({DATA}!${after}$2:${after}${CAPACITY + 1}<>""))'
        warning = (
            f"Only the yellow columns of Data, down to row {CAPACITY + 1:,}, are read here. For more, run xlforecast "
            "report on this file."
        )
        absent = (
            "The add-in is not running, so there are no results. Install it, or run xlforecast report on this file."
        )
        page.paragraph(3, Formula(f'IF({PROBE}=0,"{absent}",IF({beyond}>0,"{warning}",""))', ""), theme.WARNING, LAST)

    def _lay_out_data(self) -> Formula:
        page, rows, width = self.data, self.template.sample(), self.template.columns
        page.header(1, 1, [*rows[0], *[None] * (width - len(rows[0]))])
        formats = [theme.ANY_PERIOD, *[theme.AMOUNT] * (width - 1)]
        for column, format in enumerate(formats, 1):
            page.column_styles[column], page.widths[column] = (theme.ENTRY, format), 18
        for row, line in enumerate(rows[1:], 2):
            for column, value in enumerate(line, 1):
                page.put(row, column, value, theme.ENTRY, formats[column - 1])
        rule = DataValidation("decimal", "-1E+100", "1E+100", allow_blank=True, showErrorMessage=True)
        rule.errorTitle, rule.error = "Value", "Enter a number, or leave the cell blank for a gap."
        rule.add(f"B2:{get_column_letter(width)}{CAPACITY + 1}")
        page.validations.append(rule)
        return page.range(1, 1, CAPACITY + 1, width)

    def options(self, *keys: str) -> Formula:
        """The options text that these settings make."""
        parts = [f"{'; ' * bool(k)}{key}=" + self.inputs[key] for k, key in enumerate(keys)]
        return self.computed(sum(parts[1:], parts[0]))

    def computed(self, options: Formula) -> Formula:
        """Keeps an options text in a cell of the About sheet, and returns that cell's name."""
        name = f"options_{len(self._options) + 1}"
        self._options.append((name, options))
        return Formula(name, options.value)

    def section(self, title: str) -> int:
        """Starts a section of the main sheet. Returns its first free row."""
        self.main.put(self.row + 1, 1, title, theme.HEADING)
        self.row += 2
        return self.row

    def status(self, notes: Formula, lines: int = 4) -> None:
        """What was read and assumed or, when the results are blank, why."""
        row = self.section("What was read and done")
        self.main.least_lines[row] = lines
        self.row = self.main.paragraph(row, notes, theme.ASIDE, LAST)

    def page(self, name: str) -> Page:
        self.pages.append(self.book.page(name))
        return self.pages[-1]

    def chart_lines(self, points: Formula, name: str = "Forecast", colour: str = theme.ORANGE) -> list[charts.Line]:
        """Actual, fitted, forecast, lower and upper, from a `chart` output that is kept on a hidden sheet."""
        page = next((page for page in self.pages if page.hidden), None) or self.page("Chart data")
        page.hidden, left = True, 1 + max((column for _, column in page.cells), default=0)
        page.array(1, left, Formula(f"IFERROR({points.text},0)", points.value), formats=[theme.AMOUNT], headed=True)
        x, actual, x_fitted, fitted, x_ahead, ahead, lower, upper = (
            page.range(2, left + k, len(points.value)) for k in range(8)
        )
        return [
            charts.Line("Actual", actual, theme.NAVY, x),
            charts.Line("Fitted", fitted, theme.TEAL, x_fitted, "thin"),
            charts.Line(name, ahead, colour, x_ahead),
            charts.Line("Low", lower, colour, x_ahead, "dashed"),
            charts.Line("High", upper, colour, x_ahead, "dashed"),
        ]

    def chart(self, title: str, lines: Sequence[charts.Line]) -> None:
        self.row = self.main.chart(charts.scatter(title, lines), self.row + 1, 1, self.row + CHART_ROWS, LAST)

    def forecasts(self, row: int, periods: Formula, interval: Formula) -> None:
        self.main.header(row, 1, ["Period", "Forecast", "Low", "High"])
        self.main.array(row + 1, 1, or_blank(periods), [theme.OPEN_LABEL], [theme.ANY_PERIOD])
        self.main.array(row + 1, 2, or_blank(interval), [theme.OPEN_VALUE], [theme.AMOUNT])

    def accuracy(self, row: int, measures: Formula) -> None:
        self.main.header(row, 6, ["In-sample", "Value"])
        self.main.array(row + 1, 6, or_blank(measures), [theme.OPEN_LABEL, theme.OPEN_VALUE], [theme.AMOUNT])
        self.main.cells[row + len(measures.value), 7].format = theme.WHOLE

    def workings(self, table: Formula) -> None:
        page = self.page("Workings")
        page.widths |= dict.fromkeys(range(1, len(table.value[0]) + 1), 14)
        page.array(
            1, 1, or_blank(table), [theme.OPEN_LABEL, theme.OPEN_VALUE], [theme.ANY_PERIOD, theme.AMOUNT], headed=True
        )

    def finish(self) -> None:
        page = self.page(ABOUT)
        page.widths |= {1: 24, 2: 90}
        page.header(1, 1, [MARKER, self.name], left=(0, 1))
        self.book.define("xlforecast_template", page.range(1, 2))
        rows: list[tuple[str, Any]] = [
            (VERSION_LABEL, FORMAT_VERSION),
            ("Sample data", self.template.credit),
            (
                "Your data",
                f"Clear the sample, then type or paste up to {CAPACITY:,} rows: periods first, then values. "
                "Paste values only, and do not delete whole rows.",
            ),
            (
                "The add-in",
                "The results need the xlforecast add-in to recalculate. Without it, fill in the yellow cells, "
                "save, and run: xlforecast report FILE",
            ),
            ("Blank results", "The Forecast sheet says why, under What was read and done."),
            ("In LibreOffice", "Write auto instead of clearing a setting: a blank cell reaches the formulas as 0."),
            *self._options,
        ]
        for row, (label, value) in enumerate(rows, 2):
            page.put(row, 1, "Options passed on" if isinstance(value, Formula) else label, theme.LABEL)
            page.put(row, 2, value, theme.WRAPPED)
            if isinstance(value, Formula):
                self.book.define(label, page.range(row, 2))
        row = len(rows) + 2  # an array, since LibreOffice calculates those on opening, as it does the results
        page.put(row, 1, "Add-in running (1 is yes)", theme.LABEL)
        page.array(row, 2, Formula('IF(ISERROR(SES(1,1,1,"notes")),0,1)', 1), [theme.LABEL], [theme.WHOLE])
        self.book.define(PROBE, page.range(row, 2))
        self.book.add(*sorted(self.pages, key=lambda page: page.hidden))


def padded(options: Formula | None, rows: int, columns: int = 1) -> Formula | str:
    return f"pad={rows}x{columns}" if options is None else options + f"; pad={rows}x{columns}"
