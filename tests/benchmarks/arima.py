"""ARIMA against statsforecast and R, on fixed samples of M3's monthly series."""

import warnings
from functools import partial

import numpy as np
from statsforecast.models import ARIMA, AutoARIMA
from statsmodels.tsa.statespace.sarimax import SARIMAX

import xlforecast as xf
from tests.benchmarks.common import collection, smape_and_mase, table, timed, timed_in_r

RICE = "(2,1,2)(1,1,1)[12]"


def _statsforecast(method, case):
    try:
        return np.array(list(ARIMA((2, 1, 2), 12, (1, 1, 1), method=method).fit(case.history).model_["coef"].values()))
    except Exception:
        return None


def _rescored(cases, ms, found):
    """The exact likelihood at statsforecast's coefficients. The one that it reports can be well above that."""

    def loglik(case, coefficients):
        w = np.diff(case.history[12:] - case.history[:-12])
        model = SARIMAX(w / w.std(), order=(2, 0, 2), seasonal_order=(1, 0, 1, 12), concentrate_scale=True)
        return model.loglike(coefficients) - len(w) * np.log(w.std())

    return ms, [None if one is None else loglik(case, one) for case, one in zip(cases, found)]


def _given(cases):
    ms, ours = timed(lambda case: xf.arima(case.history, RICE).statistics["loglik"], cases)
    rivals = {
        "statsforecast, default (CSS-ML)": _rescored(cases, *timed(partial(_statsforecast, "CSS-ML"), cases)),
        "statsforecast, ML alone": _rescored(cases, *timed(partial(_statsforecast, "ML"), cases)),
        "R arima": timed_in_r('arima(y, c(2, 1, 2), c(1, 1, 1), method = "ML")$loglik', cases),
    }
    for name, (theirs_ms, theirs) in rivals.items():
        lead = np.array([a - np.ravel(b)[0] for a, b in zip(ours, theirs) if b is not None])
        yield [name, ms, theirs_ms, theirs_ms / ms, len(lead), np.sum(lead > 0.02), np.sum(lead < -0.02), lead.min()]


def _chosen(cases):
    found = {
        "xlforecast": timed(lambda case: xf.arima(case.history, None, 12).predict(18), cases),
        "statsforecast AutoARIMA": timed(
            lambda case: AutoARIMA(season_length=12).forecast(case.history, 18)["mean"], cases
        ),
        "R auto.arima": timed_in_r("forecast::forecast(forecast::auto.arima(y), h)$mean", cases),
    }
    for name, (ms, forecasts) in found.items():
        yield [
            name,
            ms,
            ms / found["xlforecast"][0],
            np.mean([smape_and_mase(*pair)[1] for pair in zip(cases, forecasts)]),
        ]


def main():
    warnings.simplefilter("ignore")
    cases = collection(kind="monthly")
    table(
        [
            f"Rival, on {RICE}",
            "Our ms",
            "Its ms",
            "Times as fast",
            "Series it fitted",
            "Our likelihood higher",
            "Lower",
            "Least lead",
        ],
        _given(cases[::7]),
    )
    table(["Choosing the order", "ms a series", "Times ours", "MASE"], _chosen(cases[::14]))
    rng = np.random.default_rng(0)
    weekly = 200 + rng.normal(0, 1, 312).cumsum() + np.resize(rng.normal(0, 10, 52), 312) + rng.normal(0, 2, 312)
    table(
        ["Six simulated years of weeks", "ms"],
        (
            [order or "chosen", timed(lambda order: xf.arima(weekly, order, 52), [order])[0]]
            for order in ("(2,1,2)(1,1,1)[52]", None)
        ),
    )
