"""Which bounds a run computes."""

from apsa_cli.solvers.apsa.bounds.sorting import sorting_bound
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.clock import off_clock
from apsa_cli.solvers.monitor import Monitor

# Products times segments. The priced bound takes some 15 s for each million, so `auto` leaves larger stores to the
# sorting bound. Past the second limit it would not converge within its own budget.
_MOST_AUTO_PAIRS, _MOST_PRICED_PAIRS = 1_000_000, 10_000_000
_LP_TIME_SHARE = 0.5


def tighten_bound(problem: Problem, monitor: Monitor) -> None:
    """The sorting bound always, and then the one that the settings ask for if it is lower."""
    monitor.offer_bound(sorting_bound(problem), "sorting")
    wanted, pairs = problem.settings.bound, len(problem.usable) * sum(map(len, problem.capacities))
    if (
        wanted == "auto"
        and problem.settings.method_row.prices_its_bound
        and pairs <= _MOST_AUTO_PAIRS
        and _prices_can_help(problem)
    ):
        wanted = "priced"
    if wanted == "lp":
        with off_clock():
            from apsa_cli.solvers.apsa.bounds.relaxation import lp_bound

        bound = lp_bound(problem, monitor.step(_LP_TIME_SHARE * monitor.seconds_left))
        if bound <= monitor.bound + 1e-7 * abs(monitor.bound):  # At a tie the name that was asked for stands.
            monitor.bound, monitor.bound_method = bound, "lp"
    elif wanted == "priced" and 0 < pairs <= _MOST_PRICED_PAIRS:
        with off_clock():
            from apsa_cli.solvers.apsa.bounds.priced.descent import priced_bound

        monitor.offer_bound(priced_bound(problem, monitor), "priced")


def _prices_can_help(problem: Problem) -> bool:
    """Whether the priced LP knows anything that the sorting bound ignores."""
    items = [problem.products[product] for product in problem.usable]
    return bool(
        problem.has_boost
        or problem.rules
        or problem.required
        or problem.settings.max_moves is not None
        or any(len(item.fixtures) > 1 for item in items)
        or max((item.max_space for item in items), default=0) > min(map(min, problem.capacities))
    )
