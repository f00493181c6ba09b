"""A sheet with the ACF and the PACF, as tables and charts."""

from xlforecast.sheets import charts, theme
from xlforecast.sheets.formulas import Formula
from xlforecast.sheets.page import Page

TABLE_ROW = 19
LAST = 9


def lay_out_correlograms(page: Page, acf: Formula, pacf: Formula, aside: str) -> None:
    page.paragraph(1, "ACF and PACF", theme.TITLE, LAST)
    page.paragraph(2, f"{aside} A bar beyond the dashed lines is unlikely to be chance.", theme.ASIDE, LAST)
    page.widths |= dict.fromkeys(range(1, LAST + 1), 14) | {5: 3}
    for column, title, table in ((1, "ACF", acf), (6, "PACF", pacf)):
        page.array(TABLE_ROW, column, table, [theme.OPEN_VALUE], [theme.WHOLE, "0.000"], headed=True)
        page.put(TABLE_ROW, column + 3, "minus bound", theme.HEADER)
        last = TABLE_ROW + sum(isinstance(line[0], int) for line in table.value)
        for row in range(TABLE_ROW + 1, last + 1):
            bound = page.range(row, column + 2, local=True)
            page.put(row, column + 3, Formula(f'IFERROR(-{bound.text},"")', -bound.value), theme.OPEN_VALUE, "0.000")
        columns = (page.range(TABLE_ROW + 1, column + k, last) for k in range(4))
        page.chart(charts.correlogram(title, *columns), 4, column, TABLE_ROW - 2, column + 3)
