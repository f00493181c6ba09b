"""Puts a report together."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from xlforecast.atomic import check_writable
from xlforecast.data.cells import range_grid
from xlforecast.data.series import Failure
from xlforecast.data.table import read_table
from xlforecast.engine.errors import InputError, RangeError
from xlforecast.runs import batch
from xlforecast.runs.batch import Outcome
from xlforecast.runs.job import Job, Recipe
from xlforecast.runs.results import Depth, Result
from xlforecast.sheets.book import new_book
from xlforecast.sheets.report import overview
from xlforecast.sheets.report.series import lay_out_series
from xlforecast.sheets.report.workings import lay_out_workings
from xlforecast.sheets.templates.filled import job_from_file
from xlforecast.udfs.settings import option_pairs

MOST_IN_FULL = 30
"""With more series than this, a report has an index and compact sheets instead of two sheets for each."""


def depth_for(job: Job) -> Depth:
    return Depth.FULL if batch.count(job) <= MOST_IN_FULL else Depth.TESTED


def check_target(target: Path, source: Path | None) -> None:
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"A workbook's name must end in .xlsx, and {target.name} does not. Add it.")
    if source and target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target} is the input, which is never changed. Choose another name.")
    check_writable(target)


def save_report(job: Job, outcomes: Sequence[Outcome], path: Path) -> None:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    failures = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    if not results:
        raise failures[0].error
    if sum(len(result.periods) for result in results) > overview.SHEET_ROWS:
        raise RangeError("The forecasts do not fit on a sheet. Shorten the horizon, or use 'xlforecast forecast'.")
    with new_book(path, "Forecast report") as book:
        summary = book.page("Summary")
        pages, links = [], []
        if job.family:
            pages.append(book.page("Levels"))
            overview.lay_out_levels(pages[0], job.family, results)
        for result in results:
            if result.detail:
                main, workings = book.page(result.name), book.page(result.name, " workings")
                lay_out_series(main, result, result.detail, lay_out_workings(workings, result, result.detail))
                pages += [main, workings]
                links.append(overview.link_to(main))
        in_full = bool(links)
        if not in_full:
            pages.append(book.page("Forecasts"))
            links = overview.lay_out_forecasts(pages[-1], results)
            if not job.family:
                pages.append(book.page("Notes"))
                overview.lay_out_notes(pages[-1], results)
        notes = [*job.notes, *(job.family.notes if job.family else ())]
        overview.lay_out_summary(summary, results, links, failures, notes, in_full)
        book.add(summary, *pages)


def write_report(
    data: str | Path | Mapping[str, Sequence[Any]] | Sequence[Sequence[Any]],
    path: str | Path,
    *,
    method: str | None = None,
    horizon: int | None = None,
    options: str | None = None,
    jobs: int | None = None,
) -> dict[str, str]:
    """Write a report workbook, and return the reason for each series that could not be forecast, by name.

    `data` is a file, columns by their headings, or rows of cells. `method`, `horizon` and `options` are those of
    `xlforecast report`. `jobs` is the number of processes.
    """
    check_target(Path(path), Path(data) if isinstance(data, str | Path) else None)
    if isinstance(data, str | Path):
        job = job_from_file(Path(data), method, horizon, options)
    else:
        if isinstance(data, Mapping):
            data = [list(data), *zip_longest(*(np.asarray(column, dtype=object).tolist() for column in data.values()))]
        recipe = Recipe.read(method or "auto", horizon, option_pairs(options))
        job = Job.of(read_table(range_grid(data, "data"), recipe.choices), recipe)
    outcomes = list(batch.run(job, depth_for(job), jobs))
    save_report(job, outcomes, Path(path))
    return {outcome.name: str(outcome.error) for outcome in outcomes if isinstance(outcome, Failure)}
