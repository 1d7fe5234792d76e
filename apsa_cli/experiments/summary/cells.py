"""A summary's cells: the mean of the runs that share its keys, and how sure that is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from apsa_cli.domain.errors import InputError
from apsa_cli.experiments.statistics import Estimate, mean_of
from apsa_cli.experiments.summary.query import SEEDS, Query, in_order, number_in
from apsa_cli.experiments.sweep.record import RUNS_FILE, Row

Label = tuple[str, ...]
_MOST_VALUES = 5


class Cell(NamedTuple):
    """`mixed` has each setting in which its runs differ, with their values."""

    row: Label
    column: Label
    estimate: Estimate
    runs: int
    failed: int
    stores: frozenset[tuple[str, str]]
    mixed: dict[str, set[str]]

    @property
    def interval(self) -> tuple[float, float] | None:
        return (self.estimate.low, self.estimate.high) if self.estimate.size > 1 else None


def cells_of(query: Query) -> list[Cell]:
    groups: dict[tuple[Label, Label], list[Row]] = defaultdict(list)
    for run in query.runs:
        groups[tuple(run[key] for key in query.rows), tuple(run[key] for key in query.columns)].append(run)
    cells = [_cell(query, *labels, runs) for labels, runs in groups.items()]
    if not any(cell.runs for cell in cells):
        raise InputError(f"--values: no finished run has a {query.figure}; see {RUNS_FILE}")
    return sorted(cells, key=lambda cell: label_order(cell.row + cell.column))


def label_order(label: Label) -> list[tuple[object, ...]]:
    return list(map(in_order, label))


def _cell(query: Query, row: Label, column: Label, runs: list[Row]) -> Cell:
    counted = [run for run in runs if run["status"] == "ok" and run[query.figure]]
    by_store: dict[tuple[str, str], list[float]] = defaultdict(list)
    for run in counted:
        if (value := number_in(run[query.figure])) is None:
            raise InputError(f'{RUNS_FILE}: {query.figure} "{run[query.figure]}" is not a number that apsa wrote')
        by_store[run["store"], run.get(SEEDS[1], "")].append(value)
    # Runs on one store are alike, and counting each would make the interval too narrow.
    values = [fmean(own) for own in by_store.values()] if len(by_store) != 1 else next(iter(by_store.values()))
    mixed = {key: found for key in query.settings if len(found := {run[key] for run in counted}) > 1}
    failed = sum(run["status"] != "ok" for run in runs)
    return Cell(row, column, mean_of(values), len(counted), failed, frozenset(by_store), mixed)


def doubts_about(query: Query, cells: Sequence[Cell]) -> Iterator[str]:
    """What a reader must know before comparing the cells."""
    if mixing := [cell for cell in cells if cell.mixed]:
        keys = dict.fromkeys(key for cell in mixing for key in cell.mixed)
        mixed = (f"{key} ({_listed({v for cell in mixing for v in cell.mixed.get(key, ())})})" for key in keys)
        yield (
            f"{len(mixing)} of {len(cells)} cells mix settings: {', '.join(mixed)}; "
            "add a key to --rows or --columns, or choose a value with --where"
        )
    statuses = {run["run_id"]: run["status"] for run in query.runs}
    if failed := sum(status != "ok" for status in statuses.values()):
        yield f"{failed} of {len(statuses)} runs failed and are left out; the error column of {RUNS_FILE} says why"
    splits_stores = {"store", "shelves", "products", SEEDS[1]}.intersection(query.rows + query.columns)
    if not splits_stores and len({cell.stores for cell in cells if cell.runs}) > 1:
        yield "the cells are not all of the same stores, so a difference between two may be that of their stores"


def _listed(values: set[str]) -> str:
    ordered = [value or "none" for value in sorted(values, key=in_order)]
    return ", ".join(ordered[:_MOST_VALUES]) + ", …" * (len(ordered) > _MOST_VALUES)
