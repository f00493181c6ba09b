"""In LibreOffice: the wait for the first result, and a thousand WINTERS cells against its own FORECAST.ETS.MULT."""

import statistics

from openpyxl.utils import get_column_letter

from tests.benchmarks.common import collection, table
from tests.hosts.office import office

COUNT = 1_000


def _first_result():
    with office() as calc:
        calc.open()
        calc.put("A1:A48", [[100 + k + k % 12] for k in range(48)])
        seconds = calc.type("B1", "=WINTERS(A1:A48,12)")
        assert isinstance(calc.get("B1")[0][0], float)
        return seconds


def _recalculation(calc, formula):
    histories = [case.history.tolist() for case in collection(kind="monthly")[:COUNT]]
    calc.open()
    calc.put("B1:EZ1", [list(range(1, 156))])
    calc.put(f"B2:EZ{COUNT + 1}", [values + [""] * (155 - len(values)) for values in histories])
    formulas = []
    for row, values in enumerate(histories, 2):
        last = get_column_letter(len(values) + 1)
        formulas.append([formula.format(values=f"B{row}:{last}{row}", times=f"B1:{last}1", next=len(values) + 1)])
    calc.formulas(f"A2:A{COUNT + 1}", formulas)
    seconds = statistics.median(calc.recalculate() for _ in range(3))
    assert all(isinstance(value, float) for (value,) in calc.get(f"A2:A{COUNT + 1}"))
    return seconds


def main():
    rows = [["First result in a new process (median of 3)", statistics.median(_first_result() for _ in range(3))]]
    with office() as calc:
        rows.append(
            [f"{COUNT:,} WINTERS cells", _recalculation(calc, "=org.xlforecast.Functions.WINTERS({values};12)")]
        )
        rows.append(
            [
                f"{COUNT:,} FORECAST.ETS.MULT cells",
                _recalculation(calc, "=FORECAST.ETS.MULT({next};{values};{times};12)"),
            ]
        )
    table(["LibreOffice", "Seconds"], rows)
