"""How much the search works, and at what temperatures. These are shares of what one product is worth."""

import math
import os
from typing import NamedTuple

from apsa_cli.solvers.sales.problem import Problem


def P(name, default):
    return float(os.environ.get(name, default))


# Work at effort 1 is _ROOT_WORK·√n + _LINEAR_WORK·n for n products: small stores can afford more for each.
_ROOT_WORK, _LINEAR_WORK = 22_000_000, 600_000
_WARM, _COOL, _COLD = P("WARM", 0.03), P("COOL", 6e-4), P("COLD", 1e-4)
# Rules and the choice of products are decided by whole products, and need a warmer start. So does a small store.
_WARM_WITH_RULES, _HOT = P("WR", 0.1), P("HOT", 0.5)
_SMALL_STORE, _SMOOTH_STORE = 24, 120
_MOST_ROUNDS = 24
_POLISH_SHARE = 0.1
REGROUP = P("REG", 0.1)


class Stage(NamedTuple):
    """Geometric cooling over a share of the budget. A fine stage tries more positions for each product."""

    share: float
    hottest: float
    coldest: float
    regroup_share: float
    is_fine: bool = False
    from_best: bool = False

    def heat(self, progress: float) -> float:
        return float(self.hottest * (self.coldest / self.hottest) ** progress)


def work_budget(problem: Problem) -> int:
    """A product under a rule counts twice, since fewer of its moves come to anything."""
    size = len(problem.articles) + sum(map(bool, problem.bonds))
    work = _ROOT_WORK * math.sqrt(size) + _LINEAR_WORK * size
    return math.ceil(problem.settings.effort * work * min(1.0, size / _SMALL_STORE) ** 0.5)


def stages(problem: Problem, share: float) -> list[Stage]:
    count = len(problem.articles)
    polish = Stage(_POLISH_SHARE * share, 2 * _COOL, _COLD, 0.0, count <= _SMALL_STORE, from_best=True)
    share -= polish.share
    if count <= _SMALL_STORE:
        rounds = min(_MOST_ROUNDS, max(1, round(problem.settings.effort * 120 / count)))
        return [Stage(share / rounds, _HOT, 2 * _COOL, REGROUP, is_fine=True)] * rounds + [polish]
    warm = _WARM_WITH_RULES if any(problem.bonds) else _WARM
    return [Stage(share, min(_HOT, warm * max(1.0, _SMOOTH_STORE / count) ** 1.5), _COOL, REGROUP), polish]


def stages_near_today(share: float) -> list[Stage]:
    return [Stage(share, _WARM / 3, _COLD, 0.0)]
