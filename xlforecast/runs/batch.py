"""Runs a job: on all cores where that pays, in the order of the input, and past any series that fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import joblib

from xlforecast.data.series import Failure, Series
from xlforecast.engine.errors import ForecastError, InputError
from xlforecast.runs.job import Job, Recipe
from xlforecast.runs.results import Depth, Result, analyse, result_of
from xlforecast.udfs.hierarchies import Family

Outcome = Result | Failure

WORTH_SHARING = {Depth.FORECAST: 200, Depth.TESTED: 40, Depth.FULL: 10}
"""With fewer series than this, starting more processes takes longer than it saves."""
CHUNK = {Depth.FORECAST: 20, Depth.TESTED: 5, Depth.FULL: 1}


def _attempt(entry: Series | Failure, recipe: Recipe, depth: Depth) -> Outcome:
    if isinstance(entry, Failure):
        return entry
    try:
        return analyse(entry, recipe, depth)
    except ForecastError as error:
        return Failure(entry.name, error)
    except Exception as error:
        return Failure(entry.name, InputError(f"xlforecast failed unexpectedly ({error!r}). Please report it."))


def _attempt_all(tasks: Sequence[tuple[Series | Failure, Recipe]], depth: Depth) -> list[Outcome]:
    return [_attempt(entry, recipe, depth) for entry, recipe in tasks]


def count(job: Job) -> int:
    """How many outcomes the job has."""
    return len(job.family.fitted.fits if job.family else job.tasks)


def run(job: Job, depth: Depth, jobs: int | None = None) -> Iterator[Outcome]:
    """`jobs` is the number of processes; None for one a core."""
    if job.family:
        yield from _nodes(job.family, job.tasks[0][1], depth)
    elif jobs == 1 or len(job.tasks) < (2 if jobs else WORTH_SHARING[depth]):
        yield from (_attempt(entry, recipe, depth) for entry, recipe in job.tasks)
    else:
        size = CHUNK[depth]
        chunks = (joblib.delayed(_attempt_all)(job.tasks[i : i + size], depth) for i in range(0, len(job.tasks), size))
        for outcomes in joblib.Parallel(jobs or -1, return_as="generator", batch_size=1, max_nbytes=None)(chunks):
            yield from outcomes


def _nodes(family: Family, recipe: Recipe, depth: Depth) -> Iterator[Result]:
    refitted = cache(family.fitted_to)
    for name, fit in family.fitted.fits.items():
        series = replace(family.total, name=name, values=fit.y)
        yield result_of(series, recipe, fit, lambda y, name=name: refitted(len(y)).fits[name], depth, [])  # type: ignore[misc]
