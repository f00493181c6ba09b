"""Top-down forecasts with a moving holiday: the currency paper's procedure, on simulated data."""

from collections.abc import Callable
from typing import Any

from xlforecast import samples
from xlforecast.sheets import charts, theme
from xlforecast.sheets.book import Book
from xlforecast.sheets.formulas import Formula, call
from xlforecast.sheets.page import Page
from xlforecast.sheets.papers.paper import TOP, Paper, data_table, heading, sheet

SIMULATED = "Ours are for simulated outflows: they cannot match the paper's figures for Bank Indonesia."
METHODS: dict[str, Callable[[Formula, int | None, str | None], Formula]] = {
    "Naive (seasonal)": lambda data, horizon, output: call("NAIVE", data, horizon, output, "kind=seasonal"),
    "Decomposition": lambda data, horizon, output: call("DECOMPOSE", data, None, horizon, output),
    "Winters": lambda data, horizon, output: call("WINTERS", data, None, None, None, None, horizon, output),
    "ARIMA": lambda data, horizon, output: call("ARIMA", data, None, horizon, output),
    "Two-level ARIMAX": lambda data, horizon, output: call("ARIMAX", data, "eid-al-fitr", None, None, horizon, output),
}
TABLE_2 = (
    (13643.1, 7463.2, 18613.2, 8237.2),
    (11664.6, 24925.2, 13426.1, 25730.7),
    (11361.3, 20046.4, 13395.1, 23095.8),
    (9022.6, 15525.6, 11302.9, 16014.0),
    (3449.8, 15626.3, 5575.0, 12280.7),
)
TABLE_3 = (
    ("Method", "Inflow, level 1", "Inflow, level 2", "Outflow, level 1", "Outflow, level 2"),
    ("Top-down from naive", 1424.1, 287.4, 1790.2, 344.2),
    ("Naive, each alone", 1464.2, 308.8, 1972.9, 422.1),
    ("Top-down from ARIMAX", 2689.7, 429.3, 2295.3, 399.7),
    ("ARIMAX, each alone", 2602.9, 505.0, 2198.4, 392.3),
)
LEVEL_TWO = (
    ("Equation", "Intercept", "Slope in j"),
    ("23: inflow, during", 36396, 1387),
    ("24: inflow, after", -3651, 1088),
    ("26: outflow, before", 33547, -1278),
    ("27: outflow, during", 860, 1666),
)
ONE_DECIMAL = "#,##0.0"


def _total(book: Book, training: Formula, actual: Formula) -> Page:
    page = sheet(
        book, "Total", "Table 2: RMSE of the total", f"Fitted on 2003 to 2013, and judged on 2014. {SIMULATED}", 7
    )
    page.widths |= {1: 20, **dict.fromkeys(range(2, 8), 16)}
    top = heading(page, TOP + 6, "Figure 5: the forecasts of 2014")
    page.table(top, 1, [["Month"], *([month] for month in range(1, 13))])
    page.header(top, 2, ["Actual", *METHODS], left=())
    held_out = page.array(top + 1, 2, actual, formats=[ONE_DECIMAL])
    rows = []
    for column, ((name, method), printed) in enumerate(zip(METHODS.items(), TABLE_2), 3):
        ahead = page.array(top + 1, column, method(training, 12, None), formats=[ONE_DECIMAL])
        rows.append([name, method(training, None, "RMSE"), call("FORECAST_ERROR", held_out, ahead, "RMSE"), *printed])
    header = [
        "Method",
        "Ours: in-sample",
        "Ours: 2014",
        "Printed inflow: in-sample",
        "Printed inflow: 2014",
        "Printed outflow: in-sample",
        "Printed outflow: 2014",
    ]
    page.table(
        TOP,
        1,
        [header, *rows],
        [theme.LABEL, theme.VALUE, theme.STRONG, *[theme.PRINTED] * 4],
        [None, *[ONE_DECIMAL] * 6],
    )
    months, colours = page.range(top + 1, 1, top + 12), (theme.NAVY, *reversed(theme.SERIES_COLOURS[1:]))
    lines = [
        charts.Line(name, page.range(top + 1, k + 2, top + 12), colour, months, "solid" if k in (0, 5) else "thin")
        for k, (name, colour) in enumerate(zip(["Actual", *METHODS], colours))
    ]
    page.chart(charts.scatter("Simulated outflow by month of 2014", lines), top + 14, 1, top + 31, 7)
    return page


