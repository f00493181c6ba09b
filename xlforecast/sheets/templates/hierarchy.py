"""The template for a hierarchy of series."""

from typing import Any

from xlforecast import samples
from xlforecast.sheets import theme
from xlforecast.sheets.formulas import Formula, call, literal, or_blank, switch
from xlforecast.sheets.templates import form as common
from xlforecast.sheets.templates.form import LONGEST_HORIZON, TABLE_ROWS, Field, Form, Template, padded

MOST_SERIES = 12
MOST_NODES = 3 * MOST_SERIES + 1


def _build(form: Form) -> None:
    given, page = form.inputs, form.main
    shared, shares = form.options("approach", "confidence"), form.options("proportions", "window")
    options = form.computed(shared + switch(given["approach"], {"top-down": "; " + shares}, literal("")))

    def result(output: str, *size: int) -> Formula:
        return call(
            "HIERARCHY",
            given["data"],
            given["method"],
            given["horizon"],
            output,
            padded(options, *size) if size else options,
        )

    form.status(result("notes"), 4)
    form.chart("The total: history and forecast", form.chart_lines(result("chart", TABLE_ROWS, 8)))
    row = form.section("Held-out error by level (0 is the total)")
    page.array(
        row, 1, or_blank(result("accuracy", 7, 3)), [theme.OPEN_LABEL, theme.OPEN_VALUE], [theme.AMOUNT], headed=True
    )
    form.row = row + 6
    row = form.section("Results")
    styles = [theme.OPEN_LABEL, theme.OPEN_VALUE]
    table = or_blank(result("interval", MOST_NODES * LONGEST_HORIZON + 1, 5))
    page.array(row, 1, table, styles, [None, theme.ANY_PERIOD, theme.AMOUNT], headed=True)


def _recipe(settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    top_down = settings.get("approach", "top-down") == "top-down"
    return "HIERARCHY", {
        key: value for key, value in settings.items() if top_down or key not in ("proportions", "window")
    }


HIERARCHY = Template(
    "Hierarchy",
    f"Forecasts up to {MOST_SERIES} series, their groups and their total, so that they add up. Head each as in "
    "Java/Bandung.",
    (
        Field(
            "Method",
            "method",
            "auto",
            "How each series is forecast.",
            ("auto", "ETS", "Theta", "ARIMA", "Winters", "Holt", "SES", "Naive"),
        ),
        Field(
            "Approach",
            "approach",
            "top-down",
            "Split the total, add up the bottom, or blend every level.",
            ("top-down", "bottom-up", "mint"),
        ),
        Field(
            "Proportions",
            "proportions",
            2,
            "Top-down: 1 is the mean of the shares, and 2 the share of the means.",
            bounds=(1, 2),
        ),
        Field(
            "Window",
            "window",
            "auto",
            "Top-down: how many recent periods give the shares, or auto for one season.",
            bounds=(1, common.CAPACITY),
        ),
        common.horizon(12),
        common.CONFIDENCE,
    ),
    lambda: [["Period", *samples.BRANCHES], *samples.simulated_flows()],
    "Simulated: the monthly cash outflow of four made-up branches. It is not real data.",
    _build,
    _recipe,
    MOST_SERIES + 1,
)
