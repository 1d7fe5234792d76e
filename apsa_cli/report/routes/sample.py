"""Keeps the report quick where a large floor meets many baskets, by drawing the floor from a sample of them."""

import random
from dataclasses import replace

from apsa_cli.domain.store import Store

# Finding a leg takes about as long as working out its chances for this many cells.
_CELLS_PER_LEG = 300
_MOST_WORK = 300_000_000
# With this many, the standard error of a share is at most 2.3 percentage points.
_FEWEST_BASKETS = 500


def walking_work(store: Store, cells: int) -> int:
    """Return a measure of the time that the traffic on so many cells takes: the shoppers' legs times the cells."""
    fast_movers = {product.name for product in store.products if product.fast_mover}
    legs = sum(1 + len(fast_movers.intersection(basket)) for basket in store.baskets)
    return legs * len(store.floor_plan.entrances) * (cells + _CELLS_PER_LEG)


def with_sampled_baskets(store: Store) -> Store:
    """Return the store itself if all its baskets can be walked over the whole floor, and else with a seeded sample."""
    affordable = len(store.baskets) * _MOST_WORK // walking_work(store, len(store.floor_plan.open_cells))
    count = max(_FEWEST_BASKETS, affordable)
    if count >= len(store.baskets):
        return store
    return replace(store, baskets=tuple(random.Random(0).sample(store.baskets, count)))
