"""Cells and files become clean series here, by the same code for a formula and a file."""
