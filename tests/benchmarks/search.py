"""Our constants, and a local solver's, against an independent brute-force search on M3."""

import numpy as np

import xlforecast as xf
from tests.benchmarks.brute_force import CRITERIA, METHODS, brute_force, local_solver
from tests.benchmarks.common import collection, on_all_cores, table


def _excess(task):
    method, (y, _, m, _) = task
    least = brute_force(y, m, method)

    def ours(criterion):
        fit = (
            xf.winters(y, m, seasonal=method, criterion=criterion)
            if method in METHODS[3:]
            else getattr(xf, method)(y, criterion=criterion)
        )
        return fit.accuracy[criterion]

    return [
        [100 * (value / least[name] - 1) for value in (ours(name), local_solver(y, m, method, name))]
        for name in CRITERIA
    ]


def _rows():
    cases = collection()
    for method in METHODS:
        excess = np.array(
            on_all_cores(_excess, [(method, case) for case in cases if case.season > 1 or method in METHODS[:3]])
        )
        for criterion, (ours, local) in zip(CRITERIA, excess.transpose(1, 2, 0)):
            figures = (100 * np.mean(ours <= 0.1), max(ours.max(), 0), 100 * np.mean(local > 1), local.max())
            yield [method, criterion, len(ours), *(f"{figure:.2f}%" for figure in figures)]


def main():
    table(
        [
            "Method",
            "Criterion",
            "Series",
            "Ours within 0.1%",
            "Our worst excess",
            "Local solver over 1%",
            "Its worst excess",
        ],
        _rows(),
    )
