"""Takes the annealer through its stages of cooling, and gives each shelf its exact layout."""

import numpy as np

from apsa_cli.solvers.annealing.penalty import AdaptivePenalty
from apsa_cli.solvers.annealing.schedule import WorkSchedule
from apsa_cli.solvers.apsa.anneal.annealer import NO_LIMIT, Annealer
from apsa_cli.solvers.apsa.anneal.parameters import MOVE_WORK, PARAMETERS, Stage
from apsa_cli.solvers.apsa.anneal.state import StepParameters
from apsa_cli.solvers.apsa.problem import Layout, Outcome, Problem
from apsa_cli.solvers.apsa.start.fill import greedy_plan
from apsa_cli.solvers.apsa.start.packing import pack
from apsa_cli.solvers.runtime.monitor import Monitor

# The exact layouts are made for this many shelves at a time, so that the run can be stopped in between.
_SHELVES_PER_CALL = 8


def anneal(problem: Problem, start: Layout, monitor: Monitor, effort: float, time_share: float = 1.0) -> Outcome:
    """Return the best layout of a whole run. Under a time limit it takes at most this share of what is left."""
    if monitor.interrupted:
        return Outcome(greedy_plan(problem, start), "interrupted", 0)
    # The kernels find better lengths than the greedy plan would, so its products are only packed.
    annealer = Annealer(problem, greedy_plan(problem, start, lay_out=pack) if problem.current is None else start)
    annealer.load_kernels(monitor)
    annealer.lay_out(np.arange(len(start)), max_nodes=0)
    monitor.record("start", annealer.counters.best_value)

    budget = work_budget(problem, effort)
    controller = Controller(problem, budget, annealer, monitor, time_share)
    for stage in PARAMETERS.stages(len(problem.rule_components), bool(problem.rules), budget):
        if monitor.stop_reason():
            break
        if stage.from_best:
            _lay_out_best(annealer, monitor)
        controller.run(stage)
    _lay_out_best(annealer, monitor)
    annealer.report_operators(monitor)
    reason, best = controller.schedule.stop_reason(), annealer.best_layout()
    if reason == monitor.cut_short:
        best = max(best, greedy_plan(problem, best), greedy_plan(problem, start), key=problem.value)
    return Outcome(best, reason, annealer.counters.iterations)


class Polisher:
    """Anneals layouts from elsewhere, cool enough to keep their outline. `work` is what one polish takes."""

    def __init__(self, problem: Problem, layout: Layout, monitor: Monitor) -> None:
        self._problem, self._monitor, self._annealer = problem, monitor, Annealer(problem, layout)
        self._annealer.load_kernels(monitor)
        self.work = round(PARAMETERS.polish_share * work_budget(problem, 1.0))

    def polish(self, layout: Layout, is_warm: bool) -> Layout:
        """Return a layout that is at least as good."""
        annealer, monitor = self._annealer, self._monitor
        annealer.start_from(layout)
        Controller(self._problem, self.work, annealer, monitor, 1.0).run(PARAMETERS.polish_stage(is_warm))
        _lay_out_best(annealer, monitor)
        annealer.report_operators(monitor)
        return annealer.best_layout()


def work_budget(problem: Problem, effort: float) -> int:
    """Return the work of a whole run."""
    ruled = {product for _, *pair in problem.rules for product in pair}
    return PARAMETERS.work_budget(len(problem.usable), len(ruled), len(problem.rule_components), effort)


def _lay_out_best(annealer: Annealer, monitor: Monitor) -> None:
    """Return to the best state, and lay its shelves out exactly, the most valuable first."""
    annealer.return_to_best()
    by_value = np.argsort(-annealer.shelf_values, kind="stable")
    for first in range(0, len(by_value), _SHELVES_PER_CALL):
        if monitor.must_stop:
            break
        annealer.lay_out(by_value[first : first + _SHELVES_PER_CALL], PARAMETERS.layout_nodes)
    monitor.record("layout", annealer.counters.best_value)


class Controller:
    """Sets the temperature and the penalty on moves for each step of a run."""

    def __init__(self, problem: Problem, budget: int, annealer: Annealer, monitor: Monitor, time_share: float) -> None:
        self._annealer, self._monitor = annealer, monitor
        longest_step = PARAMETERS.max_step_moves * MOVE_WORK
        self.schedule = WorkSchedule(monitor, budget, lambda: annealer.counters.work, longest_step, time_share)
        # The bound would be a scale too, but the plan would then depend on how far its computation got.
        self._typical_profit, factor = problem.typical_profit, PARAMETERS.penalty_factor
        self._penalty = AdaptivePenalty(PARAMETERS.first_penalty * self._typical_profit, factor, factor)

    def run(self, stage: Stage) -> None:
        for progress, work in self.schedule.steps(stage.share):
            self._annealer.run_step(self.next_step(stage, progress), work)
            self._monitor.record("annealing", self._annealer.counters.best_value)

    def next_step(self, stage: Stage, progress: float) -> StepParameters:
        annealer, relative_temperature = self._annealer, stage.cooling.temperature(progress)
        mean_value = float(np.abs(annealer.shelf_values).mean()) or self._typical_profit
        base_temperature = relative_temperature * PARAMETERS.temperature_floor * mean_value
        limit = relaxed_limit = annealer.move_limit
        penalty, far_share = 0.0, PARAMETERS.far_share
        if limit != NO_LIMIT:
            penalty, far_share = PARAMETERS.min_penalty * mean_value, PARAMETERS.far_share_with_limit
            if not stage.from_best:
                self._penalty.lowest = penalty
                penalty = self._penalty.update(is_violated=annealer.counters.moved_products > limit)
                base_temperature += penalty * PARAMETERS.penalty_cooling.temperature(progress)
                relaxed_limit += PARAMETERS.excess_moves + limit // PARAMETERS.moves_per_excess
        return StepParameters(
            relative_temperature, base_temperature, penalty, relaxed_limit, limit, far_share, stage.is_exact
        )
