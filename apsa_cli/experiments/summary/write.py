"""A summary as CSV in long form, as a table and as a plot."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.experiments.results import record_in
from apsa_cli.experiments.statistics import CONFIDENCE
from apsa_cli.experiments.summary.cells import Cell, cells_of, doubts_about, label_order
from apsa_cli.experiments.summary.plot import save_plot
from apsa_cli.experiments.summary.query import Query, read_query
from apsa_cli.experiments.summary.shared_runs import ignores
from apsa_cli.experiments.typeset import table
from apsa_cli.experiments.typeset.document import Picture, write_document
from apsa_cli.experiments.typeset.table import Column, Table
from apsa_cli.files.output import check_outputs, write_csv

_INTERVALS = (
    f"± is half of Student's {CONFIDENCE:.0%} interval of the mean. Each store counts once, with the mean of its runs; "
    "in a cell of one store each run does."
)
_SIGNIFICANT_DIGITS, _MOST_DECIMALS = 3, 12


def write_summary(
    sweep_folder: Path, folder: Path, rows: Sequence[str], columns: Sequence[str], figure: str, where: Sequence[str]
) -> str:
    """Returns the table as plain text."""
    query = read_query(record_in(sweep_folder), rows, columns, figure, where)
    cells = cells_of(query)
    check_outputs([folder / "summary.csv"])
    doubts = list(doubts_about(query, cells))
    for doubt in doubts:
        warn(doubt)
    heads = [*query.rows, *query.columns, "mean", "low", "high", "runs", "stores", "failed"]
    write_csv(folder / "summary.csv", [heads, *map(_long_row, cells)])
    save_plot(query, cells, folder, "summary_plot")
    wide = _table(query, cells, doubts)
    picture = Picture("summary_plot", f"The mean {query.figure}, with its {CONFIDENCE:.0%} interval.")
    write_document(folder, "summary", wide.caption, [wide, picture])
    return wide.text()


def _long_row(cell: Cell) -> list[object]:
    figures = cell.estimate.mean if cell.runs else None, *(cell.interval or (None, None))
    return [*cell.row, *cell.column, *figures, cell.runs, len(cell.stores), cell.failed]


def _table(query: Query, cells: Sequence[Cell], doubts: Sequence[str]) -> Table:
    labels, digits = sorted({cell.column for cell in cells}, key=label_order), _decimals(cells)
    columns = [Column(key, align="l") for key in query.rows]
    for label in labels:
        group = ", ".join(f"{key} = {value}" for key, value in zip(query.columns, label, strict=True)) or query.figure
        columns += [Column("Mean", group, digits), Column("±", group, digits), Column("Runs", group)]
    by_place = {(cell.row, cell.column): cell for cell in cells}
    rows: list[list[table.Cell]] = [
        [*row, *(figure for label in labels for figure in _figures(by_place.get((row, label))))]
        for row in dict.fromkeys(cell.row for cell in cells)
    ]
    caption = f"{query.figure} by {' and '.join(query.rows + query.columns)}"
    caption += f", where {' and '.join(query.conditions)}" * bool(query.conditions)
    notes = [_INTERVALS]
    if shared := [key for key in query.rows + query.columns if any(ignores(run, key) for run in query.runs)]:
        notes += [f"A run that ignores {' or '.join(shared)} was solved once, and counts at each value."]
    if query.figure in ("gap_pct", "bound") and (bounds := _unlike_bounds(query)):
        notes += [f"Runs on one store have different bounds ({', '.join(bounds)}), so compare plans by objective."]
    notes += (f"Warning: {doubt.partition(';')[0]}." for doubt in doubts)
    return Table("summary_table", caption, columns, rows, notes, len(query.rows) - 1)


def _unlike_bounds(query: Query) -> list[str]:
    by_store: dict[str, set[str]] = defaultdict(set)
    by_case: dict[tuple[object, ...], set[object]] = defaultdict(set)
    for run in query.runs:
        by_store[run["store_hash"]] |= {run["bound_method"]} - {""}
        # This bound goes on falling as a search branches, so its name does not tell its value.
        if run["bound_method"] == "shelves":
            by_case[tuple(run[key] for key in ("store_hash", "model", "delta", "bonus", "rules"))].add(run["bound"])
    unlike = {bound for own in by_store.values() if len(own) > 1 for bound in own}
    return sorted(unlike | {"shelves" for values in by_case.values() if len(values) > 1})


def _figures(cell: Cell | None) -> list[table.Cell]:
    if cell is None or not cell.runs:
        return [None, None, 0]
    return [cell.estimate.mean, cell.estimate.high - cell.estimate.mean if cell.interval else None, cell.runs]


def _decimals(cells: Sequence[Cell]) -> int:
    """Enough for three digits of the smallest mean and one of the narrowest interval, unless those are as good as 0."""
    means = [abs(cell.estimate.mean) for cell in cells if cell.runs]
    margins = [cell.estimate.high - cell.estimate.mean for cell in cells if cell.interval]
    needs = [
        digits - 1 - math.floor(math.log10(size))
        for sizes, digits in ((means, _SIGNIFICANT_DIGITS), (margins, 1))
        for size in sizes
        if size > 1e-5 * max(means)
    ]
    return min(max([0, *needs]), _MOST_DECIMALS)
