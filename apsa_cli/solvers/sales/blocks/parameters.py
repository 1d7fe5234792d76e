"""The tuning of what Python steers. `floorplan/state.py` and `sequence/state.py` have that of the moves.

The **facing price** is the dual price of a typical pack's width. It is the unit of the temperatures, unless a comment
says otherwise.
"""

from dataclasses import dataclass

from apsa_cli.solvers.annealing.schedule import Cooling


@dataclass(frozen=True)
class BudgetParameters:
    """The work of a part with n products is effort · work_for_each_product · n · √min(1, n / smooth_store)."""

    work_for_each_product: int = 8_000_000
    smooth_store: int = 60
    # Without a limit on changes, a first round has the work of this many products, or at least this share. A part
    # whose proven gap is then at most `small_gap` / effort, in percent, has no second round.
    first_round_products: int = 75
    first_round_share: float = 0.25
    small_gap: float = 0.3
    chains: int = 2  # A store of one part has this many Markov chains. Otherwise each part has one.
    longest_step: int = 30_000_000  # The work between two looks at the clock.
    temperatures: int = 60  # In one stage.
    # A tight time limit gets fewer starts. This rate is on the high side, so that a limit that is met changes no plan.
    work_in_a_second: float = 5e8


@dataclass(frozen=True)
class StageParameters:
    """Several floorplans are annealed and filled, and the best of them is annealed again for longer."""

    starts: int = 12
    floorplan_share: float = 0.5
    floorplan: Cooling = Cooling(1.5, 0.1)
    trial_share: float = 0.2
    trial: Cooling = Cooling(0.2, 0.03)
    final: Cooling = Cooling(0.3, 0.01)
    # Where there is a layout for today, this share goes to a search near it.
    near_today_share: float = 0.15
    near_today_price: float = 3.0  # There a change costs this many times the temperature.
    # The plan with the fewest changes is taken among those that earn within this share of the best.
    tolerance: float = 3e-4
    tolerance_if_small: float = 1e-4

    # A part of at most this many products is cooled from hot several times. That is in typical profits.
    small_store: int = 16
    hot: Cooling = Cooling(0.5, 1e-3)
    hot_rounds: int = 12

    # Under a limit on changes each round starts from today's layout, or from the best so far.
    limited_rounds: int = 6
    limited: Cooling = Cooling(0.2, 0.02)
    price_temperature: Cooling = Cooling(0.5, 0.03)  # This share of a change's price adds to the temperature.
    # A limit of at least this share of the products may allow a new floorplan.
    loose_limit: float = 0.7


@dataclass(frozen=True)
class PenaltyParameters:
    """The penalties and prices of `AnnealingParameters`."""

    least_facing_price: float = 0.06  # In typical profits. Where there is room for all, the dual price is 0.
    credit: float = 1.0  # It falls to 0 during a stage.
    # The penalty of a pack's width of overflow starts at this, and rises while more shelves than allowed overflow.
    overflow: float = 2.0
    overflow_factor: float = 1.12
    overfull_share: float = 0.5  # The share that is allowed. It falls to 0 by `feasible_from`.
    feasible_from: float = 0.7
    late_updates: int = 4  # From then on the penalty is updated this many times at each temperature.
    overfull_width: float = 0.01  # Any overflow counts as this many widths more.
    violation: float = 3.0  # In typical profits, as are the following.
    violation_rise: float = 1.5
    violation_fall: float = 1.3
    least_change_price: float = 1e-7
    highest: float = 1e30
    change_price_factor: float = 1.1
    # On its way the search may pass the limit on changes by this many, and by this share.
    spare_changes: int = 6
    spare_share: float = 0.3


@dataclass(frozen=True)
class RepairParameters:
    """The search for a first feasible layout. Round r has r² times the work of the first."""

    rounds: int = 8
    unhurried_rounds: int = 3  # A run that must stop still has these, since it can hand nothing back without a plan.
    work_for_each_product: int = 40_000
    extra_products: int = 20
    most_work: int = 2_000_000_000  # No round starts after this.
    unit: float = 1e4  # Of its temperatures, penalties and prices, in typical profits.
    # The rounds take these in turn.
    cold: Cooling = Cooling(0.15, 0.01)
    cooling: Cooling = Cooling(0.7, 0.02)
    change_prices: tuple[float, ...] = (1.0, 1.0, 0.2)


@dataclass(frozen=True)
class BlockParameters:
    budget: BudgetParameters = BudgetParameters()
    stages: StageParameters = StageParameters()
    penalties: PenaltyParameters = PenaltyParameters()
    repair: RepairParameters = RepairParameters()
