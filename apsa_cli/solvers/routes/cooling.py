"""Takes the routes annealer through its stages of cooling."""

from typing import NamedTuple

from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa.anneal.parameters import Stage
from apsa_cli.solvers.apsa.anneal.run import Controller, work_budget
from apsa_cli.solvers.apsa.problem import Layout, Problem
from apsa_cli.solvers.routes.annealer import RoutesAnnealer
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.routes.parameters import PARAMETERS
from apsa_cli.solvers.runtime.monitor import Monitor

# The kernel's chances have single precision, so its values may be too high by this share.
_PRECISION = 1e-6


class Annealed(NamedTuple):
    """What a run found. It has no `layout` if no state kept the limit on the walk."""

    layout: Layout | None
    shortest_walk: float
    stop_reason: str
    iterations: int


def anneal(store: Store, problem: Problem, network: Network, start: Layout, monitor: Monitor) -> Annealed:
    """Anneal from a layout that is feasible but for the limit on the walk."""
    annealer = RoutesAnnealer(store, problem, network, start)
    annealer.load_kernels(monitor)
    budget = PARAMETERS.work_budget(work_budget(problem, problem.settings.effort), annealer.trip_count)
    controller = Controller(problem, budget, annealer, monitor, 1.0)

    def cool(stage: Stage) -> None:
        if not stage.from_best:
            annealer.reset_walk_penalty()
        elif annealer.has_best:
            annealer.return_to_best()
        for progress, work in controller.schedule.steps(stage.share):
            annealer.run_step(controller.next_step(stage, progress), work)
            best = annealer.counters.best_value
            if annealer.is_estimating:
                monitor.record("annealing", unchecked=best)
                if monitor.is_close_enough(best):  # Only all shoppers can confirm that.
                    annealer.walk_everyone()
            else:
                monitor.record("annealing", best - _PRECISION * abs(best))

    warm, cold = PARAMETERS.stages(len(problem.rule_components))
    for stage in warm:
        cool(stage)
    annealer.walk_everyone()
    for stage in cold:
        cool(stage)
    annealer.report_operators(monitor)
    best = annealer.best_layout() if annealer.has_best else None
    return Annealed(best, annealer.shortest_walk, controller.schedule.stop_reason(), annealer.counters.iterations)
