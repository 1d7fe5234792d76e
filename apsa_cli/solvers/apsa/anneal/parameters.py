"""The annealer's tuning: which moves it draws, how much it works, and at what temperatures."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from apsa_cli.solvers.annealing.schedule import Cooling
from apsa_cli.solvers.runtime.records import Record

# Work is counted, never timed, so that a seed repeats. An ordinary move comes to about this much.
MOVE_WORK = 16


class Operator(IntEnum):
    """The move operators. Those that change a shelf's assortment come first, and then those that rearrange its row."""

    SWAP = 0
    RELOCATE = 1
    TWO_FOR_ONE = 2
    TWO_FOR_TWO = 3
    ROTATE = 4
    EXCHANGE_SHELVES = 5
    REORDER = 6
    MIRROR = 7
    TOGGLE_WALL = 8


FIRST_REARRANGEMENT = Operator.REORDER.value
OPERATOR_SHARES = {
    Operator.SWAP: 0.30,
    Operator.RELOCATE: 0.08,
    Operator.TWO_FOR_ONE: 0.16,
    Operator.TWO_FOR_TWO: 0.14,
    Operator.ROTATE: 0.08,
    Operator.EXCHANGE_SHELVES: 0.02,
    Operator.REORDER: 0.14,
    Operator.MIRROR: 0.02,
    Operator.TOGGLE_WALL: 0.06,
}


class MoveParameters(Record):
    """The tuning that the kernels read. A move starts from a product on a shelf and a *partner* from anywhere."""

    # A near partner is at most 2, 4, … or 2^this ranks of Φ away, each limit as likely as the others.
    distance_scales: int = 6
    # A partner that another part of the store has is drawn again, up to this many draws in all.
    partner_draws: int = 4
    # A draw from a row that hits a wall is repeated, up to this many draws in all.
    product_draws: int = 3
    # With a limit on moves, how often the partner is a product that stands on the shelf today.
    resident_share: float = 0.25
    # How often a product that a rule would drag along is dropped instead, if the rule allows that.
    drop_share: float = 0.3
    # How often a move that rules have enlarged is balanced, by trading further products.
    balance_share: float = 0.5
    # Balancing draws at most this many products.
    balance_draws: int = 12
    # One in this many of them goes out of the assortment or comes into it, in place of to or from the other shelf.
    unstocked_odds: int = 4
    # One that comes into the assortment is the best of this many draws.
    tournament_size: int = 6
    # Under rules, a move that shifts more than this many products counts as large.
    small_move: int = 4
    # How often the rows are ordered greedily after a large move. In a random order even good products earn little.
    reorder_share: float = 0.75
    # The node limit of the exact layout that values a move.
    max_nodes: int = 3_000


class Stage(NamedTuple):
    """One geometric cooling. Its temperatures are shares of a shelf's value."""

    share: float  # Of the budget.
    cooling: Cooling
    is_exact: bool = False  # Whether a row is valued by its exact layout.
    from_best: bool = False  # Whether it starts from the best state so far, and keeps the limit on moves throughout.