def _holiday(book: Book, training: Formula) -> Page:
    aside = f"j days of its month come before Eid al-Fitr. Our model is of logs, so 0.1 is about 10%. {SIMULATED}"
    page = sheet(book, "Holiday effect", "The two levels of ARIMAX", aside, 7)
    page.widths |= {1: 22, **dict.fromkeys(range(2, 8), 15)}

    def coefficient(name: str) -> Formula:
        return METHODS["Two-level ARIMAX"](training, None, name)

    sets, top = ("before", "during"), heading(page, TOP + 3, "Level one, and level two's line through it")
    page.table(
        TOP,
        1,
        [
            ["Level two", "Intercept", "Slope in j"],
            *([name, coefficient(f"{name} intercept"), coefficient(f"{name} slope")] for name in sets),
        ],
        formats=[None, theme.CONSTANT, theme.CONSTANT],
    )
    places = [
        int(name.partition("=")[2]) for name, _ in coefficient("parameters").value if name.startswith("during j=")
    ]
    rows: list[list[Any]] = []
    for row, j in enumerate(places, top + 1):
        rows.append([j])
        for k, name in enumerate(sets, TOP + 1):
            intercept, slope = page.range(k, 2, local=True), page.range(k, 3, local=True)
            rows[-1] += [
                coefficient(f"{name} j={j}"),
                Formula(f"{intercept.text}+{slope.text}*A{row}", intercept.value + slope.value * j),
            ]
    header = ["j", *(f"{name.title()}: level {level}" for name in sets for level in ("one", "two"))]
    end = page.table(top, 1, [header, *rows], formats=[None, *[theme.CONSTANT] * 4]) - 1
    lines = [
        charts.Line(
            title,
            page.range(top + 1, 2 + k, end),
            (theme.TEAL, theme.ORANGE)[k // 2],
            page.range(top + 1, 1, end),
            ("dots", "thin")[k % 2],
        )
        for k, title in enumerate(header[1:])
    ]
    row = heading(
        page,
        page.chart(charts.scatter("The holiday's effect by j", lines), end + 2, 1, end + 18, 7),
        "As printed, in the paper's units",
    )
    row = page.table(row, 1, LEVEL_TWO, [theme.LABEL, theme.PRINTED, theme.PRINTED], [None, "#,##0", "#,##0"])
    page.paragraph(
        row,
        "Equation 23's positive slope contradicts the paper's text, and is probably a lost minus sign.",
        theme.ASIDE,
        7,
    )
    return page


def _top_down(book: Book, branches: Formula) -> Page:
    page = sheet(
        book,
        "Top-down",
        "Table 3: top-down against each series alone",
        f"RMSE on 2014. Level 1 is the islands, and level 2 the branches. {SIMULATED}",
        5,
    )
    page.widths |= {1: 26, **dict.fromkeys(range(2, 6), 17)}

    def rmse(method: str, options: str, level: int, alone: bool) -> Formula:
        table = call("HIERARCHY", branches, method, None, "accuracy", options)
        return Formula(f"INDEX({table.text},{level + 2},{2 + alone})", table.value[level + 1][1 + alone])

    settings = (("naive", "kind=seasonal"), ("arimax", "holiday=eid-al-fitr"))
    rows = [
        [TABLE_3[1 + 2 * k + alone][0], *(rmse(*setting, level, bool(alone)) for level in (1, 2))]
        for k, setting in enumerate(settings)
        for alone in (0, 1)
    ]
    row = page.table(TOP, 1, [["Ours", "Level 1", "Level 2"], *rows], formats=[None, ONE_DECIMAL, ONE_DECIMAL])
    row = page.table(
        heading(page, row, "As printed"), 1, TABLE_3, [theme.LABEL, *[theme.PRINTED] * 4], [None, *[ONE_DECIMAL] * 4]
    )
    top = heading(page, row, "Figure 7: the kind of proportion, and its window")
    windows = [
        [
            window,
            *(rmse("arimax", f"holiday=eid-al-fitr; proportions={kind}; window={window}", 2, False) for kind in (1, 2)),
        ]
        for window in (12, 24, 60, 132)
    ]
    row = page.table(top, 1, [["Months", "Type 1", "Type 2"], *windows], formats=[None, ONE_DECIMAL, ONE_DECIMAL])
    lines = [
        charts.Line(f"Type {kind}", page.range(top + 1, 1 + kind, row - 1), colour, page.range(top + 1, 1, row - 1))
        for kind, colour in ((1, theme.TEAL), (2, theme.ORANGE))
    ]
    page.chart(charts.scatter("Level 2 RMSE from ARIMAX, by months in the window", lines), row + 1, 1, row + 16, 5)
    return page


def _pages(book: Book) -> list[Page]:
    page = sheet(
        book,
        "Data",
        "Simulated cash outflow",
        "Four made-up branches on two islands, with a peak that follows Eid al-Fitr. It is not real data.",
        8,
    )
    end = data_table(page, ["Month", *samples.BRANCHES], samples.simulated_flows(), "#,##0")
    page.widths[6] = 3
    page.header(TOP, 7, ["Month", "Total"])
    for row in range(TOP + 1, end + 1):
        parts = page.range(row, 2, row, 5, local=True)
        page.put(row, 7, page.range(row, 1, local=True), theme.LABEL)
        page.put(row, 8, Formula(f"SUM({parts.text})", sum(parts.value[0])), format="#,##0")
    training = page.range(TOP + 1, 7, end - 12, 8)
    return [
        page,
        _total(book, training, page.range(end - 11, 8, end)),
        _holiday(book, training),
        _top_down(book, page.range(TOP, 1, end, 5)),
    ]


PAPER = Paper(
    "Top-down Forecasting for High Dimensional Currency Circulation Data of Bank Indonesia",
    "I Gede Surya Adi Prayoga, Suhartono and Santi Puteri Rahayu, Institut Teknologi Sepuluh Nopember.",
    "The currency paper: a moving holiday and top-down forecasts, on simulated data.",
    (
        "The paper does not print its data, so none of its figures can be reproduced. Its whole procedure is run "
        "here on simulated data, with its printed tables beside ours.",
        "The simulation follows the ARIMAX model, so ARIMAX wins here by construction. On the paper's real 2014, "
        "the naive method won.",
        "The paper forecasts from level two, because a place j that was seen once is fitted exactly. So do we, "
        "and we add level two's error to the intervals.",
        "Equation 21 lacks a B after 0.87.",
    ),
    _pages,
)
