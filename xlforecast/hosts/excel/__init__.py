"""Excel for Windows: the generated add-in, on top of the COM server of xlwings."""
