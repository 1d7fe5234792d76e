"""Describes each table and all the sales, so that a shop can compare an import with its till's report."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from apsa_cli.importing.demand import shared_periods
from apsa_cli.importing.export import Export
from apsa_cli.importing.imported import ImportedSales, ImportedTable
from apsa_cli.importing.reading import Reading
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.lines import Lines


def described_inputs(
    reading: Reading, tables: Sequence[Lines], figures: Sequence[Figures]
) -> tuple[ImportedTable, ...]:
    """Return a description of every file and sheet, in the order in which they were given."""
    described = {own.source: own for export in reading.exports for own in _described_tables(export, tables, figures)}
    return tuple(described[export.source] for export in reading.opened)


def _described_tables(export: Export, tables: Sequence[Lines], figures: Sequence[Figures]) -> Iterator[ImportedTable]:
    """Yield a description of each of the export's files or sheets."""
    read = next((lines.frame.row_numbers for lines in tables if lines.export is export), np.zeros(0, np.int32))
    counts = np.bincount(export.table.locate(read)[0], minlength=len(export.table.parts)).tolist()
    coverages = next((table.coverages for table in figures if table.export is export), {})
    headers = export.table.headers
    roles: dict[int, list[str]] = {}
    for field in export.fields:
        roles.setdefault(field.index, []).extend([field.role] * (field.role != "ignore"))
    columns = {
        headers[at]: ", ".join(roles.get(at, ())) or "where"
        for at in range(len(headers))
        if roles.get(at) or at in export.filters
    }
    ignored = {headers[at]: export.passed_over.get(at, "") for at in export.unused}
    for place, (part, rows) in enumerate(zip(export.table.parts, counts, strict=True)):
        left_out, branch = dict(+export.left_out[place]), export.named_branches.get(place, "")
        if not rows:
            yield ImportedTable(part.source, (), 0, "", {}, dict.fromkeys(filter(None, headers), ""), left_out)
        elif sales := coverages.get(place):
            sums = (_rounded(sales.units), None if sales.revenue is None else _rounded(sales.revenue))
            period = str(sales.period)
            yield ImportedTable(part.source, export.holds, rows, period, columns, ignored, left_out, *sums, branch)
        else:
            yield ImportedTable(part.source, export.holds, rows, "", columns, ignored, left_out, branch=branch)


def described_sales(figures: Sequence[Figures], products: pd.DataFrame) -> ImportedSales | None:
    sold = products[products["units"].notna()]
    if not len(sold):
        return None
    moved = sold[sold["units"] != 0]
    units, revenue, profit = (_rounded(sold[column].sum()) for column in ("units", "revenue", "profit"))
    no_price, no_profit = (int(moved[column].isna().sum()) for column in ("revenue", "profit"))
    period = " and ".join(str(period) for period, _ in shared_periods(figures))
    return ImportedSales(period, units, revenue, profit, len(moved), no_price, no_profit)


def _rounded(total: float) -> float:
    return round(float(total), 6) + 0.0
