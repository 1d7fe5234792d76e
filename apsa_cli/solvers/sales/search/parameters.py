"""The tuning of the search that Python steers. `rows/state.py` and `runs/state.py` have that of the moves.

Temperatures, penalties and prices are in units of a typical product's profit, unless a comment says otherwise.
"""

from dataclasses import dataclass

from apsa_cli.solvers.annealing.schedule import Cooling


@dataclass(frozen=True)
class BudgetParameters:
    """How much work the search does: effort · (root_work · √n + linear_work · n) · √min(1, n / small_store).

    n is the number of products, and one under a rule counts twice.
    """

    root_work: int = 13_000_000  # A small store can afford more for each product.
    linear_work: int = 250_000
    chains: int = 2  # This many independent Markov chains share the work, whatever the number of cores.
    longest_step: int = 4_000_000  # One chain's work between two looks at the clock.


@dataclass(frozen=True)
class StageParameters:
    """The stages of the cooling. Groups find their places while it is warm, and facings settle while it is cool."""

    # The first stage. Rules are kept or broken by whole products, and so need a warmer start.
    warm: Cooling = Cooling(0.03, 3e-3)
    warm_start_with_rules: float = 0.1
    group_move_share: float = 0.15
    # In the second stage groups move only by compound moves. It has this share of the work before the polish.
    compound: Cooling = Cooling(3e-3, 1e-3)
    compound_share: float = 0.6
    # Groups that keep an order cannot leap to better shelves, and only drift there while it is much warmer. So these
    # apply without a limit on changes, where there are at least `ordered_share` as many ranks as groups.
    ordered_warm: Cooling = Cooling(0.3, 0.015)
    ordered_compound_share: float = 0.25
    ordered_share: float = 0.5
    # The last stage starts from the best layout, and moves no groups.
    polish: Cooling = Cooling(2e-3, 1e-4)
    polish_share: float = 0.1

    # Below `smooth_store` products the start is warmer, since one product is much of the whole.
    smooth_store: int = 120
    smallness_exponent: float = 1.5  # It is warmer by (smooth_store / products) to this power.
    # A store of at most `small_store` products is cooled from hot, up to `most_rounds` times, before its polish.
    small_store: int = 24
    hot: Cooling = Cooling(0.5, 2e-3)
    most_rounds: int = 12

    # Under a limit of at most `few_changes`, the first good changes keep out better ones, so all stages are repeated.
    few_changes: int = 100
    rounds_with_few_changes: int = 4
    # Under any limit, this share of a change's price adds to the temperature: in the first and the second stage.
    price_temperature: Cooling = Cooling(0.5, 0.02)
    compound_price_temperature: Cooling = Cooling(0.1, 0.004)

    # Without a limit, the temperatures are scaled by this times the dual price of a stocked product's length, within
    # the two limits. At the usual elasticity that price is a sixth of the product's profit, and the scale is 1.
    scale_for_each_price: float = 6
    least_scale: float = 0.5
    most_scale: float = 30


@dataclass(frozen=True)
class NearTodayParameters:
    """The search near today's layout, where changes have no limit. Its plan takes a shop much less work."""

    cooling: Cooling = Cooling(0.01, 1e-4)
    group_move_share: float = 0.075
    # Another shelf than today's costs a product this many times the temperature, or all products would wander off.
    move_price: float = 8
    # Its share of the work. Where the traffic is even, little is gained by taking groups across the store.
    share: float = 0.1
    share_if_even: float = 0.6
    # Its plan is taken unless the plan from scratch earns this share more.
    tolerance: float = 3e-4
    tolerance_if_even: float = 1e-3
    tolerance_if_small: float = 1e-4
    # The final plan also gives up this share of its profit to leave shelves where they are.
    sliding_tolerance: float = 1e-4


@dataclass(frozen=True)
class PenaltyParameters:
    """The adaptive penalty of a violation, and the adaptive price of a change under a limit."""

    updates_in_a_step: int = 4
    least_penalty: float = 4.0
    penalty_increase: float = 2.0
    penalty_decrease: float = 1.2
    least_change_price: float = 1e-7  # What a change must gain to be kept.
    change_price_factor: float = 1.06
    highest: float = 1e30  # Of either.
    # On its way the search may pass the limit on changes by this many, and by this share.
    spare_changes: int = 8
    spare_share: float = 0.3


@dataclass(frozen=True)
class RepairParameters:
    """The search for a first feasible plan. Its temperatures and prices are shares of a violation's penalty."""

    rounds: int = 10
    unhurried_rounds: int = 3  # A run that must stop still has these, since it can hand nothing back without a plan.
    steps: int = 50
    # Round r has r times this work for each product, and for `extra_products` more.
    work_for_each_product: int = 30_000
    extra_products: int = 20
    most_work: int = 600_000_000  # No round starts after this, or a large hopeless store would take minutes.
    penalty_factor: float = 10  # Times the least penalty.
    first_temperature: float = 5e-4  # The first round stays cold, and keeps an eye on the profit.
    cooling: Cooling = Cooling(0.3, 0.005)
    # The rounds take these in turn: low enough for a whole group to move, or high enough to keep a tight limit.
    change_prices: tuple[float, ...] = (0.004, 0.1, 0.1)
    group_move_share: float = 0.1


@dataclass(frozen=True)
class SearchParameters:
    budget: BudgetParameters = BudgetParameters()
    stages: StageParameters = StageParameters()
    near_today: NearTodayParameters = NearTodayParameters()
    penalties: PenaltyParameters = PenaltyParameters()
    repair: RepairParameters = RepairParameters()
