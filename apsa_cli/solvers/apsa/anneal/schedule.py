"""How much the annealer works, and at what temperatures."""

import math
from typing import NamedTuple

from apsa_cli.solvers.apsa.anneal.search import MOVE_WORK

# Moves at effort 1 are _ROOT_MOVES·√n + _LINEAR_MOVES·n for n products: small stores can afford more for each.
_ROOT_MOVES, _LINEAR_MOVES = 105_000, 4_000
# Where rules chain more than this many products on average, moves are large and mostly refused, so there are more.
_LOOSE_LUMP, _MOST_TANGLE = 1.5, 3.0
# A round gains little past this many moves a product. What is left is better spent on starting again.
_MOVES_IN_A_ROUND = 40_000
_MOST_ROUNDS = 12
# Temperatures are shares of a shelf's worth.
_WARM, _MILD, _COOL, _COLD = 1e-2, 1e-3, 2.5e-4, 2e-5
_POLISH_START, _WARM_POLISH = 3e-4, 6e-4
POLISH_SHARE = 0.25
# Rules tie products into larger lumps, and a store of few products is lumpy anyway. Both need a warmer start.
_WARM_WITH_RULES, _WARMEST, _SMOOTH_STORE = 3e-2, 0.1, 240
# In a small store one product is much of the whole, and only a hot start gets past it.
_HOT, _SMALL_STORE = 0.3, 40
_EXACT_SHARE, _SMALL_EXACT_SHARE = 0.25, 0.6


class Stage(NamedTuple):
    """Geometric cooling over a share of the budget. An exact stage values each shelf by its exact layout."""

    share: float
    hottest: float
    coldest: float
    is_exact: bool
    from_best: bool

    def heat(self, progress: float) -> float:
        return float(self.hottest * (self.coldest / self.hottest) ** progress)


def work_budget(products: int, ruled_products: int, lumps: int, effort: float) -> int:
    """A product under a rule counts twice, since fewer of its moves come to anything."""
    size, tangle = products + ruled_products, min(max(products / lumps / _LOOSE_LUMP, 1.0), _MOST_TANGLE)
    return math.ceil(effort * tangle * MOVE_WORK * (_ROOT_MOVES * math.sqrt(size) + _LINEAR_MOVES * size))


def polish_stage(is_warm: bool) -> Stage:
    return Stage(1.0, _WARM_POLISH if is_warm else _POLISH_START, _COLD, True, True)


def stages(lumps: int, has_rules: bool, work: int) -> list[Stage]:
    """A lump is a product with all that rules tie to it. It moves as one, so it is the count of lumps that matters."""
    if lumps > _SMALL_STORE:
        warm = min(_WARMEST, max(_WARM_WITH_RULES if has_rules else _WARM, _WARM * (_SMOOTH_STORE / lumps) ** 2))
        return [
            Stage(1 - _EXACT_SHARE, warm, _COOL, False, False),
            Stage(_EXACT_SHARE, _POLISH_START, _COLD, True, True),
        ]
    rounds = max(1, min(_MOST_ROUNDS, work // (MOVE_WORK * _MOVES_IN_A_ROUND * lumps) * 3))
    quick = Stage((1 - _SMALL_EXACT_SHARE) / rounds, _HOT, _MILD, False, False)
    exact = Stage(0.9 * _SMALL_EXACT_SHARE / rounds, _HOT / 3, _MILD, True, False)
    return [quick] * rounds + [exact] * rounds + [Stage(0.1 * _SMALL_EXACT_SHARE, _MILD, _COLD, True, True)]
