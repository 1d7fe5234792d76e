"""The profit of an item that can run out. Its fill rate takes a Poisson sum, so the latest profits are cached."""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.profit import profit, profit_with_stock
from apsa_cli.solvers.sales.rows.state import CACHED_PROFITS, RowState

# Exposures that differ by less than this share are the same but for rounding.
_ROUNDING = 1e-13
# Any large number that is not round spreads the usual exposures over an item's cache.
_HASH_FACTOR = 7919.37
# Computing a profit that is not cached counts as this much more work.
_POISSON_WORK = 20


@inlined
def item_profit(state: RowState, index: int, facings: int, exposure: float) -> float:
    """Return the item's own profit, which is that before any substitution."""
    item = state.data.items[index]
    return _cached_profit(state, index, facings, exposure) if item.can_run_out else profit(item.curve, exposure)


@outlined
def relative_change(state: RowState, index: int, traffic: float, facings: int, more: int) -> float:
    """Return the share by which more facings, or fewer, change the profit of an item that can run out."""
    exposure = traffic * state.data.items[index].width
    before = _cached_profit(state, index, facings, exposure * facings)
    after = _cached_profit(state, index, facings + more, exposure * (facings + more))
    return after / before - 1 if before else 0.0


@outlined
def _cached_profit(state: RowState, index: int, facings: int, exposure: float) -> float:
    item = state.data.items[index]
    cached = state.cached_profits[index, (int(_HASH_FACTOR * exposure / item.width) + facings) % CACHED_PROFITS]
    if cached.facings != facings or abs(cached.exposure - exposure) > _ROUNDING * exposure:
        cached.facings, cached.exposure = facings, exposure
        cached.profit = profit_with_stock(item.curve, exposure, facings * item.stock_per_facing)
        state.counters.work += _POISSON_WORK
    return cached.profit
