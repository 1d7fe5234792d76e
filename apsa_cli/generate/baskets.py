"""Draws shopping lists of fast-movers, by successive sampling without replacement in proportion to demand."""

import random
from bisect import bisect_right, insort
from collections.abc import Iterator, Mapping
from itertools import accumulate

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.routes.limits import MAX_FAST_MOVERS_IN_A_BASKET, MAX_ITEMS
from apsa_cli.files.store_tables import Rows
from apsa_cli.generate.config import BasketsConfig

# Demands are made whole numbers at this scale, so that a draw can skip the earlier ones without a rounding error.
_SCALE = 10**6


def draw_baskets(config: BasketsConfig, demands: Mapping[str, float], seed: str, source: str) -> Rows:
    """Return the table of baskets. `demands` has the fast-movers' demands, and a basket's size is 1 plus a binomial.

    Each basket has its own random stream, so a larger count only adds baskets and a larger size only adds items.
    """
    names = [name for name, demand in demands.items() if demand > 0]
    if not names:
        raise InputError(f"{source}: need a fast-mover with some demand; raise fast_movers.chance or add products")
    if config.size > len(names):
        warn(f"{source}.size: is {config.size:g}, but every basket has {len(names)}, as there are no more fast-movers")
    starts = [0, *accumulate(max(1, round(demands[name] * _SCALE)) for name in names)]
    trials = min(len(names), MAX_FAST_MOVERS_IN_A_BASKET) - 1
    rows: Rows = [("basket", "product")]
    for number in range(1, config.count + 1):
        stream = random.Random(f"{seed}/{number}")
        size = 1 + sum(stream.random() * trials < config.size - 1 for _ in range(trials))
        rows += [(f"b{number}", names[index]) for index in _sample(starts, size, stream)]
        if len(rows) - 1 > MAX_ITEMS:
            raise InputError(f"{source}: their items are past the limit of {MAX_ITEMS:,}; lower count or size")
    return rows


def _sample(starts: list[int], size: int, stream: random.Random) -> Iterator[int]:
    """Yield distinct indices. Index i has the weight `starts[i + 1] - starts[i]`."""
    taken: list[int] = []
    left = starts[-1]
    for _ in range(size):
        point = min(int(stream.random() * left), left - 1)
        for earlier in taken:
            if point >= starts[earlier]:
                point += starts[earlier + 1] - starts[earlier]
        index = bisect_right(starts, point) - 1
        insort(taken, index)
        left -= starts[index + 1] - starts[index]
        yield index
