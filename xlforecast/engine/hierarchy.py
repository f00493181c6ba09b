"""Forecasts that add up: a total, its groups and their bottom series, by top-down, bottom-up or MinT."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.engine import limits
from xlforecast.engine.errors import ForecastError, InputError, RangeError, TooLittleDataError, choose, quote
from xlforecast.engine.evaluation import holdout_for
from xlforecast.engine.fit import Fit, Fitter, Forecast
from xlforecast.engine.intervals import quantile, symmetric
from xlforecast.engine.kernel import Array
from xlforecast.engine.series import as_series, fill_gaps, unit_of

APPROACHES = ("top-down", "bottom-up", "mint")
TOTAL = "Total"


@dataclass(frozen=True, eq=False)
class Tree:
    """The total, then the groups level by level, then the bottom series."""

    names: tuple[str, ...]
    levels: tuple[int, ...]
    summing: Array
    """One row a node, with 1 for each bottom series that it holds."""

    @classmethod
    def of(cls, names: list[str]) -> "Tree":
        """From the names of the bottom series, in which "/" parts a group from its members."""
        limits.within("The number of bottom series", len(names), 2, limits.HIERARCHY_SERIES)
        paths = [tuple(part.strip() for part in name.split("/")) for name in names]
        groups = list(
            dict.fromkeys(path[:depth] for depth in range(max(map(len, paths))) for path in paths if depth < len(path))
        )
        nodes = [*groups, *paths]
        labels = ["/".join(node) if node else TOTAL for node in nodes]
        if len(set(labels)) < len(labels):
            twice = next(label for i, label in enumerate(labels) if label in labels[:i])
            raise InputError(f"{quote(twice)} names two parts of the hierarchy. Give only bottom series, each once.")
        summing = np.vstack([[[path[: len(group)] == group for path in paths] for group in groups], np.eye(len(paths))])
        bottom = max(map(len, paths))
        return cls(tuple(labels), (*map(len, groups), *[bottom] * len(paths)), summing)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """A fit for every node, by name, whose forecasts add up; and each node's level, from 0 for the total."""

    fits: Mapping[str, Fit]
    levels: Mapping[str, int]
    parameters: Mapping[str, float | str]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class LevelAccuracy:
    """The mean of the held-out RMSEs of a level's series: reconciled, and each forecast alone."""

    level: int
    reconciled: float
    alone: float


def _table(bottom: Mapping[str, ArrayLike]) -> Array:
    rows = [as_series(values) for values in bottom.values()]
    if len({len(row) for row in rows}) > 1:
        raise InputError("The bottom series differ in length. Give each a value, or a gap, for every period.")
    return np.array(rows)


def _history(tree: Tree, table: Array) -> Array:
    """Every node's values. A group's are sums of interpolated members; a bottom series keeps its gaps."""
    sums = tree.summing[: -len(table)] @ np.array([fill_gaps(as_series(row)) for row in table])
    return np.vstack([sums, table])


def _fit_node(method: Fitter, name: str, y: Array) -> Fit:
    try:
        return method(y)
    except ForecastError as error:
        raise type(error)(f"In the series {quote(name)}: {error}") from error


def hierarchy(
    bottom: Mapping[str, ArrayLike],
    method: Fitter,
    approach: str = "top-down",
    *,
    proportions: int = 2,
    window: int | None = None,
) -> Hierarchy:
    """Forecast the series in `bottom`, named as in "Java/Bandung", with their groups and total.

    Top-down splits the total by the last `window` periods (None for all): `proportions` 1 takes the mean of the
    shares, and 2 the share of the means. MinT (Wickramasuriya, Athanasopoulos and Hyndman, 2019) forecasts every
    node, and blends the forecasts by the shrunk covariance of their errors.
    """
    tree, approach = Tree.of(list(bottom)), choose("approach", approach, APPROACHES)
    history, count = _history(tree, _table(bottom)), len(bottom)
    nodes = range(len(tree.names))
    sources = {"top-down": nodes[:1], "bottom-up": nodes[-count:], "mint": nodes}[approach]
    bases = [_fit_node(method, tree.names[i], history[i]) for i in sources]
    parameters: dict[str, float | str] = {"approach": approach}
    notes = list(dict.fromkeys(bases[0].notes)) if approach == "top-down" else []
    split_error = np.zeros(len(nodes))
    correlation, spread, shrinkage = _shrunk_correlation(np.array([base.errors for base in bases]), approach == "mint")
    if approach == "top-down":
        filled = np.array([fill_gaps(row) for row in history])
        recent = filled[:, -limits.within("window", window, 1, limits.VALUES) :] if window is not None else filled
        shares = _shares(recent[-count:], limits.within("proportions", proportions, 1, 2))
        weights = shares[:, None]
        parameters |= {"method": bases[0].method, "proportions": proportions, "window": recent.shape[1]}
        parameters |= {f"share {name}": float(share) for name, share in zip(tree.names[-count:], shares)}
        judged = filled[:, -max(2 * recent.shape[1], 8) :]
        split_error = np.hypot.reduce(judged - tree.summing @ weights * judged[0], axis=1) / np.sqrt(judged.shape[1])
        notes.append(f"The total is split by type {proportions} proportions of the last {recent.shape[1]} periods.")
    elif approach == "bottom-up":
        weights = np.eye(count)
        notes.append("Each bottom series is forecast alone, and the groups and total are their sums.")
    else:
        weighted = np.linalg.solve(correlation + 1e-10 * np.eye(len(nodes)), tree.summing / spread[:, None])
        weights = np.linalg.solve(weighted.T @ (tree.summing / spread[:, None]), weighted.T / spread)
        parameters["shrinkage"] = shrinkage
        notes.append(f"Every node is forecast, and MinT reconciles them with a shrinkage of {shrinkage:.2f}.")
    fits = _reconciled(tree, history, bases, tree.summing @ weights, correlation, split_error, approach)
    return Hierarchy(fits, dict(zip(tree.names, tree.levels)), parameters, tuple(notes))


