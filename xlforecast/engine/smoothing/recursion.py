"""The one recursion behind SES, Brown, Holt and Winters, stepping many candidates through time together.

With base B = L + phi T and one-step error e, the textbook equations are, in error-correction form:

    no season, additive:  L = B + alpha e        T = phi T + alpha beta e        S = S + gamma (1 - alpha) e
    multiplicative:       L = B + alpha e / S    T = phi T + alpha beta e / S    S = S + gamma (y / L - S)

SES has beta = 0 and T = 0. Brown's method is Holt's with alpha (2 - alpha) and alpha / (2 - alpha).
"""

from typing import NamedTuple

import numpy as np

from xlforecast.engine.kernel import COMPILED, Array, kernel, lanes

CONSTANTS = ("alpha", "beta", "gamma", "phi")
ALPHA, BETA, GAMMA, PHI, LEVEL, TREND, SEASON = range(7)
"""The rows of a candidate. One with four rows takes its starting state from the problem."""
FORECAST, SCORE = 6, 7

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


@kernel
def run(problem: Problem, points: Array, scores: Array, trace: Array) -> None:
    """Put the score of each column of `points` in `scores`, with infinity where the recursion breaks down.

    `trace[0, t, k]` receives candidate k's forecast for time t, if `trace` has any layers; layers 1 to 3, if it
    has them, receive the level, trend and seasonal index after time t.
    """
    length = len(problem.state) - 2
    work, season = np.empty((8, BLOCK)), np.zeros((max(length, 1), BLOCK))
    square, absolute = (1.0, 0.0) if problem.squared else (0.0, 1.0)
    for first in range(0, points.shape[1], BLOCK):
        count = min(BLOCK, points.shape[1] - first)
        for i in range(count):
            alpha, beta = points[ALPHA, first + i], points[BETA, first + i]
            if problem.brown:
                alpha, beta = alpha * (2 - alpha), alpha / (2 - alpha)
            work[ALPHA, i], work[BETA, i], work[PHI, i] = alpha, alpha * beta, points[PHI, first + i]
            work[GAMMA, i] = points[GAMMA, first + i] * (1.0 if problem.multiplicative else 1 - alpha)
            work[SCORE, i], season[0, i] = 0.0, 0.0
            for j in range(length + 2):
                value = points[LEVEL + j, first + i] if len(points) > LEVEL else problem.state[j]
                if j < 2:
                    work[LEVEL + j, i] = value
                else:
                    season[j - 2, i] = value
        j = 0
        for t in range(len(problem.y)):
            y, seen = problem.y[t], problem.seen[t]
            by_square, by_size = square * problem.weight[t], absolute * problem.weight[t]
            if problem.multiplicative:
                for k in lanes(count):
                    slope = work[PHI, k] * work[TREND, k]
                    base = work[LEVEL, k] + slope
                    forecast = base * season[j, k]
                    error = (y - forecast) * seen
                    adjusted = error / season[j, k]
                    level = base + work[ALPHA, k] * adjusted
                    season[j, k] += work[GAMMA, k] * seen * (y / level - season[j, k])
                    work[LEVEL, k], work[TREND, k] = level, slope + work[BETA, k] * adjusted
                    work[FORECAST, k] = forecast
                    work[SCORE, k] += abs(error) * (by_square * abs(error) + by_size)
            elif length:
                for k in lanes(count):
                    slope = work[PHI, k] * work[TREND, k]
                    base = work[LEVEL, k] + slope
                    forecast = base + season[j, k]
                    error = (y - forecast) * seen
                    season[j, k] += work[GAMMA, k] * error
                    work[LEVEL, k], work[TREND, k] = base + work[ALPHA, k] * error, slope + work[BETA, k] * error
                    work[FORECAST, k] = forecast
                    work[SCORE, k] += abs(error) * (by_square * abs(error) + by_size)
            else:
                for k in lanes(count):
                    slope = work[PHI, k] * work[TREND, k]
                    base = forecast = work[LEVEL, k] + slope
                    error = (y - forecast) * seen
                    work[LEVEL, k], work[TREND, k] = base + work[ALPHA, k] * error, slope + work[BETA, k] * error
                    work[FORECAST, k] = forecast
                    work[SCORE, k] += abs(error) * (by_square * abs(error) + by_size)
            if len(trace):
                for i in range(count):
                    trace[0, t, first + i] = work[FORECAST, i]
                    if len(trace) > 1:
                        trace[1, t, first + i], trace[2, t, first + i] = work[LEVEL, i], work[TREND, i]
                        trace[3, t, first + i] = season[j, i]
            j = j + 1 if j + 1 < length else 0
        for i in range(count):
            scores[first + i] = work[SCORE, i] if work[SCORE, i] < np.inf else np.inf


@kernel
def score(problem: Problem, points: Array) -> Array:
    """The criterion for each column of `points`. Rounding noise around a perfect fit counts as zero."""
    scores = np.empty(points.shape[1])
    run(problem, points, scores, np.empty((0, 0, 0)))
    for k in range(len(scores)):
        if scores[k] < (1e-29 if problem.squared else 3e-15):
            scores[k] = 0.0
    return scores