@dataclass(frozen=True)
class AnnealingParameters:
    """The tuning that Python reads. A *component* is a product with all that rules tie to it, which moves as one."""

    # At effort 1 the budget for n products is this many moves times √n, so that a small store has more for each.
    root_moves: int = 105_000
    # It has this many more for each product.
    linear_moves: int = 4_000
    # Components of more products than this, on average, make large moves that mostly fail. The budget grows with them.
    plain_component_size: float = 1.5
    # It grows by at most this factor.
    max_budget_factor: float = 3.0
    # A step, between two updates of the temperature, has at most this many moves.
    max_step_moves: int = 200_000

    # A large store is cooled once with greedy layouts, from here if it has no rules.
    greedy_cooling: Cooling = Cooling(1e-2, 2.5e-4)
    # With rules it starts at least this warm.
    start_with_rules: float = 3e-2
    # With fewer components than this the start rises, as the inverse square of their number.
    many_components: int = 240
    # It rises no higher than this.
    max_start: float = 0.1
    # Then the best state is cooled with exact layouts.
    exact_cooling: Cooling = Cooling(3e-4, 2e-5)
    # That stage's share of the budget.
    exact_share: float = 0.25

    # A store of at most this many components is small. One product is much of it, so it is restarted hot, many times.
    small_store: int = 40
    # The cooling of each of its restarts with greedy layouts.
    restart_cooling: Cooling = Cooling(0.3, 1e-3)
    # The cooling of each of its restarts with exact layouts, which follow.
    exact_restart_cooling: Cooling = Cooling(0.3 / 3, 1e-3)
    # The last cooling, of its best state.
    final_cooling: Cooling = Cooling(1e-3, 2e-5)
    # The share of its budget that has exact layouts.
    small_exact_share: float = 0.6
    # The share of that which goes to the last cooling.
    final_share: float = 0.1
    # The budget is counted in whole units of this many moves for each component.
    unit_moves: int = 40_000
    # Each unit gives this many restarts of each kind, since a longer cooling gains less than another start.
    restarts_per_unit: int = 3
    # There are at most this many of each kind.
    max_restarts: int = 12

    # Polishing a plan from elsewhere takes this share of the budget at effort 1, with `exact_cooling`.
    polish_share: float = 0.25
    # The cooling for a plan that has been polished before.
    warm_polish_cooling: Cooling = Cooling(6e-4, 2e-5)

    # A shelf that earns nothing is still this warm, relative to the average one.
    temperature_floor: float = 0.01
    # A shelf is drawn in proportion to 1 + this many times the root of its value, over the mean of those roots.
    shelf_bias: int = 8
    # How often a partner is drawn from all products, and not from those near in Φ.
    far_share: float = 0.1
    # The same under a limit on moves.
    far_share_with_limit: float = 0.4

    # Under a limit on moves, the first penalty for each, as a share of a product's typical profit.
    first_penalty: float = 0.1
    # After each step the penalty rises or falls by this factor.
    penalty_factor: float = 1.2
    # It is at least this share of a shelf's mean value, so that no product moves for nothing.
    min_penalty: float = 1e-9
    # A share of the penalty that is added to the temperature, or no product would ever leave its shelf.
    penalty_cooling: Cooling = Cooling(0.3, 0.02)
    # The search may pass the limit by this many moves.
    excess_moves: int = 3
    # It may pass it by one more for each so many moves of the limit.
    moves_per_excess: int = 10

    # The node limit of a shelf's exact layout between the stages and at the end.
    layout_nodes: int = 200_000
    # A store is annealed in this many parts, whatever the number of cores. More would keep too many trades apart.
    parts: int = 2
    # A store of fewer shelves stays whole.
    min_shelves_to_divide: int = 24
    # So does one with more than this share of its products in one component, since a part would have little to move.
    max_component_share: float = 0.1

    def work_budget(self, products: int, ruled_products: int, components: int, effort: float) -> int:
        """Return the work of a whole run. A product under a rule counts twice, since fewer of its moves succeed."""
        size = products + ruled_products
        factor = min(max(products / components / self.plain_component_size, 1.0), self.max_budget_factor)
        return math.ceil(effort * factor * MOVE_WORK * (self.root_moves * math.sqrt(size) + self.linear_moves * size))

    def start_temperature(self, components: int) -> float:
        """Return where the cooling of a large store without rules starts."""
        start = self.greedy_cooling.start
        return min(self.max_start, max(start, start * (self.many_components / components) ** 2))

    def stages(self, components: int, has_rules: bool, work: int) -> list[Stage]:
        """Return the stages of a whole run."""
        if components > self.small_store:
            start = max(self.start_with_rules if has_rules else 0.0, self.start_temperature(components))
            return [
                Stage(1 - self.exact_share, self.greedy_cooling._replace(start=start)),
                Stage(self.exact_share, self.exact_cooling, is_exact=True, from_best=True),
            ]
        units = work // (MOVE_WORK * self.unit_moves * components)
        restarts, exact_share = max(1, min(self.max_restarts, units * self.restarts_per_unit)), self.small_exact_share
        greedy = Stage((1 - exact_share) / restarts, self.restart_cooling)
        exact = Stage((1 - self.final_share) * exact_share / restarts, self.exact_restart_cooling, is_exact=True)
        final = Stage(self.final_share * exact_share, self.final_cooling, is_exact=True, from_best=True)
        return [greedy] * restarts + [exact] * restarts + [final]

    def polish_stage(self, is_warm: bool) -> Stage:
        """Return the one stage of a polish."""
        return Stage(1.0, self.warm_polish_cooling if is_warm else self.exact_cooling, is_exact=True, from_best=True)


PARAMETERS = AnnealingParameters()
