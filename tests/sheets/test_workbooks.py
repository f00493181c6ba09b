"""The templates and the papers' workbooks, as they stand in workbooks/."""

import csv
import io
import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.helpers import AIRLINE, ROOT, assert_same_cells, months
from tests.sheets.package_rules import package_faults
from tests.sheets.stored_values import assert_recalculates_to_stored, cells_of, error_cells
from xlforecast import samples, udfs
from xlforecast.data.cells import as_serial
from xlforecast.sheets.catalog import WORKBOOKS, write_workbook
from xlforecast.sheets.templates.catalog import TEMPLATES

RELEASED = Path(__file__).with_name("released")


def shipped(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


def structure(path):
    """Every part, without the results, whose last digits vary by processor, and without the time of writing."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name != "docProps/core.xml"]
        return {name: re.sub(rb"<v>[^<]*</v>| (?=/>)|<mergeCell ref[^>]*>", b"", archive.read(name)) for name in names}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_is_up_to_date_with_its_generator(name, tmp_path):
    """To bring them up to date: python -m tests.regenerate"""
    write_workbook(name, tmp_path / "new.xlsx")
    old, new = structure(shipped(name)), structure(tmp_path / "new.xlsx")
    assert [part for part in old | new if old.get(part) != new.get(part)] == []
    for (sheet, stored), fresh in zip(cells_of(shipped(name)).items(), cells_of(tmp_path / "new.xlsx").values()):
        assert_same_cells(stored, fresh, 1e-3, sheet)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_keeps_to_the_format_and_the_layout_rules(name):
    assert package_faults(shipped(name)) == []
    for sheet in openpyxl.load_workbook(shipped(name), data_only=True):
        assert sheet.freeze_panes and sheet.sheet_properties.pageSetUpPr.fitToPage
        long = [
            cell
            for row in sheet
            for cell in row
            if isinstance(cell.value, float) and round(cell.value, 6) != cell.value
        ]
        assert all(cell.number_format != "General" for cell in long)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_recalculates_to_its_stored_results(office, name, tmp_path):
    write_workbook(name, tmp_path / "new.xlsx")
    assert_recalculates_to_stored(office, tmp_path / "new.xlsx")


def history(name, length):
    flows = samples.simulated_flows()
    rows = {"hierarchy": [row[:4] for row in flows], "holiday": samples.simulated_total()}.get(name, AIRLINE)
    return [[month, *(value + k for value in rows[k % 144][1:])] for k, month in enumerate(months(length, 2001))]


ANSWERS = {
    "one-series": ({"Method": "Brown", "Periods ahead": 3}, lambda rows: udfs.BROWN(rows, None, 3, "interval")),
    "seasonal": (
        {"Winters' season": "additive"},
        lambda rows: udfs.WINTERS(rows, *[None] * 4, 12, "interval", "seasonal=additive"),
    ),
    "explorer": (
        {"Method": "SES", "Error to minimise": "MAD"},
        lambda rows: udfs.OPTIMAL_CONSTANTS(rows, "ses", "MAD"),
    ),
    "holiday": ({"Holiday": "easter"}, lambda rows: udfs.ARIMAX(rows, "easter", None, None, 12, "interval")),
    "hierarchy": (
        {"Method": "Holt", "Approach": "mint"},
        lambda rows: udfs.HIERARCHY(rows, "holt", 12, "interval", "approach=mint"),
    ),
}


def holds(sheet, block):
    """Whether the block's rows stand one under another, somewhere in the sheet, with a blank after the last."""
    block = [[approx(as_serial(cell) if hasattr(cell, "year") else cell) for cell in row] for row in block]
    width = len(block[0])
    return any(
        [row[j : j + width] for row in sheet[i : i + len(block) + 1]] == [*block, [""] * width]
        for i in range(len(sheet))
        for j in (0, 1)
    )


@pytest.mark.parametrize("length", [40, 200])
@pytest.mark.parametrize("name", TEMPLATES)
def test_follows_shorter_and_longer_data(office, name, length, tmp_path):
    length = 7 if length == 40 and name in ("one-series", "explorer") else length
    rows, (changes, answer) = history(name, length), ANSWERS[name]
    office.open(shutil.copy(shipped(name), tmp_path))
    header = office.get("A1:D1", "Data")[0][: len(rows[0])]
    cells = [header, *([as_serial(row[0]), *row[1:]] for row in rows)]
    office.put("A1:E210", [(row + [""] * 5)[:5] for row in cells + [[]] * (210 - len(cells))], "Data")
    labels = [row[0] for row in office.get("A1:A15")]
    for label, value in changes.items():
        office.put(f"B{labels.index(label) + 1}", [[value]])
    sheets = office.sheets()
    assert error_cells(sheets) == []
    assert holds(sheets["Forecast"], answer([header, *rows]))
    if "Chart data" in sheets:
        assert len({row[0] for row in sheets["Chart data"][1:]}) == length


def test_bad_data_blanks_the_results_and_says_why(office, tmp_path):
    office.open(shutil.copy(shipped("one-series"), tmp_path))
    office.put("B5", [["tbc"]], "Data")
    sheets = office.sheets()
    assert error_cells(sheets) == []
    assert 'Row 5, column 2 of data holds the text "tbc"' in str(sheets["Forecast"])


def test_without_the_add_in_a_template_says_so(bare_office, tmp_path):
    bare_office.open(shutil.copy(shipped("one-series"), tmp_path))
    assert "The add-in is not running" in bare_office.get("A3:A3")[0][0]


def forecasts(output):
    return [float(row["forecast"]) for row in csv.DictReader(io.StringIO(output))]


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_of_format_1_is_an_input(cli, name):
    """The files in released/ are never regenerated: what users stored must keep working."""
    sample = TEMPLATES[name].sample()
    expected = {
        "one-series": lambda: udfs.HOLT(sample, None, None, 6),
        "explorer": lambda: udfs.HOLT(sample, None, None, 6),
        "seasonal": lambda: udfs.WINTERS(sample, *[None] * 4, 12),
        "holiday": lambda: udfs.ARIMAX(sample, "eid-al-fitr", None, None, 12),
        "hierarchy": lambda: udfs.HIERARCHY(sample, None, 12)[1:],
    }[name]()
    status, output, _ = cli("forecast", RELEASED / f"{name}-1.xlsx")
    assert (status, forecasts(output)[: len(expected)]) == (0, approx([row[0] for row in expected]))


def test_a_filled_in_template_gives_a_report_without_the_add_in(cli, bare_office, tmp_path):
    bare_office.open(shutil.copy(shipped("holiday"), tmp_path))
    bare_office.put("B5", [["my dates"]])
    bare_office.put("B145", [[""]], "Data")
    bare_office.save(tmp_path / "filled.xlsx")
    assert cli("report", "filled.xlsx", "--horizon", 2)[0] == 0
    expected = udfs.ARIMAX(samples.simulated_total()[:-1], "eid-al-fitr")
    assert cells_of(tmp_path / "filled-report.xlsx")["Summary"][4][2] == approx(expected)


def test_a_later_format_is_refused(cli, tmp_path):
    book = openpyxl.load_workbook(shipped("explorer"))
    book["About"]["B2"] = 99
    book.save(tmp_path / "later.xlsx")
    assert "format version 99" in cli("report", "later.xlsx")[2]
    assert cli("forecast", "later.xlsx", "--sheet", "Data")[0] == 0
