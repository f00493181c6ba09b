"""The one recursion behind SES, Brown, Holt and Winters, stepping many candidates through time together.

With base B = L + phi T and one-step error e, the textbook equations are, in error-correction form:

    no season, additive:  L = B + alpha e        T = phi T + alpha beta e        S = S + gamma (1 - alpha) e
    multiplicative:       L = B + alpha e / S    T = phi T + alpha beta e / S    S = S + gamma (y / L - S)

SES has beta = 0 and T = 0. Brown's method is Holt's with alpha (2 - alpha) and alpha / (2 - alpha).
"""

from typing import NamedTuple

import numpy as np

from xlforecast.engine.kernel import COMPILED, Array, inlined, kernel, lanes

CONSTANTS = ("alpha", "beta", "gamma", "phi")
ALPHA, BETA, GAMMA, PHI, LEVEL, TREND, SEASON = range(7)
"""The rows of a candidate. One with four rows takes its starting state from the problem."""
FORECAST, SCORE = 6, 7
NO_SEASON, ADDITIVE, MULTIPLICATIVE = range(3)

BLOCK = 64 if COMPILED else 4096
"""Candidates stepped together: few enough for the processor's cache, or enough to hide numpy's overhead."""


class Problem(NamedTuple):
    """The observations from the first error on, in units near 1."""

    y: Array
    seen: Array
    """1 where the state learns from `y`, and 0 in a gap, where the method carries its own forecast."""
    weight: Array
    """What each error is multiplied by in the score."""
    state: Array
    """Level, trend and the seasonal indices, before the first observation."""
    squared: bool
    multiplicative: bool
    brown: bool


@inlined
def _step(
    work: Array,
    season: Array,
    j: int,
    count: int,
    y: float,
    seen: float,
    square: float,
    size: float,
    kind: int,
    plain: bool,
) -> None:
    """One period for every candidate. The error scores `square` times its square, plus `size` times its size.

    Callers give `kind` and `plain` as constants, so that the compiler makes a lean loop for each. A `plain` step is
    undamped, has no gap, is scored by its square alone, and keeps no forecast.
    """
    for k in lanes(count):
        slope = work[TREND, k] if plain else work[PHI, k] * work[TREND, k]
        base = forecast = work[LEVEL, k] + slope
        if kind != NO_SEASON:
            forecast = base * season[j, k] if kind == MULTIPLICATIVE else base + season[j, k]
        error = y - forecast if plain else (y - forecast) * seen
        adjusted = error / season[j, k] if kind == MULTIPLICATIVE else error
        level = base + work[ALPHA, k] * adjusted
        work[LEVEL, k], work[TREND, k] = level, slope + work[BETA, k] * adjusted
        if kind == MULTIPLICATIVE:
            season[j, k] += (work[GAMMA, k] if plain else work[GAMMA, k] * seen) * (y / level - season[j, k])
        elif kind == ADDITIVE:
            season[j, k] += work[GAMMA, k] * error
        if plain:
            work[SCORE, k] += error * (square * error)
        else:
            work[SCORE, k] += abs(error) * (square * abs(error) + size)
            work[FORECAST, k] = forecast


@kernel
def run(problem: Problem, points: Array, scores: Array, trace: Array) -> None:
    """Put the score of each column of `points` in `scores`, with infinity where the recursion breaks down.

    `trace[0, t, k]` receives candidate k's forecast for time t, if `trace` has any layers; layers 1 to 3, if it
    has them, receive the level, trend and seasonal index after time t.
    """
    length, values, seen, weight = len(problem.state) - 2, problem.y, problem.seen, problem.weight
    work, season = np.empty((8, BLOCK)), np.empty((max(length, 1), BLOCK))
    for first in range(0, points.shape[1], BLOCK):
        count, plain = min(BLOCK, points.shape[1] - first), problem.squared and len(trace) == 0
        for i in range(count):
            alpha, beta = points[ALPHA, first + i], points[BETA, first + i]
            if problem.brown:
                alpha, beta = alpha * (2 - alpha), alpha / (2 - alpha)
            work[ALPHA, i], work[BETA, i], work[PHI, i] = alpha, alpha * beta, points[PHI, first + i]
            work[GAMMA, i] = points[GAMMA, first + i] * (1.0 if problem.multiplicative else 1 - alpha)
            work[SCORE, i], season[0, i], plain = 0.0, 0.0, plain and work[PHI, i] == 1
        for j in range(length + 2):
            for i in range(count):
                value = points[LEVEL + j, first + i] if len(points) > LEVEL else problem.state[j]
                if j < 2:
                    work[LEVEL + j, i] = value
                else:
                    season[j - 2, i] = value
        j = 0
        for t in range(len(values)):
            square, size = (weight[t], 0.0) if problem.squared else (0.0, weight[t])
            if plain and seen[t]:
                if problem.multiplicative:
                    _step(work, season, j, count, values[t], 1.0, square, size, MULTIPLICATIVE, True)
                elif length:
                    _step(work, season, j, count, values[t], 1.0, square, size, ADDITIVE, True)
                else:
                    _step(work, season, j, count, values[t], 1.0, square, size, NO_SEASON, True)
            elif problem.multiplicative:
                _step(work, season, j, count, values[t], seen[t], square, size, MULTIPLICATIVE, False)
            else:
                _step(work, season, j, count, values[t], seen[t], square, size, ADDITIVE, False)
            for i in range(count if len(trace) else 0):
                trace[0, t, first + i] = work[FORECAST, i]
                if len(trace) > 1:
                    trace[1, t, first + i], trace[2, t, first + i] = work[LEVEL, i], work[TREND, i]
                    trace[3, t, first + i] = season[j, i]
            j = j + 1 if j + 1 < length else 0
        for i in range(count):
            scores[first + i] = work[SCORE, i] if work[SCORE, i] < np.inf else np.inf


@kernel
def workings(problem: Problem, constants: Array, n: int, unit: float) -> tuple[Array, bool]:
    """Rows of forecast, level, trend and index for all `n` periods, in the data's units; and whether they are sound."""
    first, length = n - len(problem.y), len(problem.state) - 2
    trace, rows, sound = np.empty((4, len(problem.y), 1)), np.full((4, n), np.nan), True
    run(problem, constants.reshape((4, 1)), np.empty(1), trace)
    for row in range(4):
        scale = 1.0 if row == 3 and problem.multiplicative else unit
        for t in range(first, n):
            rows[row, t], sound = trace[row, t - first, 0] * scale, sound and abs(trace[row, t - first, 0]) < 1e50
        if first and row in (1, 2):
            rows[row, first - 1] = problem.state[row - 1] * scale
        for j in range(length if first and row == 3 else 0):
            rows[row, j] = problem.state[2 + j] * scale
    return rows, sound


@kernel
def score(problem: Problem, points: Array) -> Array:
    """The criterion for each column of `points`. Rounding noise around a perfect fit counts as zero."""
    scores = np.empty(points.shape[1])
    run(problem, points, scores, np.empty((0, 0, 0)))
    for k in range(len(scores)):
        if scores[k] < (1e-29 if problem.squared else 3e-15):
            scores[k] = 0.0
    return scores
