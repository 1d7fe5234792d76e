"""The search's budget of work for a problem, and the stages that it is spent on."""

import math
from typing import NamedTuple

from apsa_cli.domain.sales.groups import group_of
from apsa_cli.solvers.annealing.schedule import Cooling
from apsa_cli.solvers.sales.problem import Problem
from apsa_cli.solvers.sales.search.parameters import SearchParameters


class Stage(NamedTuple):
    """One cooling, over a share of the budget."""

    share: float
    cooling: Cooling
    group_move_share: float = 0.0
    # Under a limit on changes: the share of a change's price that adds to the temperature. If this is None, the price
    # stays at its least, and each change past the limit is a violation.
    price_temperature: Cooling | None = None
    uses_compound_moves: bool = False
    is_fine: bool = False
    starts_from_best: bool = False
    stays_near_today: bool = False


def work_budget(problem: Problem, parameters: SearchParameters) -> int:
    """Return the work of all chains together. A product under a rule counts twice, since more of its moves fail."""
    size = len(problem.articles) + sum(map(bool, problem.edges))
    work = parameters.budget.root_work * math.sqrt(size) + parameters.budget.linear_work * size
    return math.ceil(problem.settings.effort * work * math.sqrt(min(1.0, size / parameters.stages.small_store)))


def main_stages(problem: Problem, parameters: SearchParameters, share: float) -> list[Stage]:
    """Return the stages that start from the first plan, and that have this share of the budget together."""
    own, count, limit = parameters.stages, len(problem.articles), problem.settings.max_changes
    is_small = count <= own.small_store
    polish = Stage(own.polish_share * share, own.polish, is_fine=is_small, starts_from_best=True)
    share -= polish.share
    if is_small:
        rounds = problem.settings.effort * own.smooth_store / count / parameters.budget.chains
        rounds = min(own.most_rounds, math.ceil(rounds))
        hot = Stage(share / rounds, own.hot, own.group_move_share, own.price_temperature, is_fine=True)
        return [hot] * rounds + [polish]

    has_few_changes = limit is not None and limit <= min(own.few_changes, count / 2)
    rounds = own.rounds_with_few_changes if has_few_changes else 1
    compound_share = own.compound_share / (2 if has_few_changes else 1)
    start = own.warm_start_with_rules if any(problem.edges) else own.warm.start
    warm = own.warm._replace(
        start=min(own.hot.start, start * max(1.0, own.smooth_store / count) ** own.smallness_exponent)
    )
    if limit is None and _is_mostly_ordered(problem, own.ordered_share):
        warm, compound_share = own.ordered_warm, own.ordered_compound_share
    return [
        Stage(share * (1 - compound_share) / rounds, warm, own.group_move_share, own.price_temperature),
        Stage(
            share * compound_share / rounds,
            own.compound,
            own.group_move_share,
            own.compound_price_temperature,
            uses_compound_moves=True,
        ),
        polish._replace(share=polish.share / rounds),
    ] * rounds


def stage_near_today(problem: Problem, parameters: SearchParameters) -> Stage | None:
    """Return a stage that stays near today's layout, or None. Under a limit on changes every stage does that."""
    if problem.has_change_limit or not problem.places:
        return None
    own = parameters.near_today
    share = own.share_if_even if _has_even_traffic(problem) else own.share
    return Stage(share, own.cooling, own.group_move_share, stays_near_today=True)


def near_today_tolerance(problem: Problem, parameters: SearchParameters) -> float:
    """Return the share by which the plan from scratch must beat the one near today's layout."""
    own = parameters.near_today
    if len(problem.articles) <= parameters.stages.small_store:
        return own.tolerance_if_small
    return own.tolerance_if_even if _has_even_traffic(problem) else own.tolerance


def _is_mostly_ordered(problem: Problem, share: float) -> bool:
    groups = {group_of(problem.store, article.name) for article in problem.articles}
    return len(set(problem.part.shop.ranks.values())) >= max(2, share * len(groups))


def _has_even_traffic(problem: Problem) -> bool:
    fixtures = problem.store.shelves_by_fixture.values()
    return all(len({segment.traffic for shelf in own for segment in shelf.segments}) == 1 for own in fixtures)
