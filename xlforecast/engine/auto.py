"""The automatic forecast: the middle of four different methods' forecasts.

Combinations beat their members in forecasting competitions, and a median also shrugs off one member that goes
astray (Petropoulos and Svetunkov, 2020). No weight here is fitted to a collection of series.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.engine.arima.choose import STRONG_SEASON, seasonal_strength
from xlforecast.engine.arima.model import arima
from xlforecast.engine.errors import ForecastError
from xlforecast.engine.ets.method import as_fit, estimate_all
from xlforecast.engine.ets.model import models_named
from xlforecast.engine.fit import Fit, Fitter
from xlforecast.engine.intermittent import croston, is_intermittent
from xlforecast.engine.intervals import exponentiated, quantile
from xlforecast.engine.kernel import Array
from xlforecast.engine.naive import naive
from xlforecast.engine.season import resolve_length
from xlforecast.engine.series import as_series, fill_gaps, is_positive, require_length, right_aligned
from xlforecast.engine.theta import has_season, theta

SHORTEST = 6
LONGEST = 2_000
"""Of a longer history, only so many of the latest values are used, or five seasons if that is more."""
LONGEST_ARIMA_SEASON = 53
TAIL_FREEDOM = 5
"""A model's intervals ignore that it may be wrong, or that the world may change, so real errors have heavier tails:
here Student's t. The degrees of freedom were set on holdouts cut from the training part of the M3 collection."""


def autoforecast(
    y: ArrayLike,
    season_length: int | None = None,
    *,
    negative: bool = False,
    interpolate: bool = False,
    calendar_model: Fitter | None = None,
) -> Fit:
    """A combination of ETS, two Theta models and ARIMA; or of Croston's family for mostly-zero data.

    Forecasts and bounds stay at zero or above when the history does, unless `negative` allows otherwise.
    `calendar_model` fits ARIMAX with a moving holiday, which takes over if the holiday has an effect.
    """
    series = as_series(y)
    require_length(series, 2, "A forecast")
    length, notes = resolve_length(series, season_length)
    recent = series[-max(LONGEST, 5 * length) :]
    recent = series if np.isnan(recent).all() else recent
    fit = calendar_model(series) if calendar_model else None
    if fit and np.any(fit.workings["holiday effect"]):
        notes += ("Used ARIMAX alone: the holiday has a clear effect, and no other method follows it as it moves.",)
        fit = replace(fit, parameters={"used": fit.method, **fit.parameters})
    else:
        notes += ("The holiday has no clear effect on this data, so it was not used.",) * bool(fit)
        notes += (f"Only the latest {len(recent):,} values were used.",) * (len(recent) < len(series))
        fit = _best_for(recent, length, interpolate)
    workings = {name: right_aligned(column, len(series)) for name, column in fit.workings.items()}
    fit = replace(
        fit,
        y=series,
        fitted=right_aligned(fit.fitted, len(series)),
        workings=workings,
        notes=(*notes, *fit.notes),
        season_length=length,
    )
    return fit if negative or np.nanmin(series) < 0 else _at_least_zero(fit)


def _best_for(y: Array, length: int, interpolate: bool) -> Fit:
    if np.nanmin(y) == np.nanmax(y) or len(y) < SHORTEST:
        reason = "never changes" if np.nanmin(y) == np.nanmax(y) else "is too short to show a pattern"
        notes = (f"The history {reason}, so the forecast is its last value.",)
        return replace(naive(y), parameters={"used": "Naive (last)"}, notes=notes)
    filled = fill_gaps(y)
    if is_intermittent(y) and not (has_season(filled, length) and seasonal_strength(filled, length) > STRONG_SEASON):
        members = {kind: croston(y, kind) for kind in ("SBA", "TSB")}
        note = "Many periods have no demand, so the forecast is the mean demand a period, by Croston's family."
        return replace(_median("Croston combination", members, note), bounds=members["TSB"].bounds)
    makers: dict[str, Callable[[], Fit]] = {
        "ETS": partial(_ets_blend, y, length, interpolate),
        "Theta": partial(theta, y, "dynamic", length, interpolate=interpolate),
        "Growth Theta": partial(_growth_theta, y, length, interpolate),
    }
    if length <= LONGEST_ARIMA_SEASON:
        makers["ARIMA"] = partial(arima, y, None, length)
    members = {}
    for name, make in makers.items():
        with contextlib.suppress(ForecastError):
            members[name] = make()
    listed = "; ".join(member.method for member in members.values())
    note = f"The forecast is the median of {len(members)} methods, since a combination is usually more accurate "
    note += f"than any one of them: {listed}."
    if 1 < length > len(y) / 2:
        note += f" The season of {length} was left out, because it takes two full seasons of history."
    return _median("Combination", members, note)


def _ets_blend(y: Array, length: int, interpolate: bool) -> Fit:
    """The best ETS model with no trend, a damped one and a straight one, each weighted by its precision.

    AICc tells the three apart poorly for what matters far ahead. exp(-AICc / n) is the inverse of a penalised
    error variance, so these are the weights of Bates and Granger (1969).
    """
    estimates = estimate_all(y, length, models_named("ZZZ"), {}, interpolate)[0]
    best = {(found.model.trend, found.model.damped): found for found in reversed(estimates) if np.isfinite(found.aicc)}
    chosen = sorted(best.values(), key=lambda found: found.aicc) or estimates[:1]
    fits = [as_fit(y, length, found) for found in chosen]
    weights = np.array([np.exp((chosen[0].aicc - found.aicc) / len(y)) if best else 1.0 for found in chosen])
    weights /= weights.sum()

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        lower, upper = np.tensordot(weights, np.array([fit.bounds(horizon, coverage) for fit in fits]), 1)
        return lower, upper

    name = "ETS " + " + ".join(f"{weight:.0%} {found.model.code}" for weight, found in zip(weights, chosen))
    fitted = weights @ np.array([fit.fitted for fit in fits])
    return Fit(name, y, fitted, {}, lambda horizon: weights @ np.array([fit.path(horizon) for fit in fits]), bounds)


def _growth_theta(y: Array, length: int, interpolate: bool) -> Fit:
    """The standard Theta model, on logs where there are any, so that its drift is a rate of growth."""
    if not is_positive(y):
        return theta(y, "standard", length, interpolate=interpolate)
    logs = np.log(y)
    seasonal = "additive" if has_season(fill_gaps(logs), length) else None
    fit = theta(logs, "standard", length if seasonal else 1, seasonal=seasonal, interpolate=interpolate)
    name = "Theta (standard) on logs"
    return Fit(name, y, np.exp(fit.fitted), {}, lambda horizon: np.exp(fit.path(horizon)), exponentiated(fit.bounds))


def _median(name: str, members: dict[str, Fit], note: str) -> Fit:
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


def _at_least_zero(fit: Fit) -> Fit:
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
