"""The automatic forecast: the middle of four different methods' forecasts.

Combinations beat their members in forecasting competitions, and a median also shrugs off one member that goes
astray (Petropoulos and Svetunkov, 2020). No weight here is fitted to a collection of series.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.engine.arima.choose import STRONG_SEASON, seasonal_strength
from xlforecast.engine.auto.combine import at_least_zero, closed_when_always_zero, leaning_on_last_season, median
from xlforecast.engine.auto.members import fit_members
from xlforecast.engine.fit import Fit, Fitter
from xlforecast.engine.harmonics import MOST_TERMS, find_pattern
from xlforecast.engine.intermittent import active_span, croston, is_intermittent
from xlforecast.engine.kernel import Array
from xlforecast.engine.naive import naive
from xlforecast.engine.season import is_clear, resolve_length
from xlforecast.engine.series import as_series, fill_gaps, require_length, right_aligned
from xlforecast.engine.theta import has_season

SHORTEST = 6
LONGEST = 2_000
"""Of a longer history, only so many of the latest values are used, or five seasons if that is more."""
SILENCE = 8
"""Demand has stopped after so many zeros that chance cannot explain, or a shorter season of them; for hours, a week."""
SURPRISE = 2
"""A last error so many times the largest before it gets a note."""


def autoforecast(
    y: ArrayLike,
    season_length: int | None = None,
    *,
    negative: bool = False,
    interpolate: bool = False,
    longer_season: float | None = None,
    calendar_model: Fitter | None = None,
) -> Fit:
    """A combination of ETS, two Theta models and ARIMA; or of Croston's family for mostly-zero data.

    Forecasts and bounds stay at zero or above when the history does, unless `negative` allows otherwise.
    `longer_season` is used too if the history shows it: 168 for hours, or 365.25 for days.
    `calendar_model` fits ARIMAX with a moving holiday, which takes over if the holiday has an effect.
    """
    series = as_series(y)
    require_length(series, 2, "A forecast")
    length, notes = resolve_length(series, season_length)
    fit = calendar_model(series) if calendar_model else None
    if fit and np.any(fit.workings["holiday effect"]):
        notes += ("Used ARIMAX alone: the holiday has a clear effect, and no other method follows it as it moves.",)
        fit = replace(fit, parameters={"used": fit.method, **fit.parameters})
    else:
        notes += ("The holiday has no clear effect on this data, so it was not used.",) * bool(fit)
        week = int(longer_season) if longer_season and longer_season % length == 0 else 0
        silence = week or min(length, SILENCE)
        if week and is_clear(series, week, length):
            length, longer_season = week, None
            notes += (f"The pattern repeats every {length} periods. To keep to a shorter one, give season_length.",)
        recent, why = _recent(series, length)
        stopped = len(recent) - active_span(recent)[1] >= silence  # an old season would bring the demand back
        method = partial(_best_for, length=1 if stopped else length, interpolate=interpolate)
        steady = not stopped and not is_intermittent(recent)
        if longer_season and steady and (pattern := find_pattern(recent, longer_season, length)):
            why += (f"A second season, of {longer_season:g}, was used too. To leave it out, give season_length.",)
            fit = pattern.around(method, recent)
        else:
            fit = method(recent)
        notes += why
    workings = {name: right_aligned(column, len(series)) for name, column in fit.workings.items()}
    fit = replace(
        fit,
        y=series,
        fitted=right_aligned(fit.fitted, len(series)),
        workings=workings,
        notes=(*notes, *fit.notes, *_surprise(fit)),
        season_length=length,
    )
    return fit if negative or np.nanmin(series) < 0 else at_least_zero(fit)


def _recent(y: Array, length: int) -> tuple[Array, tuple[str, ...]]:
    """The part of the history that bears on the future, and a note if that is not all of it."""
    start, _ = active_span(y)
    if start:
        y = y[start:]
    recent = y[-max(LONGEST, 5 * length) :]
    if len(recent) < len(y) and not np.isnan(recent).all():
        return recent, (f"Only the latest {len(recent):,} values were used.",)
    return y, (f"The first {start:,} periods, all zero, were left out as being before the launch.",) * bool(start)


def _surprise(fit: Fit) -> tuple[str, ...]:
    errors = np.abs(fit.errors[~np.isnan(fit.errors)])
    if len(errors) < 2 * SHORTEST or errors[-1] <= SURPRISE * errors[:-1].max() + 1e-6 * np.nanmax(np.abs(fit.y)):
        return ()
    return (
        "The last value is far from what the rest of the history suggested, and the forecast leans on it. "
        "If it is a one-off, or its period is not over yet, correct it or leave it out.",
    )


def _best_for(y: Array, length: int, interpolate: bool) -> Fit:
    if np.nanmin(y) == np.nanmax(y) or len(y) < SHORTEST:
        reason = "never changes" if np.nanmin(y) == np.nanmax(y) else "is too short to show a pattern"
        notes = (f"The history {reason}, so the forecast is its last value.",)
        return replace(naive(y), parameters={"used": "Naive (last)"}, notes=notes)
    filled = fill_gaps(y)
    seasonal = has_season(filled, length)
    pattern = None if seasonal and length > MOST_TERMS else find_pattern(y, length)
    seasonal = seasonal or pattern is not None
    if is_intermittent(y) and not (seasonal and seasonal_strength(filled, length) > STRONG_SEASON):
        return _intermittent(y)

    members = fit_members(y, length, pattern, interpolate)
    listed = "; ".join(member.method for member in members.values())
    note = f"The forecast is the median of {len(members)} methods, since a combination is usually more accurate "
    note += f"than any one of them: {listed}."
    if 1 < length > len(y) / 2:
        note += f" The season of {length} could not be fitted, because that takes two full seasons of history."
    elif pattern:
        note += f" Each follows the season of {length}."
    elif length > 1 and not seasonal:
        note += f" There is no clear season of {length}."
    fit = median("Combination", members, note)
    if 1 < length <= len(y) < 2 * length and filled.all():
        return leaning_on_last_season(fit, length)
    return closed_when_always_zero(fit, length) if seasonal else fit


def _intermittent(y: Array) -> Fit:
    stopped = active_span(y)[1] < len(y)
    members = {kind: croston(y, kind) for kind in (("TSB",) if stopped else ("SBA", "TSB"))}
    note = "Many periods have no demand, so the forecast is the mean demand a period, by Croston's family."
    note += " The demand seems to have stopped, so only TSB, which fades to zero, is used." * stopped

    def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
        each = np.array([member.bounds(horizon, coverage) for member in members.values()])
        return each[:, 0].min(axis=0), each[:, 1].max(axis=0)

    return replace(median("Croston combination", members, note), bounds=bounds)
