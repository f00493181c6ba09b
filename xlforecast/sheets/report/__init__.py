"""The report workbook. It holds only values and built-in formulas, so it needs no add-in."""
