"""The seasonal template: Winters against seasonal ARIMA, with the checks of the Box-Jenkins procedure."""

from typing import Any

from xlforecast import samples
from xlforecast.sheets import theme
from xlforecast.sheets.correlograms import lay_out_correlograms
from xlforecast.sheets.formulas import Formula, call, lookup, or_blank
from xlforecast.sheets.templates import form as common
from xlforecast.sheets.templates.form import LONGEST_HORIZON, TABLE_ROWS, Field, Form, Template, padded

LAG_ROWS = 110
COMPARED_ROWS = 18
NAMED = [theme.OPEN_LABEL, theme.OPEN_VALUE]


def _build(form: Form) -> None:
    given, page = form.inputs, form.main
    for_winters = form.options("seasonal", "confidence")
    for_arima = form.options("season_length", "transform", "confidence")

    def winters(output: str, *size: int) -> Formula:
        options = padded(for_winters, *size) if size else for_winters
        return call(
            "WINTERS", given["data"], given["season_length"], None, None, None, given["horizon"], output, options
        )

    def arima(output: str, *size: int) -> Formula:
        return call(
            "ARIMA",
            given["data"],
            given["order"],
            given["horizon"],
            output,
            padded(for_arima, *size) if size else for_arima,
        )

    form.status("Winters: " + winters("notes"), 3)
    page.least_lines[form.row] = 3
    form.row = page.paragraph(form.row, "ARIMA: " + arima("notes"), theme.ASIDE, common.LAST)
    lines = form.chart_lines(winters("chart", TABLE_ROWS, 8), "Winters")
    form.chart(
        "History and forecasts",
        [lines[0], lines[2], form.chart_lines(arima("chart", TABLE_ROWS, 8), "ARIMA", theme.TEAL)[2]],
    )

    ranking = form.page("Comparison")
    ranking.widths |= {1: 27, **dict.fromkeys(range(2, 8), 13), 8: 60}
    compared = call(
        "COMPARE_METHODS",
        given["data"],
        None,
        padded(form.options("season_length", "order", "transform"), COMPARED_ROWS, 8),
    )
    ranking.array(
        1, 1, or_blank(compared), [theme.LABEL, *[theme.VALUE] * 6, theme.REMARK], [theme.AMOUNT], headed=True
    )
    methods, *scores = (ranking.range(2, column, COMPARED_ROWS) for column in (1, 2, 4, 7))
    row = form.section("Which is better? Judge by the held-out error, not the in-sample one")
    names = ("WINTERS (multiplicative)", "WINTERS (additive)", "ARIMA", "NAIVE (seasonal)")
    rows: list[list[Any]] = [
        ["Method", "Held-out RMSE", "Held-out MAPE", "In-sample RMSE"],
        *([name, *(lookup(name, methods, column) for column in scores)] for name in names),
    ]
    form.row = page.table(row, 1, rows, [theme.LABEL, theme.STRONG], [None, *[theme.AMOUNT] * 3])

    row = form.section("Results")
    form.forecasts(row, winters("periods", LONGEST_HORIZON), winters("interval", LONGEST_HORIZON, 3))
    page.header(row, 2, ["Winters", "Low", "High", "ARIMA", "Low", "High"], left=())
    page.array(row + 1, 5, or_blank(arima("interval", LONGEST_HORIZON, 3)), [theme.OPEN_VALUE], [theme.AMOUNT])

    checks = form.page("Checks")
    checks.paragraph(1, "Parameters and residual checks", theme.TITLE, 5)
    checks.paragraph(
        2,
        "A Ljung-Box or Box-Pierce p below 0.05 means that the errors still have a pattern. A Shapiro-Wilk p "
        "below 0.05 means that they are not bell-shaped.",
        theme.ASIDE,
        5,
    )
    checks.widths |= {1: 20, 2: 22, 3: 4, 4: 20, 5: 22}
    for column, (name, result) in {1: ("Winters", winters), 4: ("ARIMA", arima)}.items():
        checks.header(4, column, [f"{name}: checks", "Value"])
        checks.array(5, column, or_blank(result("diagnostics", 15, 2)), NAMED, [theme.CONSTANT])
        checks.header(21, column, [f"{name}: parameter", "Value"])
        checks.array(22, column, or_blank(result("parameters", 130, 2)), NAMED, [theme.CONSTANT])

    options = padded(form.options("season_length", "transform", "difference", "seasonal_difference"), LAG_ROWS, 3)
    acf, pacf = (or_blank(call(name, given["data"], None, options)) for name in ("ACF", "PACF"))
    lay_out_correlograms(
        form.page("ACF and PACF"), acf, pacf, "After the transform and the differences that the Forecast sheet sets."
    )
    form.workings(winters("table", TABLE_ROWS, 9))


def _recipe(settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    method = str(settings.get("method", "Winters"))
    own = ("seasonal",) if method.lower() == "winters" else ("order", "transform")
    return method, {
        key: value for key, value in settings.items() if key in (*own, "season_length", "horizon", "confidence")
    }


SEASONAL = Template(
    "Seasonal: Winters against ARIMA",
    "Forecasts a seasonal series both ways, and tests each on periods that it has not seen.",
    (
        Field(
            "Season length", "season_length", "auto", "From 2 to 53, or auto to take it from the dates.", bounds=(2, 53)
        ),
        Field(
            "Winters' season",
            "seasonal",
            "auto",
            "auto is multiplicative when all values are positive.",
            ("auto", "multiplicative", "additive"),
        ),
        Field(
            "ARIMA order", "order", "auto", "auto, or an order such as (2,1,2)(1,1,1)[12].", ("auto",), open_list=True
        ),
        Field(
            "ARIMA transform", "transform", "log", "log suits swings that grow with the level.", ("none", "log", "auto")
        ),
        Field("ACF differences", "difference", 1, "For the ACF and PACF: 0, 1 or 2.", bounds=(0, 2)),
        Field("ACF seasonal differences", "seasonal_difference", 1, "For the ACF and PACF: 0, 1 or 2.", bounds=(0, 2)),
        common.horizon(12),
        common.CONFIDENCE,
        Field(
            "Method for a report",
            "method",
            "Winters",
            "What xlforecast report uses on this file.",
            ("Winters", "ARIMA"),
        ),
    ),
    lambda: [["Period", "Passengers"], *samples.airline()],
    "International airline passengers, thousands a month: Series G of Box and Jenkins (1970).",
    _build,
    _recipe,
)