def _shares(recent: Array, proportions: int) -> Array:
    totals = recent.sum(axis=0)
    if not totals.any() or (proportions == 2 and totals.sum() == 0):
        raise RangeError("The total is zero over the window, so it has no shares. Use approach=bottom-up.")
    return (
        (recent[:, totals != 0] / totals[totals != 0]).mean(axis=1)
        if proportions == 1
        else recent.sum(axis=1) / totals.sum()
    )


def _shrunk_correlation(errors: Array, needed: bool) -> tuple[Array, Array, float]:
    """The errors' correlations, shrunk towards zero (Schaefer and Strimmer, 2005); their spreads; the shrinkage."""
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    count, n = errors.shape
    if n < 3:
        if needed:
            raise TooLittleDataError("MinT needs three periods with an error for every series. Use approach=bottom-up.")
        return np.eye(count), np.ones(count), 1.0
    centred = (errors - errors.mean(axis=1, keepdims=True)) / unit_of(errors.ravel())
    spread = centred.std(axis=1)
    spread = np.maximum(spread, 1e-6 * spread.max() or 1.0)
    standard = centred / spread[:, None]
    correlation = standard @ standard.T / n
    noise = (standard**2 @ (standard**2).T / n - correlation**2) / (n - 1)
    off = ~np.eye(count, dtype=bool)
    signal = (correlation[off] ** 2).sum()
    shrinkage = float(np.clip(noise[off].sum() / signal, 0, 1)) if signal else 1.0
    return np.where(off, (1 - shrinkage) * correlation, 1.0), spread, shrinkage


def _reconciled(
    tree: Tree, history: Array, bases: list[Fit], blend: Array, correlation: Array, split_error: Array, approach: str
) -> dict[str, Fit]:
    """Each node's fit. Its variance blends those of the base forecasts, and adds the error of a top-down split."""

    @cache
    def paths(horizon: int) -> Array:
        return blend @ np.array([base.predict(horizon) for base in bases])

    @cache
    def forecasts(horizon: int) -> list[Forecast]:
        return [base.forecast(horizon, 95) for base in bases]

    @cache
    def deviations(horizon: int) -> Array:
        return np.array([ahead.upper - ahead.lower for ahead in forecasts(horizon)]) / (2 * quantile(0.95))

    @cache
    def never_negative(horizon: int) -> bool:
        return bool(np.nanmin(history) >= 0 and all(ahead.lower.min() >= 0 for ahead in forecasts(horizon)))

    fitted = np.array([base.fitted for base in bases])

    def node(i: int) -> Fit:
        used = np.flatnonzero(blend[i])

        def path(horizon: int) -> Array:
            return paths(horizon)[i].copy()

        def deviation(horizon: int) -> Array:
            parts = blend[i, used, None] * deviations(horizon)[used]
            variance = (parts * (correlation[np.ix_(used, used)] @ parts)).sum(axis=0)
            return np.hypot(np.sqrt(np.maximum(variance, 0)), split_error[i])

        def bounds(horizon: int, coverage: float) -> tuple[Array, Array]:
            if len(used) == 1 and abs(blend[i, used[0]] - 1) < 1e-12:
                return bases[used[0]].bounds(horizon, coverage)
            lower, upper = symmetric(path, deviation)(horizon, coverage)
            return np.maximum(lower, np.minimum(path(horizon), 0.0)) if never_negative(horizon) else lower, upper

        name = f"{bases[used[0]].method}, {approach}" if len(used) == 1 else approach.replace("mint", "MinT")
        one_step = blend[i, used] @ fitted[used]
        return Fit(name, history[i].copy(), one_step, {}, path, bounds, season_length=bases[0].season_length)

    return {name: node(i) for i, name in enumerate(tree.names)}


def hierarchy_accuracy(
    bottom: Mapping[str, ArrayLike],
    method: Fitter,
    approach: str = "top-down",
    *,
    proportions: int = 2,
    window: int | None = None,
    holdout: int | None = None,
    season_length: int = 1,
) -> tuple[int, list[LevelAccuracy]]:
    """The number of periods held out, and the accuracy on them, level by level."""
    tree, table = Tree.of(list(bottom)), _table(bottom)
    holdout = holdout_for(table.shape[1], season_length, holdout)
    training, actual = table[:, :-holdout], _history(tree, table)[:, -holdout:]
    remembered = cache(lambda values: method(np.frombuffer(values)))

    def once(y: Array) -> Fit:
        return remembered(y.tobytes())

    fits = hierarchy(dict(zip(bottom, training)), once, approach, proportions=proportions, window=window).fits
    alone = [_fit_node(once, name, y) for name, y in zip(tree.names, _history(tree, training))]
    levels, seen = np.array(tree.levels), ~np.isnan(actual)

    def by_level(level: int, these: list[Fit]) -> float:
        rows = np.flatnonzero((levels == level) & seen.any(axis=1))
        return float(np.mean([np.sqrt(np.nanmean((actual[i] - these[i].predict(holdout)) ** 2)) for i in rows]))

    reconciled = list(fits.values())
    return holdout, [LevelAccuracy(k, by_level(k, reconciled), by_level(k, alone)) for k in sorted(set(tree.levels))]
