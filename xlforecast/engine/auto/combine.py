"""The median of several fits, and the limits that the history sets to it."""

from dataclasses import replace

import numpy as np

from xlforecast.engine.fit import Fit
from xlforecast.engine.intervals import quantile
from xlforecast.engine.kernel import Array
from xlforecast.engine.season import season_means
from xlforecast.engine.series import fill_gaps, unit_of

TAIL_FREEDOM = 5
"""A model's intervals ignore that it may be wrong, or that the world may change, so real errors have heavier tails:
here Student's t. The degrees of freedom were set on holdouts cut from the training part of the M3 collection."""


def median(name: str, members: dict[str, Fit], note: str) -> Fit:
    """The intervals take the members' median spread, and add how much the members disagree."""
    fits = list(members.values())

    def paths(horizon: int) -> Array:
        return np.array([fit.path(horizon) for fit in fits])

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        each, limits = paths(horizon), np.array([fit.bounds(horizon, coverage) for fit in fits])
        centre = np.median(each, axis=0)
        reach = np.median(np.abs(limits - each[:, None]), axis=0)
        disagreement = quantile(coverage) / quantile(0.5) * np.median(np.abs(each - centre), axis=0)
        below, above = quantile(coverage, TAIL_FREEDOM) / quantile(coverage) * np.hypot(reach, disagreement)
        return centre - below, centre + above

    parameters: dict[str, float | str] = {"used": f"median of {', '.join(members)}"}
    parameters |= {key: fit.method for key, fit in members.items()}
    workings = {key: fit.fitted for key, fit in members.items()}
    fitted = np.median([fit.fitted for fit in fits], axis=0)
    return Fit(
        name, fits[0].y, fitted, parameters, lambda h: np.median(paths(h), axis=0), bounds, workings, notes=(note,)
    )


def leaning_on_last_season(fit: Fit, length: int) -> Fit:
    """Under two seasons, swings may be a season or noise. So repeat the last season, with up to half the weight.

    The more of the history a straight line explains, the less weight that gets.
    """
    values = fill_gaps(fit.y) / unit_of(fit.y)
    weight = (1 - np.corrcoef(np.arange(len(values)), values)[0, 1] ** 2) / 2

    def shift(horizon: int) -> Array:
        return weight * (np.resize(fill_gaps(fit.y)[-length:], horizon) - fit.path(horizon))

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        lower, upper = fit.bounds(horizon, coverage)
        return lower + shift(horizon), upper + shift(horizon)

    notes = (*fit.notes, f"Instead, the last season is repeated, with {weight:.0%} of the weight. Take care.")
    return replace(fit, path=lambda horizon: fit.path(horizon) + shift(horizon), bounds=bounds, notes=notes)


def closed_when_always_zero(fit: Fit, length: int) -> Fit:
    """A shop that has never sold on a Sunday will not on the next."""
    n, closed = len(fit.y), season_means(np.abs(fill_gaps(fit.y)), length) == 0
    if not closed.any():
        return fit

    def zeroed(values: Array, start: int = n) -> Array:
        return np.where(closed[np.arange(start, start + len(values)) % length], 0.0, values)

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        lower, upper = fit.bounds(horizon, coverage)
        return zeroed(lower), zeroed(upper)

    notes = (*fit.notes, "Periods of the season that have always been zero are forecast as zero.")
    return replace(fit, fitted=zeroed(fit.fitted, 0), path=lambda h: zeroed(fit.path(h)), bounds=bounds, notes=notes)


def at_least_zero(fit: Fit) -> Fit:
    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        lower, upper = fit.bounds(horizon, coverage)
        return np.maximum(lower, 0.0), np.maximum(upper, 0.0)

    note = "The history has no negative value, so nor do the forecasts and bounds. To allow them, use negative=yes."
    return replace(
        fit,
        fitted=np.maximum(fit.fitted, 0.0),
        path=lambda horizon: np.maximum(fit.path(horizon), 0.0),
        bounds=bounds,
        notes=(*fit.notes, note),
    )
