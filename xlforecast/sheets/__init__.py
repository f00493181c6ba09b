"""Workbooks, written with openpyxl: reports, templates and the papers' tables."""
