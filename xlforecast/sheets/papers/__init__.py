"""A workbook for each of the five papers: its tables with our formulas, and the printed figures beside ours."""
