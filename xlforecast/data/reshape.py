"""Turns columns into series: splits a long table, joins months laid across, and leaves out totals."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlforecast.data.axis import PARTS
from xlforecast.data.cells import as_text, is_blank
from xlforecast.data.joined import join_year
from xlforecast.data.names import heading_kind, is_total, mentions_total
from xlforecast.data.numbers import Numbers
from xlforecast.data.periods import bare_number, read_periods, stamp_of
from xlforecast.data.series import Block
from xlforecast.data.stamps import Kind
from xlforecast.data.timeline import Scale
from xlforecast.engine.errors import quote

_IDENTIFIER = re.compile(r"id\b|store|sku|code|kode|item|series|key|product|branch|region|\bno\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Labels:
    """A column that may name series: its distinct texts, and which of them each row has."""

    heading: str
    texts: list[str]
    codes: np.ndarray

    @classmethod
    def of(cls, heading: str, cells: list[Any]) -> "Labels":
        """A blank takes the label above it."""
        index: dict[str, int] = {}
        code_of = {
            cell: -1 if is_blank(cell) else index.setdefault(as_text(cell), len(index)) for cell in dict.fromkeys(cells)
        }
        codes = np.fromiter(map(code_of.__getitem__, cells), np.int64, len(cells))
        if codes.min() < 0:
            codes = codes[np.maximum.accumulate(np.where(codes >= 0, np.arange(len(codes)), 0))]
        return cls(heading, [*index, ""], codes % (len(index) + 1))


def _combined(keys: np.ndarray, codes: np.ndarray) -> np.ndarray:
    combined = keys * (int(codes.max()) + 1) + codes
    return combined if combined.max() < 2**31 else np.unique(combined, return_inverse=True)[1]


def _distinct(keys: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(keys))) if keys.max() < 4 * len(keys) else len(np.unique(keys))


def _counts_periods(labels: Labels) -> bool:
    return heading_kind(labels.heading) not in (None, "number") and all(map(stamp_of, labels.texts[:-1]))


def naming_columns(
    ordinals: np.ndarray | None, texts: list[Labels], numeric: list[tuple[Labels, bool]]
) -> list[Labels]:
    """The columns that tell rows with the same period apart.

    A column of whole numbers counts only if it does so completely, and if its heading, its place before the
    periods (the flag beside it) or its even spread says that it is an identifier.
    """
    texts = [labels for labels in texts if not _counts_periods(labels)]
    if ordinals is None:
        return [c for c in texts[:1] if 2 < len(c.texts) == np.count_nonzero(np.diff(c.codes)) + 2 <= len(c.codes) // 3]
    keys = np.searchsorted(np.unique(ordinals), ordinals)
    n, count, chosen = len(keys), _distinct(keys), []
    periods = count
    candidates = [(labels, True) for labels in texts] + numeric
    for k, (labels, before) in enumerate(candidates):
        if count == n:
            break
        wider = _combined(keys, labels.codes)
        named = before or _IDENTIFIER.search(labels.heading) or n >= 0.9 * periods * (len(labels.texts) - 1)
        if _distinct(wider) > count and 2 * (len(labels.texts) - 1) <= n and labels.texts[labels.codes[0]] and named:
            keys, count = wider, _distinct(wider)
            chosen.append((k, labels))
    return [labels for k, labels in chosen if k < len(texts) or count == n]


def _take(block: Block, name: str, rows: np.ndarray, where: np.ndarray) -> Block:
    numbers = block.numbers

    def kept(entries: dict[int, Any]) -> dict[int, Any]:
        return {int(where[i]): entries[i] for i in (rows.tolist() if entries else ()) if i in entries}

    part = Numbers(numbers.values[rows], kept(numbers.marks), kept(numbers.faults), numbers.notes)
    ordinals = None if block.ordinals is None else block.ordinals[rows]
    return Block(name, part, block.rows[rows], block.columns[rows], ordinals)


def split(blocks: list[Block], keys: list[Labels]) -> list[Block]:
    """One block for each value column and each combination of labels, in the order of their first rows."""
    combined = keys[0].codes
    for labels in keys[1:]:
        combined = _combined(combined, labels.codes)
    order = np.argsort(combined, kind="stable")
    groups = sorted(np.split(order, np.flatnonzero(np.diff(combined[order])) + 1), key=lambda rows: rows[0])
    where, found = np.empty(len(order), dtype=np.int64), []
    for rows in groups:
        where[rows] = np.arange(len(rows))
        path = [labels.texts[labels.codes[rows[0]]] for labels in keys]
        found += [_take(block, "/".join(path + [block.name] * (len(blocks) > 1)), rows, where) for block in blocks]
    return found


def month_of_heading(paths: list[list[Any]]) -> list[int | None]:
    """For each column headed by a month or a quarter, that period's first month from 0; [] if most are not."""
    lasts = [path[-1] if path else "" for path in paths]
    stamps = [stamp_of(cell) for cell in lasts]
    months = [stamp.value if stamp and stamp.kind in PARTS else None for stamp in stamps]
    numbers = [bare_number(cell) for cell in lasts]
    counted = [number for number in numbers if number is not None]
    if counted in (list(range(1, 13)), list(range(1, 5))):
        months = [None if number is None else (int(number) - 1) * 12 // len(counted) for number in numbers]
    found = [month for month in months if month is not None]
    return months if len(set(found)) > 1 and 2 * len(found) >= len(paths) else []


def join_months(
    blocks: list[Block], paths: list[list[Any]], months: list[int | None]
) -> tuple[list[Block], Scale, list[str]]:
    """Years down and months or quarters across become one series, or one for each upper heading."""
    kinds = [stamp.kind if path and (stamp := stamp_of(path[-1])) else None for path in paths]
    if Kind.MONTH_ALONE in kinds:  # quarters among months are subtotals
        months = [None if kind is Kind.QUARTER_ALONE else month for month, kind in zip(months, kinds)]
    groups: dict[str, list[tuple[Block, int]]] = {}
    notes = []
    for block, path, month in zip(blocks, paths, months):
        if month is not None:
            members = groups.setdefault("/".join(map(as_text, path[:-1])), [])
            wraps = bool(members) and month < members[0][1] and len(members) < 12 and _rising(months)
            members.append((block, month + 12 * wraps))
            notes += ["The months run past December, so each row's year is taken as the one it starts in."] * wraps
    left_out = [block.name for block, month in zip(blocks, months) if month is None]
    notes += [f"Left out, as no month or quarter: {', '.join(map(quote, left_out[:5]))}."] * bool(left_out)
    step = 3 if all(month is None or month % 3 == 0 for month in months) else 1
    examples = [
        join_year(2000, path[-1], "quarter" if step == 3 else "month")
        for path, month in zip(paths, months)
        if month is not None
    ]
    periods = read_periods(examples, str, None)
    assert periods is not None
    return [_interleaved(name, members) for name, members in groups.items()], periods.scale, list(dict.fromkeys(notes))


def _rising(months: list[int | None]) -> bool:
    return bool(np.mean(np.diff([month for month in months if month is not None]) > 0) >= 0.5)


def _interleaved(name: str, members: list[tuple[Block, int]]) -> Block:
    count, blocks = len(members), [block for block, _ in members]

    def woven(arrays: list[np.ndarray]) -> np.ndarray:
        return np.column_stack(arrays).ravel()

    numbers = Numbers(woven([block.numbers.values for block in blocks]))
    for k, block in enumerate(blocks):
        numbers.marks |= {i * count + k: mark for i, mark in block.numbers.marks.items()}
        numbers.faults |= {i * count + k: fault for i, fault in block.numbers.faults.items()}
        numbers.notes += [note for note in block.numbers.notes if note not in numbers.notes]
    ordinals = woven([np.asarray(block.ordinals) + month for block, month in members])
    return Block(name, numbers, woven([b.rows for b in blocks]), woven([b.columns for b in blocks]), ordinals)


def without_totals(blocks: list[Block]) -> tuple[list[Block], list[str]]:
    """A series named just "Total" is one. One named "Total Java" is one if its neighbours add up to it."""
    suspects = {i for i, block in enumerate(blocks) if mentions_total(block.name)}
    totals = {i for i in suspects if any(map(is_total, blocks[i].name.split("/")))}
    plain = [i for i in range(len(blocks)) if i not in suspects]
    if not suspects or not plain:
        return blocks, []
    sums = np.array([np.nansum(block.numbers.values) for block in blocks])
    for i in suspects - totals:
        before, after = [k for k in reversed(plain) if k < i], [k for k in plain if k > i]
        runs = np.concatenate([sums[before].cumsum()[1:], sums[after].cumsum()[1:], [sums[plain].sum()]])
        if np.isclose(runs, sums[i], rtol=2e-3, atol=0).any():
            totals.add(i)
    names = ", ".join(quote(blocks[i].name) for i in sorted(totals)[:5])
    return [block for i, block in enumerate(blocks) if i not in totals], [f"Left out as totals: {names}."] * bool(
        totals
    )


def with_distinct_names(blocks: list[Block]) -> tuple[list[Block], list[str]]:
    taken, kept, notes = {block.name for block in blocks}, set(), []
    for i, block in enumerate(blocks):
        if block.name in kept:
            name = next(name for k in range(2, len(blocks) + 2) if (name := f"{block.name} ({k})") not in taken)
            notes.append(f"Two series are named {quote(block.name)}. The later is called {quote(name)}.")
            blocks[i] = replace(block, name=name)
            taken.add(name)
        kept.add(blocks[i].name)
    return blocks, notes[:5]
