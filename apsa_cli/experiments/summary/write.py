"""A summary as CSV in long form, as a table and as a plot."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from apsa_cli.domain.errors import warn
from apsa_cli.experiments.statistics import CONFIDENCE, Estimate
from apsa_cli.experiments.summary.cells import Cell, Place, cell_warnings, cells_of
from apsa_cli.experiments.summary.differences import Difference, differences_of, pair_warnings
from apsa_cli.experiments.summary.plot import save_plot
from apsa_cli.experiments.summary.query import Query
from apsa_cli.experiments.summary.table import summary_table
from apsa_cli.experiments.typeset.document import Picture, write_document
from apsa_cli.experiments.typeset.labels import key_label, readable
from apsa_cli.files.output import check_outputs, write_csv

_CELL_HEADS = ("mean", "low", "high", "runs", "stores", "failed")
_PAIRED_HEADS = ("difference", "difference_low", "difference_high", "p_value", "pairs")


def write_summary(query: Query, folder: Path) -> str:
    """Write the summary's files, and return its table as plain text."""
    cells = cells_of(query)
    differences = differences_of(query, cells)
    check_outputs([folder / "summary.csv"])
    warnings = [*cell_warnings(query, cells), *pair_warnings(query, differences)]
    for warning in warnings:
        warn(warning)
    write_csv(folder / "summary.csv", _long_form(query, cells, differences))
    save_plot(query, cells, differences, folder, "summary_plot")
    table = summary_table(query, cells, differences, warnings)
    caption = f"The mean {key_label(query.figure).readable}, with its {CONFIDENCE:.0%} interval."
    caption += " Below it is the paired difference, with its own." * bool(differences)
    write_document(folder, "summary", readable(table.caption), [table, Picture("summary_plot", caption)])
    return table.text()


def _long_form(query: Query, cells: Sequence[Cell], differences: Mapping[Place, Difference]) -> list[list[object]]:
    rows: list[list[object]] = [[*query.rows, *query.columns, *_CELL_HEADS, *_PAIRED_HEADS * bool(differences)]]
    for cell in cells:
        rows.append([*cell.row, *cell.column, *_known(cell.estimate), cell.runs, len(cell.values), cell.failed])
        if difference := differences.get(cell.place):
            rows[-1] += [*_known(difference.estimate), difference.p_value, difference.estimate.size]
        elif differences:
            rows[-1] += [None] * len(_PAIRED_HEADS)
    return rows


def _known(estimate: Estimate) -> list[float | None]:
    """Return the mean and its interval, as far as there are values to tell them."""
    interval = (estimate.low, estimate.high) if estimate.size > 1 else (None, None)
    return [estimate.mean if estimate.size else None, *interval]
