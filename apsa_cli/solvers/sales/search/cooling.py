"""Anneals from a first feasible plan to the final one, on independent Markov chains that run side by side."""

import math
from typing import NamedTuple

from apsa_cli.solvers.annealing.penalty import AdaptivePenalty
from apsa_cli.solvers.annealing.schedule import WorkSchedule
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.threads import ThreadPool
from apsa_cli.solvers.sales.problem import NONE, Layout
from apsa_cli.solvers.sales.rows.state import AnnealingParameters
from apsa_cli.solvers.sales.search.annealer import Annealer, Finished
from apsa_cli.solvers.sales.search.stages import Stage, main_stages, near_today_tolerance, stage_near_today, work_budget


class Outcome(NamedTuple):
    layout: Layout
    stop_reason: str
    moves_tried: int


def anneal(annealer: Annealer, monitor: Monitor) -> Outcome:
    """Improve the annealer's plan. Of two plans that earn about the same, take the one nearer to today's layout."""
    problem, parameters, chains = annealer.problem, annealer.parameters, _Chains(annealer, monitor)
    monitor.record("start", annealer.best_profit)
    first_stage, tolerance = stage_near_today(problem, parameters), near_today_tolerance(problem, parameters)
    near_today = chains.run_near_today(first_stage, tolerance) if first_stage else None
    for stage in main_stages(problem, parameters, 1 - (first_stage.share if first_stage else 0)):
        chains.run(stage)
    best, reason = max(chains.finish(), key=lambda found: found.profit), chains.schedule.stop_reason()

    # The plan near today's is taken, unless the run has stopped at a target gap that this plan misses.
    if near_today and near_today.profit >= best.profit - tolerance * abs(best.profit):
        if monitor.is_close_enough(near_today.profit):
            best = near_today
        elif reason != "gap":
            best, reason = near_today, "budget" if reason == "optimal" else reason
    allowance = 0.0 if reason in ("gap", "optimal") else parameters.near_today.sliding_tolerance * abs(best.profit)
    for own in chains.annealers:
        own.report_operators(monitor)
    moves_tried = sum(own.counters.moves_tried for own in chains.annealers)
    return Outcome(annealer.tidied(best.layout, allowance), reason, moves_tried)


class _Chains:
    """The chains share the budget. The best of them is about as good as one chain with all the work."""

    def __init__(self, first: Annealer, monitor: Monitor) -> None:
        budget = first.parameters.budget
        self.annealers = [first, *(first.independent_copy(number) for number in range(1, budget.chains))]
        self._controls = [_Control(annealer) for annealer in self.annealers]
        self._monitor, self._threads = monitor, ThreadPool()
        self.schedule = WorkSchedule(
            monitor,
            work_budget(first.problem, first.parameters),
            lambda: sum(annealer.counters.work for annealer in self.annealers),
            budget.longest_step * budget.chains,
        )

    def run(self, stage: Stage) -> None:
        for annealer in self.annealers:
            if stage.starts_from_best or not (annealer.is_feasible or stage.stays_near_today):
                annealer.load(annealer.best(), stage.is_fine)
        for progress, work in self.schedule.steps(stage.share):
            self._step(stage, progress, work / len(self.annealers))
            self._monitor.record("annealing", max(annealer.best_profit for annealer in self.annealers))

    def _step(self, stage: Stage, progress: float, work: float) -> None:
        self._threads.run(lambda _, control: control.step(stage, progress, work), self._controls)

    def run_near_today(self, stage: Stage, tolerance: float) -> Finished | None:
        """Anneal from today's layout, and then go back to the first plan. Return None if no layout was feasible."""
        first_plan, usual = self.annealers[0].best(), self.annealers[0].cold
        for annealer in self.annealers:
            annealer.cold = usual._replace(incumbent_change_price=tolerance * annealer.problem.typical_profit)
            annealer.forget_best()
            annealer.start_from_today()
        self.run(stage)
        found = max(self.finish(), key=lambda found: found.profit, default=None)
        for annealer in self.annealers:
            annealer.cold = usual
            annealer.forget_best()
            annealer.load(first_plan)
        return found

    def finish(self) -> list[Finished]:
        return [annealer.finish() for annealer in self.annealers if annealer.has_plan]


class _Control:
    """Sets one chain's temperature, and adapts its penalty and its price of a change."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._temperature_unit = annealer, _temperature_unit(annealer)
        own, unit, cold = annealer.parameters.penalties, annealer.problem.typical_profit, annealer.cold
        highest, least_price, factor = own.highest * unit, cold.incumbent_change_price, own.change_price_factor
        self._penalty = AdaptivePenalty(cold.penalty, own.penalty_increase, own.penalty_decrease, cold.penalty, highest)
        # Half the bound's price is only a first guess, which the updates soon correct.
        first_price = min(max(annealer.dual.change_price / 2, least_price), unit)
        self._change_price = AdaptivePenalty(first_price, factor, factor, least_price, highest)

    def step(self, stage: Stage, progress: float, work: float) -> None:
        annealer, updates = self._annealer, self._annealer.parameters.penalties.updates_in_a_step
        for _ in range(updates):
            annealing = self._next_parameters(stage, progress)
            annealer.search(annealing, math.ceil(work / updates))
            self._penalty.update(not annealer.is_feasible or annealer.totals.changes > annealing.change_ceiling)

    def _next_parameters(self, stage: Stage, progress: float) -> AnnealingParameters:
        annealer, cold, parameters = self._annealer, self._annealer.cold, self._annealer.parameters
        temperature = stage.cooling.temperature(progress) * self._temperature_unit
        price, ceiling = cold.incumbent_change_price, cold.change_limit
        if stage.stays_near_today:
            price = max(price, parameters.near_today.move_price * temperature)
        elif annealer.problem.has_change_limit and stage.price_temperature:
            price = self._change_price.update(annealer.totals.changes > cold.change_limit)
            temperature += min(price, annealer.problem.typical_profit) * stage.price_temperature.temperature(progress)
            ceiling += parameters.penalties.spare_changes + int(parameters.penalties.spare_share * cold.change_limit)
        return cold._replace(
            temperature=temperature,
            penalty=self._penalty.weight,
            change_price=price,
            change_ceiling=ceiling,
            group_move_share=float(stage.group_move_share * annealer.has_groups),
            uses_compound_moves=stage.uses_compound_moves,
            is_fine=stage.is_fine,
        )


def _temperature_unit(annealer: Annealer) -> float:
    """Return what the stages' temperatures are multiplied by. Where length is dear, a move changes the profit more."""
    problem, dual, own = annealer.problem, annealer.dual, annealer.parameters.stages
    stocked = max(1, int((dual.chosen_shelves != NONE).sum()))
    price_of_a_product = float((dual.shelf_prices * problem.room).sum()) / stocked
    scale = 1 if problem.has_change_limit else own.scale_for_each_price * price_of_a_product / problem.typical_profit
    return problem.typical_profit * min(max(scale, own.least_scale), own.most_scale)
