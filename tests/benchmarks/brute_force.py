"""An independent oracle for the search: the textbook equations, a dense grid, then Nelder-Mead from its valleys.

It shares no code with the engine.
"""

import numba
import numpy as np
from scipy import ndimage, optimize

METHODS = ("ses", "brown", "holt", "additive", "multiplicative")
CRITERIA = ("MSE", "MAD", "MAPE")
SIZES = {"ses": 1, "brown": 1, "holt": 2, "additive": 3, "multiplicative": 3}
POINTS = {1: 4001, 2: 301, 3: 51}


@numba.njit(cache=True, error_model="numpy")
def measures(y, m, method, a, b, g):
    """MSE, MAD and MAPE for each candidate, from the default starting rule."""
    count = len(a)
    first = m if method >= 3 else (2 if method == 2 else 1)
    level, trend, f = np.full(count, y[0]), np.zeros(count), np.empty(count)
    second, season = np.full(count, y[0]), np.zeros((m, count))
    if method == 2:
        level[:], trend[:] = y[1], y[1] - y[0]
    if method >= 3:
        mean = y[:m].mean()
        level[:], trend[:] = mean, (y[m : 2 * m].mean() - mean) / m
        for j in range(m):
            season[j] = y[j] / mean if method == 4 else y[j] - mean
    total = np.zeros((3, count))
    for t in range(first, len(y)):
        v, s = y[t], season[t % m]
        if method == 1:
            for k in range(count):
                f[k] = 2 * level[k] - second[k] + a[k] / (1 - a[k]) * (level[k] - second[k])
                level[k] = a[k] * v + (1 - a[k]) * level[k]
                second[k] = a[k] * level[k] + (1 - a[k]) * second[k]
        elif method == 4:
            for k in range(count):
                f[k] = (level[k] + trend[k]) * s[k]
                new = a[k] * v / s[k] + (1 - a[k]) * (level[k] + trend[k])
                trend[k] = b[k] * (new - level[k]) + (1 - b[k]) * trend[k]
                level[k], s[k] = new, g[k] * v / new + (1 - g[k]) * s[k]
        else:
            for k in range(count):
                f[k] = level[k] + trend[k] + s[k]
                new = a[k] * (v - s[k]) + (1 - a[k]) * (level[k] + trend[k])
                trend[k] = b[k] * (new - level[k]) + (1 - b[k]) * trend[k]
                level[k], s[k] = new, g[k] * (v - new) + (1 - g[k]) * s[k]
        share = 100 / abs(v)
        for k in range(count):
            e = abs(v - f[k])
            total[0, k] += e * e
            total[1, k] += e
            total[2, k] += e * share
    return np.where(np.isfinite(total), total / (len(y) - first), 1e300)


def objective(y, m, method, criterion):
    index, row, size = METHODS.index(method), CRITERIA.index(criterion), SIZES[method]
    point = np.zeros((3, 1))

    def value(constants):
        point[:size, 0] = constants
        return measures(y, m, index, point[0], point[1], point[2])[row, 0]

    return value


def bounds(method):
    return [(0, 0.999999 if method == "brown" else 1)] * SIZES[method]


def brute_force(y, m, method):
    """The least MSE, MAD and MAPE that the oracle finds."""
    size = SIZES[method]
    axis = np.minimum(np.linspace(0, 1, POINTS[size]) ** 1.5, bounds(method)[0][1])
    grid = np.zeros((3, len(axis) ** size))
    grid[:size] = [coordinate.ravel() for coordinate in np.meshgrid(*[axis] * size, indexing="ij")]
    blocks = (grid[:, i : i + 512].copy() for i in range(0, grid.shape[1], 512))
    scores = np.hstack([measures(y, m, METHODS.index(method), *block) for block in blocks])
    best = {}
    for criterion, values in zip(CRITERIA, scores):
        cube = values.reshape([len(axis)] * size)
        floors = np.flatnonzero(cube <= ndimage.minimum_filter(cube, 3, mode="nearest"))
        floors = floors[np.unique(np.log(values[floors] + 1e-300).round(9), return_index=True)[1][:4]]
        value = objective(y, m, method, criterion)
        options = {"xatol": 1e-5, "fatol": 1e-7 * values.min()}
        polished = [
            optimize.minimize(value, grid[:size, i], method="Nelder-Mead", bounds=bounds(method), options=options).fun
            for i in floors
        ]
        best[criterion] = min(values.min(), *polished)
    return best


def local_solver(y, m, method, criterion):
    """A gradient search from one starting point, R's, which is how Solver works."""
    start = [0.3, 0.1, 0.1][: SIZES[method]]
    value = objective(y, m, method, criterion)
    scale = value(start) or 1
    return scale * optimize.minimize(lambda x: value(x) / scale, start, method="L-BFGS-B", bounds=bounds(method)).fun
