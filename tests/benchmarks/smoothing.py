"""HOLT and WINTERS through the worksheet functions, against R and statsmodels; and their growth with length."""

import tracemalloc
import warnings

import numpy as np
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from tests.benchmarks.common import collection, table, timed, timed_in_r
from tests.helpers import column
from xlforecast.udfs import HOLT, WINTERS


def _statsmodels(case):
    with warnings.catch_warnings(action="ignore"):
        return ExponentialSmoothing(case.history, trend="add", seasonal="mul", seasonal_periods=12).fit().forecast(1)


def _growth():
    for n in (10_486, 104_858, 1_048_576):
        rng = np.random.default_rng(0)
        cells = column(1e4 + rng.normal(0, 1, n).cumsum() + np.resize(rng.normal(0, 50, 12), n) + rng.normal(0, 5, n))
        tracemalloc.start()
        WINTERS(cells, 12)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        yield [n, timed(HOLT, [cells])[0], timed(lambda data: WINTERS(data, 12), [cells])[0], peak]


def main():
    cases = collection(kind="monthly")
    ranges = [column(case.history) for case in cases]
    winters, holt = timed(lambda data: WINTERS(data, 12), ranges)[0], timed(HOLT, ranges)[0]
    rivals = [
        ("WINTERS", winters, "R HoltWinters", timed_in_r('HoltWinters(y, seasonal = "multiplicative")$SSE', cases)[0]),
        ("WINTERS", winters, "statsmodels (every 10th series)", timed(_statsmodels, cases[::10])[0]),
        ("HOLT", holt, "R HoltWinters", timed_in_r("HoltWinters(y, gamma = FALSE)$SSE", cases)[0]),
    ]
    table(["Function", "ms a series", "Rival", "Its ms", "Times as fast"], [[*row, row[3] / row[1]] for row in rivals])
    table(["Values (simulated)", "HOLT ms", "WINTERS ms", "WINTERS peak MB"], _growth())
