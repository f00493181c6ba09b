"""The templates for one series with no season: its forecast, and the explorer of its constants."""

from typing import Any

from openpyxl.formatting.rule import ColorScaleRule, FormulaRule
from openpyxl.styles import Border, Font, Side
from openpyxl.utils import get_column_letter

from xlforecast import samples
from xlforecast.sheets import charts, theme
from xlforecast.sheets.formulas import Formula, call, lookup, or_blank, position, switch
from xlforecast.sheets.templates import form as common
from xlforecast.sheets.templates.form import LONGEST_HORIZON, TABLE_ROWS, Field, Form, Template, padded

METHOD = Field("Method", "method", "Holt", "SES for a level; Brown or Holt for a trend.", ("SES", "Brown", "Holt"))
STEPS = 9


def _one_series(form: Form) -> None:
    given, options = form.inputs, form.options("criterion", "confidence")

    def result(output: str, rows: int = 0, columns: int = 1) -> Formula:
        rest = (given["horizon"], output, padded(options, rows, columns) if rows else options)
        single = {name: call(name.upper(), given["data"], given["alpha"], *rest) for name in ("SES", "Brown")}
        return switch(given["method"], single, call("HOLT", given["data"], given["alpha"], given["beta"], *rest))

    form.status(result("notes"), 3)
    form.chart("History and forecast", form.chart_lines(result("chart", TABLE_ROWS, 8)))
    row = form.section("Results")
    form.forecasts(row, result("periods", LONGEST_HORIZON), result("interval", LONGEST_HORIZON, 3))
    styles = [theme.OPEN_LABEL, theme.OPEN_VALUE]
    form.main.header(row, 6, ["Constant", "Value"])
    form.main.array(row + 1, 6, or_blank(result("parameters", 3, 2)), styles, [theme.CONSTANT])
    form.accuracy(row + 5, result("accuracy", 9, 2))
    form.workings(result("table", TABLE_ROWS, 10))


def _explorer(form: Form) -> None:
    given, page = form.inputs, form.main
    data, method, criterion = given["data"], given["method"], given["criterion"]
    form.status(call("OPTIMAL_CONSTANTS", data, method, criterion, "output=notes"), 3)
    listing = form.page("Grid")
    listing.widths |= dict.fromkeys(range(1, 6), 16)
    table = or_blank(call("ERROR_GRID", data, method, 0.1, padded(None, STEPS**2 + 1, 5)))
    listing.array(1, 1, table, [theme.OPEN_VALUE], [theme.AMOUNT], headed=True)
    grid, titles = listing.range(2, 1, STEPS**2 + 1, 5), listing.range(1, 1, 1, 5)

    row = form.section("The true optimum, over the whole range from 0 to 1")
    optimum = or_blank(call("OPTIMAL_CONSTANTS", data, method, criterion, padded(None, 3, 2)))
    page.array(row, 1, optimum, [theme.LABEL, theme.STRONG], [theme.CONSTANT])
    names, values = (page.range(row, column, row + 2, local=True) for column in (1, 2))
    page.header(row, 4, ["Alpha", "Beta", "Error"], left=())
    alpha, beta, _ = (
        page.put(row + 1, column, lookup(key, names, values), format=theme.CONSTANT)
        for column, key in ((4, "alpha"), (5, "beta"), (6, criterion))
    )
    optimum_row, form.row = row + 1, row + 3

    top = form.section("The error at each alpha (down) and beta (across)") + 1
    page.paragraph(
        top - 1,
        "Green is low. The boxed cell is the nearest to the true optimum. SES and Brown have no beta.",
        theme.ASIDE,
        STEPS + 2,
    )
    page.widths |= dict.fromkeys(range(2, STEPS + 3), 12)
    page.header(top, 1, ["Alpha", *((k + 1) / 10 for k in range(STEPS)), "Least"])
    column = titles.value[0].index(criterion.value)
    for i in range(STEPS):
        page.put(top + 1 + i, 1, (i + 1) / 10, theme.LEFT_HEADER)
        errors = [grid.value[STEPS * i + j][column] for j in range(STEPS)]
        for j, error in enumerate(errors):
            place = f'IF({method.text}="Holt",{STEPS * i + j + 1},{STEPS**2 if j else i + 1})'
            text = f"INDEX({grid.text},{place},{position(criterion, titles)})"
            page.put(top + 1 + i, 2 + j, or_blank(Formula(text, error)), format="#,##0.0")
        across = page.range(top + 1 + i, 2, top + 1 + i, STEPS + 1, local=True)
        page.put(top + 1 + i, STEPS + 2, Formula(f"MIN({across.text})", min(errors)), theme.STRONG, "#,##0.0")
    area = f"B{top + 1}:{get_column_letter(STEPS + 1)}{top + STEPS}"
    nearest = [f"MAX(1,MIN({STEPS},ROUND(10*N({cell.text}),0)))" for cell in (alpha, beta)]
    edge = Side("thin", "000000")
    box = Border(edge, edge, edge, edge)
    marked = FormulaRule(
        [f"AND(ROW()-{top}={nearest[0]},COLUMN()-1={nearest[1]})"], font=Font(bold=True, underline="single"), border=box
    )
    heat = ColorScaleRule("min", None, "7CC9A4", "percentile", 50, "FFFFFF", "max", None, "F0A878")
    page.rules += [(area, marked), (area, heat)]
    form.row = top + STEPS + 1
    curve = charts.Line(
        "Least on the grid",
        page.range(top + 1, STEPS + 2, top + STEPS),
        theme.NAVY,
        page.range(top + 1, 1, top + STEPS),
    )
    dot = charts.Line(
        "True optimum",
        page.range(optimum_row, 6, optimum_row),
        theme.ORANGE,
        page.range(optimum_row, 4, optimum_row),
        "dots",
    )
    form.chart("The error by alpha", [curve, dot])


def _recipe(settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    method = str(settings.pop("method", "Holt"))
    return method, {key: value for key, value in settings.items() if key != "beta" or method.lower() == "holt"}


ONE_SERIES = Template(
    "One series: SES, Brown or Holt",
    "Forecasts a series with no season, with the best smoothing constants.",
    (
        METHOD,
        common.constant("alpha", "For the level."),
        common.constant("beta", "For Holt's trend."),
        common.CRITERION,
        common.horizon(6),
        common.CONFIDENCE,
    ),
    lambda: [["Period", "Zakat"], *samples.zakat("Indonesia")],
    "Zakat collected in Indonesia, billion rupiah, from Husti, Akbarizan, Marizal, Yendra and Fudholi.",
    _one_series,
    _recipe,
)
EXPLORER = Template(
    "Constants explorer",
    "Shows how the error changes with the smoothing constants, and where it is truly least.",
    (METHOD, common.CRITERION),
    lambda: [["Period", "Zakat"], *samples.zakat("Brunei")],
    "Zakat collected in Brunei, million Brunei dollars, from Husti, Akbarizan, Marizal, Yendra and Fudholi.",
    _explorer,
    _recipe,
)
