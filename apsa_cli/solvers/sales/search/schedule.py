"""How much the search works, and at what temperatures. These are shares of about what one product is worth."""

import math
from typing import NamedTuple

from apsa_cli.solvers.sales.problem import Problem

# Work at effort 1 is _ROOT_WORK·√n + _LINEAR_WORK·n for n products: small stores can afford more for each.
_ROOT_WORK, _LINEAR_WORK = 13_000_000, 250_000
# So many searches share that work, whatever the machine's count of cores.
LANES = 2
# Groups find their places while it is warm, and after that only by ventures. Facings settle while it is cool.
_WARM, _MILD, _COOL, _COLD = 0.03, 3e-3, 1e-3, 1e-4
# Rules are kept or broken by whole products, and need a warmer start. So does a store of few products.
_WARM_WITH_RULES, _HOT = 0.1, 0.5
_SMALL_STORE, _SMOOTH_STORE = 24, 120
# A small store is cooled many times. So is a layout with few changes, where the first good ones keep out better ones.
_MOST_ROUNDS, _ROUNDS_WITH_LIMIT, _FEW_CHANGES = 12, 4, 100
_POLISH_SHARE, _VENTURE_SHARE = 0.1, 0.6
_REGROUP_SHARE = 0.15
# Where traffic is the same everywhere, little is gained by taking groups across the store.
_NEAR_TODAY_SHARE, _NEAR_TODAY_SHARE_IF_EVEN = 0.1, 0.6
_WORTH_THE_WORK, _WORTH_THE_WORK_IF_EVEN, _WORTH_THE_WORK_IF_SMALL = 3e-4, 1e-3, 1e-4
# Under a limit on changes, this share of a change's price adds to the temperature.
_PRICE_HEAT, _PRICE_HEAT_IN_VENTURES = (0.5, 0.02), (0.1, 0.004)


def cooled(hottest: float, coldest: float, progress: float) -> float:
    return float(hottest * (coldest / hottest) ** progress)


class Stage(NamedTuple):
    """Geometric cooling over a share of the budget. A fine stage tries more positions for each product."""

    share: float
    heats: tuple[float, float]
    price_heats: tuple[float, float] = _PRICE_HEAT
    regroup_share: float = _REGROUP_SHARE
    ventures: bool = False
    is_fine: bool = False
    from_best: bool = False


def work_budget(problem: Problem) -> int:
    """A product under a rule counts twice, since fewer of its moves come to anything."""
    size = len(problem.articles) + sum(map(bool, problem.bonds))
    work = _ROOT_WORK * math.sqrt(size) + _LINEAR_WORK * size
    return math.ceil(problem.settings.effort * work * math.sqrt(min(1.0, size / _SMALL_STORE)))


def stages(problem: Problem, share: float) -> list[Stage]:
    count, limit = len(problem.articles), problem.settings.max_changes
    is_small = count <= _SMALL_STORE
    rounds = _ROUNDS_WITH_LIMIT if limit is not None and limit <= min(_FEW_CHANGES, count / 2) else 1
    polish = Stage(_POLISH_SHARE * share, (2 * _COOL, _COLD), regroup_share=0, is_fine=is_small, from_best=True)
    share -= polish.share
    if is_small:
        rounds = min(_MOST_ROUNDS, math.ceil(problem.settings.effort * _SMOOTH_STORE / count / LANES))
        return [Stage(share / rounds, (_HOT, 2 * _COOL), is_fine=True)] * rounds + [polish]
    warm = (_WARM_WITH_RULES if any(problem.bonds) else _WARM) * max(1.0, _SMOOTH_STORE / count) ** 1.5
    venture_share = _VENTURE_SHARE / (2 if rounds > 1 else 1)
    return [
        Stage(share * (1 - venture_share) / rounds, (min(_HOT, warm), _MILD)),
        Stage(share * venture_share / rounds, (_MILD, _COOL), _PRICE_HEAT_IN_VENTURES, ventures=True),
        polish._replace(share=polish.share / rounds),
    ] * rounds


def stage_near_today(problem: Problem) -> Stage:
    """Without a limit on changes, one search stays near today's layout, and another starts from scratch."""
    share = _NEAR_TODAY_SHARE_IF_EVEN if _is_even(problem) else _NEAR_TODAY_SHARE
    has_choice = bool(problem.today.places) and not problem.has_limit
    return Stage(share * has_choice, (_WARM / 3, _COLD), regroup_share=_REGROUP_SHARE / 2)


def worth_the_work(problem: Problem) -> float:
    """The share by which the plan from scratch must be better, since it is far more work to carry out."""
    if len(problem.articles) <= _SMALL_STORE:
        return _WORTH_THE_WORK_IF_SMALL
    return _WORTH_THE_WORK_IF_EVEN if _is_even(problem) else _WORTH_THE_WORK


def _is_even(problem: Problem) -> bool:
    fixtures = problem.store.shelves_by_fixture.values()
    return all(len({part.traffic for shelf in own for part in shelf.segments}) == 1 for own in fixtures)
