"""ARIMAX as a method: builds the menu of regressors, fits it, and reports both levels of the holiday model."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.engine import limits
from xlforecast.engine.arima.model import TRANSFORMS, Column, Model, read_order, use_log
from xlforecast.engine.arimax.dates import listed_holiday, named_holiday
from xlforecast.engine.arimax.effects import FEWEST_PLACES, FREQUENCIES, REACH, Calendar, Effects, set_name
from xlforecast.engine.arimax.outliers import Outlier, outlier_column
from xlforecast.engine.arimax.selection import Menu, Terms, affordable, pilot, select, suits_logs
from xlforecast.engine.errors import InputError, TooLittleDataError, choose
from xlforecast.engine.fit import Fit
from xlforecast.engine.kernel import Array
from xlforecast.engine.series import as_series, fill_gaps, is_positive, require_length

LONGEST_DUMMY_SEASON = 24
HARMONICS = 6
"""A longer season is drawn with this many sine waves, instead of a dummy for each period."""
YEARS_AHEAD = 60


def arimax(
    y: ArrayLike,
    holiday: str | Iterable[dt.date] | None = None,
    regressors: Mapping[str, ArrayLike] | None = None,
    order: str | None = None,
    season_length: int | None = None,
    *,
    start: dt.date | None = None,
    frequency: str = "monthly",
    country: str | None = None,
    transform: str = "auto",
    outliers: str | Sequence[Outlier] = "auto",
    ar_lags: Sequence[float] | None = None,
    ma_lags: Sequence[float] | None = None,
) -> Fit:
    """Regression with ARIMA errors on a trend, the season, outliers, `regressors` and a moving holiday.

    `holiday` is a name or a list of dates, and needs `start`, the date of the first value. Each regressor covers
    the history and the horizon. `outliers` is "auto", "none", or pairs such as ("LS", 48), counted from 0.
    """
    series = as_series(y)
    require_length(series, 10, "ARIMAX")
    n, values = len(series), fill_gaps(series)
    calendar = Calendar(start, choose("frequency", frequency, FREQUENCIES)) if start else None
    if calendar and season_length is None:
        season_length = FREQUENCIES[calendar.frequency][2]
    given, length, notes = read_order(series, order, season_length, ar_lags, ma_lags)
    if given and season_length is None and not given.is_seasonal:
        length = read_order(series, None, None, None, None)[1]
    effects = _effects(holiday, country, calendar, n)
    offsets = sorted(REACH[effects.calendar.frequency], key=abs) if effects else []
    label = calendar.label if calendar else lambda index: str(index + 1)

    optional: dict[str, Terms] = {"trend": {"trend": lambda count: np.arange(1.0, count + 1)}}
    touched: set[int] = set()
    if effects:
        optional |= {set_name(offset): effects.line(offset, n) for offset in offsets}
        touched = {int(period) for offset in offsets for period in effects.places(offset, n)[0]}
    if 1 < length <= n // 2:
        optional["season"] = _season_terms(length)
    listed = [] if isinstance(outliers, str) else [(kind, index) for kind, index in outliers if index < n]
    required = {f"{kind} {label(index)}": outlier_column((kind, index)) for kind, index in listed}
    required |= _user_terms(regressors or {}, n, {name for group in optional.values() for name in group})
    menu = affordable(Menu(values, required, optional, label, frozenset(touched)), given or pilot(0, length))

    if choose("transform", transform, TRANSFORMS) == "auto":
        log = is_positive(values) and suits_logs(menu, given or pilot(0, length))
    else:
        log = use_log(series, transform, length)
    search = isinstance(outliers, str) and choose("outliers", outliers, ("auto", "none")) == "auto"
    menu = replace(menu, values=np.log(values)) if log else menu
    model, menu = select(menu, given, length, search, list(map(set_name, offsets)))
    notes.append(
        f"Of the terms tried ({', '.join(optional)}), these earned their place: {', '.join(menu.optional) or 'none'}."
    )
    if menu.found:
        found = ", ".join(f"{kind} {label(index)}" for kind, index in sorted(menu.found, key=lambda pair: pair[1]))
        notes.append(f"Found level shifts (LS) or one-off outliers (AO): {found}.")
    if effects is None:
        return model.as_fit("ARIMAX", series, log, length, notes, model.full_deviation, model.freedom)
    kept = [offset for offset in sorted(offsets) if f"{set_name(offset)} intercept" in model.design.columns]
    return _with_holiday(model, effects, kept, series, log, length, notes)


def _effects(
    holiday: str | Iterable[dt.date] | None, country: str | None, calendar: Calendar | None, n: int
) -> Effects | None:
    if country is not None and not isinstance(holiday, str):
        raise InputError("country picks the dates of a named holiday. Name one, or leave country out.")
    if holiday is None:
        return None
    if calendar is None:
        raise InputError("A holiday needs dates. Put a monthly, quarterly, weekly or daily timeline before the values.")
    first, end = calendar.edges(0, n + 1)[[0, -1]]
    if isinstance(holiday, str):
        dates = named_holiday(holiday, country, first.item().year, end.item().year + YEARS_AHEAD)
    else:
        dates = listed_holiday(holiday)
    dates.require_cover(first, end)
    effects = Effects(calendar, dates)
    if not len(effects.places(0, n)[0]):
        raise TooLittleDataError("The holiday never falls in the history, so its effect is unknown. Add history.")
    return effects


def _season_terms(length: int) -> Terms:
    def dummy(place: int) -> Column:
        return lambda count: (np.arange(count) % length == place).astype(np.float64)

    def wave(k: int, phase: float) -> Column:
        cycle = 365.25 / 7 if length == 52 else length
        return lambda count: np.sin(2 * np.pi * k * np.arange(count) / cycle + phase)

    if length <= LONGEST_DUMMY_SEASON:
        return {f"season{place + 1}": dummy(place) for place in range(1, length)}
    phases = {"sin": 0.0, "cos": np.pi / 2}
    return {f"{name}{k}": wave(k, phase) for k in range(1, HARMONICS + 1) for name, phase in phases.items()}


def _user_terms(regressors: Mapping[str, ArrayLike], n: int, taken: set[str]) -> Terms:
    limits.within("The number of regressors", len(regressors), 0, limits.REGRESSORS)

    def covering(name: str, values: Array) -> Column:
        known = int(np.append(np.isnan(values), True).argmax())

        def column(count: int) -> Array:
            if count > known:
                raise TooLittleDataError(
                    f"The regressor {name} has no value for period {known + 1}, but the history and horizon run to "
                    f"period {count}. Fill it in{', or shorten the horizon' * (known > n)}."
                )
            return values[:count]

        return column

    reserved = taken | {"intercept", "order", "sigma2", "transform"}
    return {
        f"{name} (regressor)" if name in reserved else name: covering(name, as_series(values))
        for name, values in regressors.items()
    }


def _with_holiday(
    model: Model, effects: Effects, offsets: list[int], y: Array, log: bool, length: int, notes: list[str]
) -> Fit:
    """Adds level one, and the scatter of its coefficients about level two, to the fit and its intervals.

    Level two's lines were estimated with the other terms. That gives exactly the generalised least-squares lines
    through level one's coefficients, and spends two coefficients a set instead of one for every j.
    """
    n, design, slopes = len(y), model.design, model.slopes
    level_one: dict[str, float] = {}
    scatter: dict[int, float] = {}
    dummies = {name: column for offset in offsets for name, column in effects.dummies(offset, n).items()}
    if dummies:
        rows = np.array([*(column(n) for column in dummies.values()), model.noise])
        about_lines = model.estimate.regression(model.estimate.order.difference(rows))
        own_errors = about_lines.unbiased_variance * np.diag(about_lines.inverse)
        names = list(dummies)
        for offset in offsets:
            name = set_name(offset)
            own = [names.index(dummy) for dummy in effects.dummies(offset, n)]
            for i in own:
                line = slopes[f"{name} intercept"] + slopes.get(f"{name} slope", 0) * int(names[i].partition("=")[2])
                level_one[names[i]] = line + float(about_lines.slopes[i]) * design.unit
            spare = max(len(own) - 1 - (f"{name} slope" in slopes), 1)
            excess = (about_lines.slopes[own] ** 2).sum() / spare - own_errors[own].mean()
            scatter[offset] = max(float(excess), 0.0) ** 0.5 * design.unit

    def require_dates(horizon: int) -> None:
        effects.holiday.require_cover(*effects.calendar.edges(0, n + horizon + 1)[[0, -1]])

    def deviation(horizon: int) -> Array:
        spread = model.full_deviation(horizon)
        for offset, extra in scatter.items():
            periods = effects.places(offset, n + horizon)[0] - n
            spread[periods[periods >= 0]] = np.hypot(spread[periods[periods >= 0]], extra)
        return spread

    notes.append(effects.holiday.note)
    if len(effects.places(0, n)[0]) < FEWEST_PLACES:
        notes.append("The holiday has come fewer than three times, so it is hard to tell from the season. Take care.")
    if not offsets:
        notes.append("The holiday has no clear effect on this data, so the forecast does not use it.")
    elif effects.calendar.frequency == "daily":
        notes.append("On daily data the holiday has one effect for each day from 7 before it to 7 after.")
    elif not any(f"{set_name(offset)} slope" in slopes for offset in offsets):
        notes.append(f"Level two needs the holiday on {FEWEST_PLACES} different days, so its mean effect is used.")
    else:
        notes.append("The holiday's effect is intercept + slope * j, where j days of its period come before it.")
    fit = model.as_fit("ARIMAX", y, log, length, notes, deviation, model.freedom)

    def path(horizon: int) -> Array:
        require_dates(horizon)
        return fit.path(horizon)

    lines = [(name, column) for offset in offsets for name, column in effects.line(offset, n).items() if name in slopes]
    effect = sum((slopes[name] * column(n) for name, column in lines), np.zeros(n))
    scatters = {f"{set_name(offset)} scatter": extra for offset, extra in scatter.items()}
    parameters, workings = {**fit.parameters, **scatters, **level_one}, {**fit.workings, "holiday effect": effect}
    return replace(fit, path=path, parameters=parameters, workings=workings)
