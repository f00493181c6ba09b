"""The exact Gaussian likelihood of a regression with ARMA errors, written as a sum of squares.

The Kalman filter runs in its fast form for a stationary start (Morf, Sidhu and Kailath, 1974), which updates two
vectors instead of a matrix. Its state is the next few forecasts. Regression coefficients are solved exactly at
each point, so the optimiser sees only the ARMA terms. With errors v and their variances F, the likelihood depends
only on the sum of squares of v / sqrt(F), times the geometric mean of F.
"""

import math
from typing import NamedTuple

import numpy as np

from xlforecast.engine.kernel import Array, forward, kernel
from xlforecast.engine.optimise import minimise, solve_positive

EDGE = 0.99999
"""How close a partial autocorrelation may come to 1."""


class Problem(NamedTuple):
    data: Array
    """The differenced regressors, one to a row, and the differenced series last."""
    lags: np.ndarray
    """The lag of each coefficient: in periods for ar and ma, then in seasons for sar and sma."""
    ends: np.ndarray
    """Where each of the four parts ends in `lags`."""
    partial: np.ndarray
    """Which parts are given as partial autocorrelations. Any such values from -1 to 1 are stationary."""
    season_length: int
    invertible: bool
    """Whether to refuse moving averages that are not invertible."""


@kernel
def coefficients_of(problem: Problem, point: Array) -> Array:
    """The coefficients at a point, signed as in R."""
    values, first = point.copy(), 0
    for part in range(4):
        last, sign = problem.ends[part], 1.0 if part % 2 else -1.0
        if problem.partial[part]:
            for k in range(1, last - first):
                for i in range((k + 1) // 2):
                    a, b = values[first + i], values[first + k - 1 - i]
                    values[first + i] = a + sign * values[first + k] * b
                    values[first + k - 1 - i] = b + sign * values[first + k] * a
        first = last
    return values


@kernel
def polynomial(problem: Problem, coefficients: Array, part: int) -> Array:
    """The AR (part 0) or MA (part 1) side multiplied out, from lag 1, as weights of earlier values or errors."""
    first, last = (problem.ends[0] if part else 0), problem.ends[part]
    seasonal_first, seasonal_last = problem.ends[part + 1], problem.ends[part + 2]
    longest = problem.lags[last - 1] if last > first else 0
    weights = np.zeros(longest + (seasonal_last - seasonal_first) * problem.season_length)
    for i in range(first, last):
        weights[problem.lags[i] - 1] += coefficients[i]
    for j in range(seasonal_first, seasonal_last):
        lag = problem.lags[j] * problem.season_length
        weights[lag - 1] += coefficients[j]
        for i in range(first, last):
            weights[lag + problem.lags[i] - 1] += (1.0 if part else -1.0) * coefficients[i] * coefficients[j]
    return weights


@kernel
def _partials(ar: Array) -> Array:
    """The partial autocorrelations of an AR model, by the Levinson recursion run backwards."""
    values = ar.copy()
    for k in range(len(ar) - 1, 0, -1):
        last = values[k]
        if last != 0:
            scale = 1 / (1 - last * last)
            for i in range((k + 1) // 2):
                a, b = values[i], values[k - 1 - i]
                values[i], values[k - 1 - i] = (a + last * b) * scale, (b + last * a) * scale
    return values


@kernel
def roots_beyond(weights: Array, sign: float, radius: float) -> bool:
    """Whether every root of 1 + sign (w1 z + w2 z^2 + ...) lies outside the circle of this radius."""
    scaled = np.empty(len(weights))
    for i in range(len(weights)):
        scaled[i] = -sign * weights[i] * radius ** (i + 1)
    beyond = True
    for partial in _partials(scaled):
        beyond = beyond and abs(partial) < 1
    return beyond


@kernel
def _autocovariances(ar: Array, ma: Array, count: int) -> Array:
    """At lags 0 to `count`, for errors of variance 1. The first is NaN if the model is not safely stationary."""
    p, q = len(ar), len(ma)
    partials, pure, weights, variance = _partials(ar), np.zeros(count + q + 1), np.zeros(p), 1.0
    for k in range(p):
        variance = variance / (1 - partials[k] ** 2) if abs(partials[k]) < 1 else np.nan
    pure[0] = variance if variance < 1e10 else np.nan
    for k in range(len(pure) - 1):
        if k < p and partials[k] != 0:
            for i in range((k + 1) // 2):
                a, b = weights[i], weights[k - 1 - i]
                weights[i], weights[k - 1 - i] = a - partials[k] * b, b - partials[k] * a
            weights[k] = partials[k]
        total = 0.0
        for i in range(min(k + 1, p)):
            total += weights[i] * pure[forward(k - i)]
        pure[k + 1] = total
    covariances = np.zeros(count + 1)
    for shift in range(q + 1):
        weight = ma[shift - 1] if shift else 1.0
        for i in range(q - shift):
            weight += ma[i] * ma[forward(i + shift)]
        if weight != 0:
            for k in range(count + 1):
                covariances[k] += weight * (
                    pure[forward(k + shift)] + pure[forward(abs(k - shift))] if shift else pure[k]
                )
    return covariances


@kernel
def whiten(data: Array, ar: Array, ma: Array, variances: Array, gains: Array) -> Array:
    """Each row's one-step forecasts, followed by its forecasts of the next few periods.

    `variances` receives the variance of each step's error. It may be longer than the data, and `gains` receives,
    for each step past the end, how an error of 1 there changes the forecasts after it. A model that is not
    stationary gives a last variance of NaN.
    """
    n, size = data.shape[1], max(len(ar), len(ma) + 1)
    covariances = _autocovariances(ar, ma, size)
    variance, gain = covariances[0], covariances[1:].copy()
    change, forecasts = np.zeros(len(variances) + size + 1), np.zeros((len(data), n + size + 1))
    used, count = np.empty(len(ar), np.int64), 0
    for i in range(len(ar)):
        if ar[i] != 0:
            used[count] = i
            count += 1
    for i in range(size):
        change[i] = gain[i]
    for t in range(len(variances)):
        if not variance > 0.999:
            variances[len(variances) - 1] = np.nan
            break
        variances[t], inverse = variance, 1 / variance
        for row in range(len(data) if t < n else 0):
            step, farthest = (data[row, t] - forecasts[row, t]) * inverse, 0.0
            for j in range(count):
                farthest += ar[forward(used[j])] * forecasts[row, forward(t + size - 1 - used[j])]
            forecasts[row, t + size] = farthest
            for i in range(size):
                forecasts[row, forward(t + 1 + i)] += gain[i] * step
        if t >= n:
            for i in range(size):
                gains[t - n, i] = gain[i] * inverse
        if variance > 1 + 1e-13:  # otherwise the filter has settled
            step, farthest = change[t] * inverse, 0.0
            for j in range(count):
                farthest += ar[forward(used[j])] * change[forward(t + size - 1 - used[j])]
            change[t + size] = farthest
            variance -= change[t] * step
            if step != 0:
                for i in range(size):
                    moved = change[forward(t + 1 + i)]
                    change[forward(t + 1 + i)] = moved - gain[i] * step
                    gain[i] -= moved * step
    return forecasts


@kernel
def regress(problem: Problem, coefficients: Array, out: Array, k: int) -> tuple[Array, Array, float]:
    """Generalised least squares. Column k of `out` receives the residuals that the optimiser squares.

    Returns the regression coefficients, the whitened data, and the mean of log F.
    """
    data = problem.data
    count, n = len(data) - 1, data.shape[1]
    ar, ma = polynomial(problem, coefficients, 0), polynomial(problem, coefficients, 1)
    variances, slopes = np.ones(n), np.zeros(count)
    white = whiten(data, ar, ma, variances, np.empty((0, 0)))
    logs, product = 0.0, 1.0
    if problem.invertible and not problem.partial[1] and not roots_beyond(ma, 1.0, 1.0):
        logs = np.nan
    for t in range(n):
        product *= variances[t]
        if product > 1e100:
            logs, product = logs + math.log(product), 1.0
        variances[t] = 1 / np.sqrt(variances[t])
    for row in range(count + 1):
        for t in range(n):
            white[row, t] = (data[row, t] - white[row, t]) * variances[t]
    products = np.zeros((count, count))
    for i in range(count + 1):
        for j in range(min(i + 1, count)):
            total = 0.0
            for t in range(n):
                total += white[i, t] * white[j, t]
            if i < count:
                products[i, j] = total
            else:
                slopes[j] = total
    solve_positive(products, slopes)
    mean_log = (logs + np.log(product)) / n
    scale = np.exp(mean_log / 2)
    for t in range(n):
        residual = white[count, t]
        for i in range(count):
            residual -= slopes[i] * white[i, t]
        out[t, k] = residual * scale
    return slopes, white, mean_log


@kernel
def survey(problem: Problem, candidates: Array) -> tuple[Array, Array]:
    """For each row of coefficients: minus the log likelihood, but for a constant; and the regression's slopes."""
    n = problem.data.shape[1]
    heights, slopes, out = (
        np.empty(len(candidates)),
        np.empty((len(candidates), len(problem.data) - 1)),
        np.empty((n, 1)),
    )
    for k in range(len(candidates)):
        found, squares = regress(problem, candidates[k], out, 0)[0], 1e-300
        for t in range(n):
            squares += out[t, 0] * out[t, 0]
        for i in range(len(found)):
            slopes[k, i] = found[i]
        heights[k] = n / 2 * np.log(squares)
    return heights, slopes


@kernel
def _residuals(problem: Problem, points: Array, out: Array) -> None:
    point = np.empty(len(points))
    for k in range(points.shape[1]):
        for i in range(len(point)):
            point[i] = points[i, k]
        regress(problem, coefficients_of(problem, point), out, k)


@kernel
def maximise_likelihood(problem: Problem, start: Array, tolerance: float, most_steps: int) -> tuple[Array, float, bool]:
    """The best point near `start`, its sum of squares, and whether the search converged."""
    lower, upper, first = np.empty(len(start)), np.empty(len(start)), 0
    for part in range(4):
        for i in range(first, problem.ends[part]):
            upper[i] = EDGE if problem.partial[part] else np.inf
            lower[i] = -upper[i]
        first = problem.ends[part]
    return minimise(_residuals, problem, start, lower, upper, problem.data.shape[1], tolerance, most_steps)


@kernel
def carry_forward(values: Array, weights: Array, start: int) -> None:
    """From `start` on, add to each value the weighted ones before it; `weights` begins at lag 1."""
    lags = np.flatnonzero(weights) + 1
    for t in range(start, len(values)):
        for lag in lags:
            if lag <= t:
                values[t] += weights[lag - 1] * values[t - lag]
