"""Which bounds a run computes."""

from apsa_cli.solvers.bounds.sorting import sorting_bound
from apsa_cli.solvers.monitor import Monitor
from apsa_cli.solvers.problem import Problem


def first_bound(problem: Problem, monitor: Monitor) -> None:
    """The sorting bound always, and then the one that the settings name if it is lower."""
    monitor.offer_bound(sorting_bound(problem), "sorting")
    if problem.settings.bound == "lp":
        from apsa_cli.solvers.bounds.relaxation import lp_bound

        monitor.record("bound")
        # At a tie the name of the bound that was asked for stands.
        if (bound := lp_bound(problem, monitor)) <= monitor.bound + 1e-7 * abs(monitor.bound):
            monitor.bound, monitor.bound_method = bound, "lp"
