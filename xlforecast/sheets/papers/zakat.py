"""SES against Holt on zakat in three countries."""

from xlforecast import samples
from xlforecast.sheets import charts, theme
from xlforecast.sheets.book import Book
from xlforecast.sheets.formulas import Formula, call
from xlforecast.sheets.page import Page
from xlforecast.sheets.papers.paper import TOP, Paper, data_table, heading, printed_column, sheet

UNITS = {"Indonesia": "billion rupiah", "Malaysia": "million ringgit", "Brunei": "million Brunei dollars"}
LAST = 7
AT_ONE = "The best alpha is exactly 1. R's search stops just short of it, which gives the printed SSE."
BETA = "The printed 0.999 is really 1: the printed SSE and forecasts need 1."
SLIPS = {
    ("Indonesia", "ses", "alpha"): AT_ONE,
    ("Malaysia", "ses", "alpha"): AT_ONE,
    ("Indonesia", "holt", "beta"): BETA,
    ("Malaysia", "holt", "beta"): BETA,
    ("Brunei", "holt", "MAPE"): "26.896 was cut to 26.89, not rounded.",
}


def _result(method: str, data: Formula, horizon: int | None, output: str | None, options: str | None = None) -> Formula:
    return call(method.upper(), data, *[None] * (2 if method == "holt" else 1), horizon, output, options)


def _country(book: Book, country: str, table: int) -> Page:
    aside = f"Zakat collected, in {UNITS[country]}. The paper's Tables {table}, 4 and 5, and its Figures {table} and 4."
    page = sheet(book, country, f"{country}: SES against Holt", aside, LAST)
    page.widths |= dict.fromkeys(range(1, LAST + 1), 15)
    end = data_table(page, ["Year", "Actual"], samples.zakat(country))
    data = page.range(TOP + 1, 1, end, 2, local=True)
    printed = [row for row in samples.paper_table("zakat_fitted") if row["country"] == country]
    for column, method, title in ((3, "ses", "SES"), (5, "holt", "Holt")):
        page.put(TOP, column, f"{title}: ours", theme.HEADER)
        page.array(TOP + 1, column, _result(method, data, None, "fitted"), formats=[theme.AMOUNT])
        printed_column(page, TOP, column + 1, f"{title}: printed", [row[method] for row in printed])

    row = heading(page, end + 1, "Constants and errors")
    page.header(row, 1, ["Figure", "Ours", "Printed"])
    row = page.paragraph(row, "Why they differ", theme.LEFT_HEADER, LAST, first=4)
    for line in (line for line in samples.paper_table("zakat_summary") if line["country"] == country):
        for name in (name for name in ("alpha", "beta", "SSE", "MSE", "MAPE") if line[name.lower()] is not None):
            format = "0.000000" if name.islower() else theme.AMOUNT
            page.put(row, 1, f"{line['method'].title().replace('Ses', 'SES')} {name}", theme.LABEL)
            page.put(row, 2, _result(line["method"], data, None, name), format=format)
            page.put(row, 3, line[name.lower()], theme.PRINTED, format)
            row = page.paragraph(row, SLIPS.get((country, line["method"], name), ""), theme.REMARK, LAST, first=4)

    ahead = [line for line in samples.paper_table("zakat_forecast") if line["country"] == country]
    method, top = ahead[0]["method"], heading(page, row, "Six years ahead, by the better method")
    page.table(
        top,
        1,
        [["Year", "Printed"], *([int(line["year"]), line["forecast"]] for line in ahead)],
        [theme.LABEL, theme.PRINTED],
        [None, theme.AMOUNT],
    )
    page.header(top, 3, ["Ours", "Low (95%)", "High (95%)", "Low (80%)", "High (80%)"], left=())
    page.array(top + 1, 3, _result(method, data, 6, "interval"), formats=[theme.AMOUNT])
    narrow = _result(method, data, 6, "interval", "confidence=80")
    for k, bounds in enumerate(narrow.value, 1):
        for column in (2, 3):
            page.put(
                top + k,
                4 + column,
                Formula(f"INDEX({narrow.text},{k},{column})", bounds[column - 1]),
                format=theme.AMOUNT,
            )

    def history(name: str, column: int, skipped: int, colour: str, look: str) -> charts.Line:
        return charts.Line(
            name, page.range(TOP + 1 + skipped, column, end), colour, page.range(TOP + 1 + skipped, 1, end), look
        )

    years = page.range(top + 1, 1, top + 6)
    lines = [
        history("Actual", 2, 0, theme.NAVY, "solid"),
        history("SES", 3, 1, theme.GREY, "thin"),
        history("Holt", 5, 2, theme.TEAL, "thin"),
    ]
    for column, name in ((3, "Forecast"), (4, "Low (95%)"), (5, "High (95%)")):
        lines.append(
            charts.Line(
                name, page.range(top + 1, column, top + 6), theme.ORANGE, years, "solid" if column == 3 else "dashed"
            )
        )
    page.chart(charts.scatter(f"Zakat in {country}", lines), top + 8, 1, top + 25, LAST)
    return page


PAPER = Paper(
    "Forecasting Model Holt's for the Zakat Collection in Indonesia, Malaysia and Brunai",
    "Ilyas Husti, Akbarizan, Muhammad Marizal, Rado Yendra and Ahmad Fudholi.",
    "The zakat paper: SES against Holt in three countries.",
    (
        "The paper prints all of its data, so every table is reproduced here. Each country has a sheet.",
        "Where our alpha is exactly 1 and the paper's is just short of it, the fitted values differ in the last digit.",
        "Brunei's Holt value for 2009 is 12.495, printed as 12.50. The paper rounds Brunei's fitted values to "
        "two decimals.",
        "The paper draws its intervals but does not print them. Ours count the errors' bias, which R's leave "
        "out, and allow for the short history, so they are wider.",
    ),
    lambda book: [_country(book, country, table) for table, country in enumerate(UNITS, 1)],
)
