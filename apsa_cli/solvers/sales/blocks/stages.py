"""The budget of work for one part of a store, and the stages that a chain spends it on."""

import math
from enum import Enum, auto
from typing import NamedTuple

from apsa_cli.solvers.annealing.schedule import Cooling
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters
from apsa_cli.solvers.sales.problem import Problem


class Start(Enum):
    """What a stage starts from."""

    RANDOM_TREES = auto()  # This stage anneals a floorplan. The others anneal a layout.
    FLOORPLAN = auto()
    TODAY = auto()
    BEST = auto()


class Stage(NamedTuple):
    """One cooling, over a share of a round's work. A hot one's temperatures are in typical profits."""

    share: float
    start: Start
    cooling: Cooling
    is_hot: bool = False
    stays_near_today: bool = False
    # A repair weighs violations and changes far above any profit. A change has this price, in its unit of temperature.
    repair_change_price: float | None = None


def work_budget(problem: Problem, parameters: BlockParameters) -> int:
    count, own = len(problem.articles), parameters.budget
    size = count * math.sqrt(min(1, count / own.smooth_store))
    return math.ceil(problem.settings.effort * own.work_for_each_product * size)


def round_shares(problem: Problem, parameters: BlockParameters) -> list[float]:
    """Return each round's share of the budget. Between rounds the chains meet, and a limit on changes is divided."""
    if problem.has_change_limit:
        return [1 / parameters.stages.limited_rounds] * parameters.stages.limited_rounds
    own = parameters.budget
    first = max(own.first_round_share, own.first_round_products / len(problem.articles))
    return [first, 1 - first] if first < 1 - own.first_round_share else [1.0, 0.0]


def is_small(problem: Problem, parameters: BlockParameters) -> bool:
    return len(problem.articles) <= parameters.stages.small_store


def stages_of(problem: Problem, parameters: BlockParameters, number: int, effort: float) -> list[Stage]:
    """Return the stages of this round. `effort` is the chain's work in all rounds, as a share of the usual budget."""
    own, shares = parameters.stages, round_shares(problem, parameters)
    limit = problem.settings.max_changes
    if is_small(problem, parameters):
        count = math.ceil(own.hot_rounds * min(effort, 4) * shares[number])
        stages = [Stage(0.9 / count, Start.TODAY, own.hot, is_hot=True)] * count
        return [*stages, Stage(0.1, Start.BEST, own.final)]
    if limit is not None and (number or limit < own.loose_limit * len(problem.articles)):
        return [Stage(1.0, Start.BEST if number >= len(shares) / 2 else Start.TODAY, own.limited)]
    starts = max(1, round(own.starts * effort**0.75 * shares[number]))
    trial = [
        Stage(own.floorplan_share / starts, Start.RANDOM_TREES, own.floorplan),
        Stage(own.trial_share / starts, Start.FLOORPLAN, own.trial),
    ]
    stages = [*trial * starts, Stage(1 - own.floorplan_share - own.trial_share, Start.BEST, own.final)]
    if problem.places and number == 0:
        stages.insert(0, Stage(own.near_today_share, Start.TODAY, own.final, stays_near_today=True))
    return [stage._replace(share=stage.share / sum(own.share for own in stages)) for stage in stages]


def repair_stages(problem: Problem, parameters: BlockParameters, number: int) -> list[Stage]:
    """Return the stages of one round of the search for a first feasible layout."""
    own, stages = parameters.repair, parameters.stages
    price = own.change_prices[number % len(own.change_prices)] * problem.has_change_limit
    filling = Stage(0.6, Start.FLOORPLAN, own.cooling if number % 2 else own.cold, repair_change_price=price)
    if number == 0 and not problem.has_change_limit:  # Most stores need no repair, and should have a good first plan.
        filling = Stage(0.6, Start.FLOORPLAN, stages.trial)
    is_from_today = number % 4 < 3 if problem.has_change_limit else bool(problem.places) and number % 2 == 1
    if is_from_today:
        return [filling._replace(share=1.0, start=Start.TODAY)]
    return [Stage(0.4, Start.RANDOM_TREES, stages.floorplan), filling]
