"""Croston's family, for demand that is mostly zero: the size of a demand and its frequency are smoothed apart."""

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.engine.errors import RangeError, choose
from xlforecast.engine.fit import Fit
from xlforecast.engine.kernel import Array
from xlforecast.engine.series import as_series, require_length
from xlforecast.engine.smoothing.methods import ses

KINDS = ("Croston", "SBA", "TSB")
UNLIKELY = 0.001
LONG_SPELL = 4
"""Demands scattered at random, at the cut-off for intermittency, come about so many in a row."""
ALPHA = 0.1
"""The customary constant. There are too few demands in most such series to optimise one."""


def active_span(y: Array) -> tuple[int, int]:
    """From the launch to the end of demand. A run of zeros at either end counts as active if chance can explain it."""
    demands = np.flatnonzero(np.nan_to_num(y))
    if len(demands) < 3 or np.nanmin(y) < 0:
        return 0, len(y)
    first, end, longest_pause = int(demands[0]), int(demands[-1]) + 1, int(np.diff(demands).max())

    def unlikely(zeros: Array) -> bool:
        """Whether the run outlasts any closed season, and demands scattered at random would hardly ever miss it."""
        periods = np.count_nonzero(~np.isnan(y[first:end])) + np.arange(1, np.count_nonzero(zeros == 0) + 1)
        return len(zeros) > longest_pause and bool(np.log1p(-len(demands) / periods).sum() < np.log(UNLIKELY))

    return first if unlikely(y[:first]) else 0, end if unlikely(y[end:]) else len(y)


def is_intermittent(y: Array) -> bool:
    """No negative value, some demand, and zeros often enough by the cut-off of Syntetos, Boylan and Croston (2005).

    Zeros before a launch, after demand has stopped, or between long spells of it, are not intermittency.
    """
    active = y[slice(*active_span(y))]
    sold = active[~np.isnan(active)] > 0
    demands, spells = np.count_nonzero(sold), np.count_nonzero(np.diff(sold.astype(int), prepend=0) > 0)
    return bool(demands and np.nanmin(y) >= 0 and len(sold) / demands >= 1.32 and demands < LONG_SPELL * spells)


def _smoothed(values: Array, start: float) -> Array:
    """The SES level before each period and after the last. NaN leaves it alone."""
    fit = ses(values, ALPHA, level0=float(start))
    return np.append(fit.fitted, fit.predict())


def croston(y: ArrayLike, kind: str = "SBA") -> Fit:
    """The expected demand a period.

    Croston (1972) divides the smoothed size by the smoothed interval. SBA (Syntetos and Boylan, 2005) corrects
    its bias by 1 - alpha / 2. TSB (Teunter, Syntetos and Babai, 2011) multiplies the size by the smoothed
    chance of a demand, so its forecast fades when demand stops.
    """
    series, kind = as_series(y), choose("kind", kind, KINDS)
    require_length(series, 2, kind)
    n, seen, demands = len(series), ~np.isnan(series), series > 0
    if (series < 0).any() or not demands.any():
        raise RangeError(f"{kind} needs some demand above zero, and none below it. Use SES.")
    size = _smoothed(np.where(demands, series, np.nan), series[demands].mean())
    share = demands[seen].mean()
    if kind == "TSB":
        rate = _smoothed(np.where(seen, demands, np.nan), share)
    else:
        intervals = np.full(n, np.nan)
        intervals[demands] = np.diff(np.cumsum(seen)[demands], prepend=0)
        rate = (1 - ALPHA / 2 if kind == "SBA" else 1) / _smoothed(intervals, 1 / share)
    expected = size * rate

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        """Quantiles of the history: demand this lumpy is nothing like normal."""
        lower, upper = np.quantile(series[seen], [(1 - coverage) / 2, (1 + coverage) / 2], method="weibull")
        return np.full(horizon, min(lower, expected[-1])), np.full(horizon, max(upper, expected[-1]))

    workings = {"size": size[1:], "rate": rate[1:]}
    return Fit(kind, series, expected[:-1], {"alpha": ALPHA}, lambda h: np.full(h, expected[-1]), bounds, workings)
