"""The ETS recursion and its likelihood, written as a sum of squares.

With relative errors the likelihood depends on n log(sum (e / F)^2) + 2 sum log F. That is n times the log of the
sum of squares of (e / F) G, where G is the geometric mean of the forecasts F.
"""

from typing import NamedTuple

import numpy as np

from xlforecast.engine.kernel import Array, kernel, lanes
from xlforecast.engine.optimise import minimise

ALPHA, BETA, GAMMA, PHI, LEVEL, TREND, SEASON = range(7)
"""The rows of a point."""


class Problem(NamedTuple):
    y: Array
    seen: Array
    """1 where the state learns from `y`, and 0 where the method carries its own forecast."""
    counted: Array
    point: Array
    rows: np.ndarray
    """The rows of `point` that are free. A free beta is a share of alpha, and a free gamma a share of 1 - alpha,
    which makes their usual limits a box. Where the indices are free, the last one balances the others."""
    relative: bool
    exponential: bool
    multiplicative: bool


@kernel
def expand(problem: Problem, values: Array) -> Array:
    """Whole points, one to a column, from the values of the free rows."""
    size, count = len(problem.point), values.shape[1]
    points = np.empty((size, count))
    for row in range(size):
        for k in lanes(count):
            points[row, k] = problem.point[row]
    for i, row in enumerate(problem.rows):
        for k in lanes(count):
            if row == BETA:
                points[row, k] = values[i, k] * points[ALPHA, k]
            elif row == GAMMA:
                points[row, k] = values[i, k] * (1 - points[ALPHA, k])
            else:
                points[row, k] = values[i, k]
            if row >= SEASON:
                points[size - 1, k] -= values[i, k] - problem.point[row]
    return points


@kernel
def run(problem: Problem, points: Array, out: Array, trace: Array) -> None:
    """Fill `out` with each point's forecasts, and `trace`, if it has rows, with the first point's states."""
    count, length = points.shape[1], len(points) - SEASON
    level, trend, base, shift = points[LEVEL].copy(), points[TREND].copy(), np.empty(count), np.empty(count)
    season, j = points[SEASON:].copy(), 0
    for t in range(len(problem.y)):
        y, seen = problem.y[t], problem.seen[t]
        if problem.exponential:
            for k in lanes(count):
                trend[k] = trend[k] ** points[PHI, k]
                base[k] = level[k] * trend[k]
        else:
            for k in lanes(count):
                trend[k] *= points[PHI, k]
                base[k] = level[k] + trend[k]
        if problem.multiplicative:
            for k in lanes(count):
                out[t, k] = base[k] * season[j, k]
                shift[k] = (y - out[t, k]) * seen / season[j, k]
                season[j, k] *= 1 + points[GAMMA, k] * shift[k] / base[k]
        else:
            for k in lanes(count):
                out[t, k] = base[k] + season[j, k]
                shift[k] = (y - out[t, k]) * seen
                season[j, k] += points[GAMMA, k] * shift[k]
        for k in lanes(count):
            trend[k] += points[BETA, k] * (shift[k] / level[k] if problem.exponential else shift[k])
            level[k] = base[k] + points[ALPHA, k] * shift[k]
        if len(trace):
            trace[0, t], trace[1, t], trace[2, t] = level[0], trend[0], season[j, 0]
        j = j + 1 if j + 1 < length else 0


@kernel
def _residuals(problem: Problem, values: Array, out: Array) -> None:
    count, n = values.shape[1], len(out)
    run(problem, expand(problem, values), out, np.empty((0, 0)))
    product, logs, counted = np.ones(count), np.zeros(count), 0.0
    for t in range(n):
        y, weight = problem.y[t], problem.counted[t]
        counted += weight
        if problem.relative and weight:
            for k in lanes(count):
                product[k] *= np.maximum(out[t, k], 0.0)
                out[t, k] = y / out[t, k] - 1
        else:
            for k in lanes(count):
                out[t, k] = (y - out[t, k]) * weight
        if problem.relative and (t % 16 == 15 or t == n - 1):  # one log for many forecasts: logs are slow
            for i in range(count):
                logs[i] += np.log(product[i]) if product[i] > 0 else np.nan
                product[i] = 1.0
    if problem.relative:
        for i in range(count):
            product[i] = np.exp(logs[i] / counted)
        for t in range(n):
            for k in lanes(count):
                out[t, k] *= product[k]


@kernel
def maximise_likelihood(problem: Problem, start: Array, lower: Array, upper: Array) -> tuple[Array, float, bool]:
    """The best values of the free rows, their sum of squares, and whether the search converged."""
    return minimise(_residuals, problem, start, lower, upper, len(problem.y), 1e-5, 200)
