"""Each product's profit by kind of shelf and facings, in a direct-mapped cache. A profit with lost sales is slow."""

import math

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Record, RecordMatrix
from apsa_cli.solvers.sales.blocks.data import BlockData
from apsa_cli.solvers.sales.profit import profit_with_stock

# The cache has at most this many entries in all, or `_FEWEST_ENTRIES` for each product.
_MOST_ENTRIES, _FEWEST_ENTRIES = 2**16, 64


class CachedProfit(Record):
    key: int  # 0 in an empty entry.
    profit: float


def profit_cache(data: BlockData) -> RecordMatrix[CachedProfit]:
    """Return an empty cache with a row for each product. A row's length is a power of 2."""
    products, kinds = data.options.shape
    wanted = min(kinds * (int(data.options["most"].max()) + 1), max(_FEWEST_ENTRIES, _MOST_ENTRIES // products))
    return CachedProfit.matrix(products, 2 ** math.ceil(math.log2(wanted)))


@inlined
def profit_on(data: BlockData, cache: RecordMatrix[CachedProfit], j: int, s: int, facings: int) -> float:
    """Return what the product earns in the shelf's mean traffic, before substitution."""
    key = data.shelves[s].kind + data.options.shape[1] * facings
    entry = cache[j, key & (cache.shape[1] - 1)]
    if entry.key != key:
        entry.key, entry.profit = key, _computed(data, j, s, facings)
    return entry.profit


@outlined
def _computed(data: BlockData, j: int, s: int, facings: int) -> float:
    item, shelf = data.items[j], data.shelves[s]
    stock = facings * data.options[j, shelf.kind].packs
    return profit_with_stock(item.curve, facings * item.width * shelf.traffic, stock)
