import pickle
import subprocess
import sys
from decimal import Decimal
from importlib import metadata

import openpyxl
import pytest

from tests.helpers import AIRLINE, EXAMPLE_IDS, EXAMPLES, ROOT, as_rows, assert_same_cells, example_value
from xlforecast.udfs.catalog import FUNCTIONS

NA, DIV0, SPILL = -2146826246, -2146826281, -2146826243


@pytest.fixture(scope="module")
def excel():
    command = [sys.executable, "-m", "tests.udfs.xlwings_bridge"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT) as bridge:

        def call(name, *arguments, module="xlforecast.udfs"):
            omitted = len(FUNCTIONS[name].arguments) - len(arguments) if name in FUNCTIONS else 0
            pickle.dump((module, name, [*arguments, *[None] * omitted]), bridge.stdin)
            bridge.stdin.flush()
            result = pickle.load(bridge.stdout)
            if isinstance(result, Exception):
                raise result
            return result

        yield call


@pytest.mark.parametrize(("function", "example"), EXAMPLES, ids=EXAMPLE_IDS)
def test_every_function_gives_the_same_through_call_udf(excel, function, example):
    arguments = [example_value(argument) for argument in example]
    found = excel(function.name, *arguments)
    rows = [found] if isinstance(found, list) and not isinstance(found[0], list) else as_rows(found)
    assert_same_cells(rows, as_rows(function(*arguments)))


def test_cells_as_windows_passes_them(excel):
    assert excel("SES", [[Decimal("10.00")], [20.0], [NA], [30.0], [None]], [[0.5]]) == 22.5
    assert excel("SES", [[10.0, 20.0, 30.0]], 0.5, 2) == [22.5, 22.5]
    assert excel("SES", [[10.0], [20.0], [30.0]], [[None]]) == 30
    assert excel("SES", [[10.0], [20.0], [30.0]], 0.5, None, None, [["output", "MAD"]]) == 12.5
    assert excel("SES", [[1.0], [DIV0], [3.0]]).startswith("#VALUE! Row 2 of data holds the error #DIV/0!")
    assert excel("SES", [[1.0], [SPILL], [3.0]]).startswith("#VALUE! Row 2 of data holds the error #SPILL!")
    assert excel("SES", [[1.0], [2.0], [3.0]], [[DIV0]]).startswith("#VALUE! alpha holds the error #DIV/0!")
    assert excel("SES", [[5.0]]).startswith("#N/A ")


def test_dates_come_back_as_dates(excel):
    assert excel("NAIVE", AIRLINE, 1, "periods").isoformat().startswith("1961-01-01")


def test_the_ribbons_actions(excel, tmp_path):
    def act(name, *arguments):
        return excel(name, *arguments, module="xlforecast.hosts.excel.actions")

    assert act("report", [["Month", "Passengers"], *AIRLINE[:40]], str(tmp_path / "r.xlsx")) == "Done."
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames[:2] == ["Summary", "Passengers"]
    assert act("report", [["a"], ["b"]], str(tmp_path / "s.xlsx")).startswith("#VALUE! ")
    assert act("template", "explorer", str(tmp_path / "t.xlsx")) == "Done."
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.xlsx", "t.xlsx"]


def test_the_lite_plugin_offers_every_function_with_only_the_browsers_packages():
    (entry,) = (entry for entry in metadata.entry_points(group="xlwings_lite") if entry.name == "xlforecast")
    probe = (
        "import sys; sys.modules.update(dict.fromkeys(['numba', 'python_calamine', 'pyopenvba', 'xlrd', 'click', "
        "'tqdm', 'joblib']));"
        f"import xlwings, {entry.module} as plugin;"
        "print(*(name for name in vars(plugin) if name in plugin.__all__), plugin.SES([[43831, 10], [43862, 20], "
        "[43891, 30]], 0.5))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).split() == [*FUNCTIONS, "22.5"]
