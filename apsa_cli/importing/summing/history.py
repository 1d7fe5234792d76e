"""When each product of a table was sold, and what each of the table's files covers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.dispersion import pearson_sums
from apsa_cli.importing.period import Period
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.periods import Timing

# How the columns of `selling_times` are combined over several rows of one product.
SELLING_TIMES = {"first_sold": "min", "last_sold": "max", "selling_days": "sum", "longest_pause": "max"}
_BATCH_ROWS = 500_000


@dataclass(frozen=True)
class Coverage:
    """One file's or sheet's sales. The first and last day's lines are kept as a count of each product and quantity."""

    source: str
    period: Period
    products: frozenset[str]
    first_day: Counter[tuple[str, float]]
    last_day: Counter[tuple[str, float]]
    units: float
    revenue: float | None
    branches: frozenset[int]

    def renamed(self, names: Mapping[str, str]) -> "Coverage":
        first, last = (Counter((names[n], units) for n, units in d.elements()) for d in (self.first_day, self.last_day))
        return replace(self, products=frozenset(map(names.__getitem__, self.products)), first_day=first, last_day=last)


def coverages(lines: Lines, timing: Timing, quantity: Array, takings: Array | None) -> dict[int, Coverage]:
    """Return what each of the table's files or sheets covers, by its position among them."""
    parts, found = lines.export.table.locate(lines.frame.row_numbers)[0], {}
    spans = np.array([*timing.period.spans, (np.nan, np.nan)])

    def lines_of(rows: Array) -> Counter[tuple[str, float]]:
        return Counter(zip((lines.names[at] for at in lines.product[rows]), quantity[rows].tolist(), strict=True))

    for place, table in enumerate(lines.export.table.parts):
        rows = slice(*np.searchsorted(parts, [place, place + 1]).tolist())
        if rows.start == rows.stop:
            continue
        period, first, last = timing.period, Counter[tuple[str, float]](), Counter[tuple[str, float]]()
        if timing.rows is not None and (own := np.setdiff1d(timing.rows[rows], [-1])).size:
            if len(lines.export.table.parts) > 1:
                period = replace(period, spans=tuple(period.spans[at] for at in own))
            if period.is_by_day:
                days = (
                    np.isin(timing.rows[rows], np.flatnonzero(spans[:, 0] == d)) for d in (period.start, period.end - 1)
                )
                first, last = (lines_of(rows.start + np.flatnonzero(day)) for day in days)
        sold = np.bincount(lines.product[rows], quantity[rows]) > 0
        products = frozenset(lines.names[at] for at in np.flatnonzero(sold))
        revenue = None if takings is None else float(np.nansum(takings[rows]))
        units, branches = float(quantity[rows].sum()), frozenset(np.unique(lines.branch[np.flatnonzero(sold)]).tolist())
        found[place] = Coverage(table.source, period, products, first, last, units, revenue, branches)
    return found


def selling_times(lines: Lines, timing: Timing, quantity: Array) -> pd.DataFrame:
    """Return the start of each product's first sale, the end of its last, its days with a sale and its longest pause.

    A row for a week or a month counts a day with a sale for each of its units, up to its length. The sums for
    its dispersion come with them.
    """
    spans, places = np.unique(np.array(timing.period.spans), axis=0, return_inverse=True)
    by_column = np.nan_to_num([lines.numbers(field) for field in timing.columns])
    batches = 1 + max(len(lines), by_column.size) // _BATCH_ROWS
    shop_units, found = np.zeros((lines.branch.max() + 1, len(spans))), []
    if timing.rows is None:
        for place, units in zip(places.ravel(), by_column, strict=True):
            shop_units[:, place] += np.bincount(lines.branch[lines.product], np.maximum(units, 0))
    else:
        cells = (lines.branch * len(spans))[lines.product] + places.ravel()[timing.rows]
        units = np.bincount(cells, np.maximum(quantity, 0) * (timing.rows >= 0), shop_units.size)
        shop_units = units.reshape(shop_units.shape)
        del cells
    for batch in range(batches):  # Some of the products at a time, to save memory.
        own = (np.arange(len(lines.names)) % batches == batch)[lines.product]
        if timing.rows is not None:
            rows = np.flatnonzero(own & (quantity > 0) & (timing.rows >= 0))
            span, units = timing.rows[rows], quantity[rows]
        else:
            span, rows = np.nonzero((by_column > 0) & own)
            units = by_column[span, rows]
        found.append(_times_of(lines.product[rows], places.ravel()[span], units, spans, lines.branch, shop_units))
    return pd.concat(found).reindex(range(len(lines.names))).set_axis(pd.Index(lines.names, dtype=object))


def _times_of(
    product: Array, span: Array, units: Array, spans: Array, branch: Array, shop_units: Array
) -> pd.DataFrame:
    cells, cell_of = np.unique(product.astype(np.int64) * len(spans) + span, return_inverse=True)
    (product, span), units = np.divmod(cells, len(spans)), np.bincount(cell_of, units, len(cells))
    start, end = spans[span].T
    pause = np.where(np.diff(product, prepend=-1) == 0, start - np.roll(end, 1), 0)
    days = np.minimum(np.ceil(units), end - start)
    times = pd.DataFrame(dict(zip(SELLING_TIMES, (start, end, days, pause), strict=True)))
    sums = pearson_sums(product, branch[product] * len(spans) + span, units, shop_units.ravel())
    return times.groupby(product).agg(SELLING_TIMES).join(sums)
