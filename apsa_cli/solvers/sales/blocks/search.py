"""Runs the chains of all parts of a store side by side, from their first feasible layouts to the plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from apsa_cli.domain.result import gap_pct
from apsa_cli.solvers.annealing.schedule import WorkSchedule
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.threads import ThreadPool
from apsa_cli.solvers.sales.blocks.allocation import Found, best_within, nearest_to_today, pareto_front
from apsa_cli.solvers.sales.blocks.chain import Chain, PartData
from apsa_cli.solvers.sales.blocks.stages import is_small, repair_stages, round_shares, stages_of, work_budget
from apsa_cli.solvers.sales.problem import Layout


class Outcome(NamedTuple):
    layouts: list[Layout]
    stop_reason: str
    moves_tried: int


class BlockSearch:
    """All chains advance in step, so that a time limit or Ctrl-C finds every part equally far."""

    def __init__(self, parts: Sequence[PartData], monitor: Monitor) -> None:
        self._parts, self._monitor, self._threads = parts, monitor, ThreadPool()
        self._parameters, self._settings = parts[0].parameters, parts[0].problem.settings
        self._shares_limit = len(parts) > 1 and self._settings.max_changes is not None
        count = self._parameters.budget.chains if len(parts) == 1 else 1
        self.chains = [[Chain(part, monitor, number, self._shares_limit) for number in range(count)] for part in parts]

    def find_first_layouts(self) -> bool:
        """Search until each part has a feasible layout, within any limit on changes. Return whether that succeeded."""
        own, firsts = self._parameters.repair, [chains[0] for chains in self.chains]
        for chain in firsts:
            chain.try_today()
        for number in range(own.rounds):
            is_within_limit = self._chosen(0.0) is not None
            if (number and is_within_limit) or (number >= own.unhurried_rounds and self._monitor.must_stop):
                break
            has_all = all(chain.found for chain in firsts)
            # Where only the limit is passed, each part that needs repairs looks for fewer.
            waiting = [c for c in firsts if not c.found or (has_all and not is_within_limit and c.found[0].changes)]
            if number == 0 and self._settings.max_changes is None:
                waiting = firsts
            self._threads.run(lambda _, chain: self._repair(chain, number), waiting)  # noqa: B023 (it is used at once)
        return self._chosen(0.0) is not None

    @property
    def fewest_changes(self) -> int | None:
        """The changes that the layouts found so far need at least, or None if a part has no layout."""
        fronts = [chains[0].found for chains in self.chains]
        return sum(front[0].changes for front in fronts) if all(fronts) else None

    def _repair(self, chain: Chain, number: int) -> None:
        own, problem = self._parameters.repair, chain.part.problem
        if chain.work < own.most_work or number == 0:
            chain.begin(repair_stages(problem, self._parameters, number))
            chain.advance(
                1.0, own.work_for_each_product * (len(problem.articles) + own.extra_products) * (number + 1) ** 2
            )
            chain.collect()

    def anneal(self) -> Outcome:
        """Improve the first layouts."""
        parameters, monitor, chains = self._parameters, self._monitor, [c for own in self.chains for c in own]
        for first, *others in self.chains:
            for other in others:
                other.found = list(first.found)
        budget = sum(work_budget(part.problem, parameters) for part in self._parts)
        longest_step = int(parameters.budget.longest_step * math.sqrt(len(chains)))
        schedule = WorkSchedule(monitor, budget, lambda: sum(chain.work for chain in chains), longest_step)
        monitor.record("start", self._profit())
        for number in range(len(round_shares(self._parts[0].problem, parameters))):
            self._run_round(number, schedule, budget)
        reason = schedule.stop_reason()
        for chain in chains:
            chain.report_operators(monitor)
        chosen = self._chosen(float(reason != "gap"))
        assert chosen is not None
        layouts = [own[0].finished(found.layout) for own, found in zip(self.chains, chosen, strict=True)]
        return Outcome(layouts, reason, sum(chain.moves_tried for chain in chains))

    def _run_round(self, number: int, schedule: WorkSchedule, budget: int) -> None:
        parameters, works, planned = self._parameters, dict[Chain, float](), 0.0
        affordable = min(1.0, parameters.budget.work_in_a_second * self._settings.time_limit / budget)
        for part, own in zip(self._parts, self.chains, strict=True):
            work = round_shares(part.problem, parameters)[number] * work_budget(part.problem, parameters)
            planned += work
            if not work or (number > 0 and self._is_good_enough(own)):
                continue
            for chain in own:
                chain.begin(stages_of(part.problem, parameters, number, self._settings.effort * affordable / len(own)))
                works[chain] = work / len(own)
        if not (needed := sum(works.values())):
            return
        self._divide_limit(number)
        for progress, step in schedule.steps(planned / budget, needed / planned):
            self._advance(works, min(1.0, progress + step / needed), step / needed)
            self._monitor.record("annealing", -math.inf if self._shares_limit else self._best_so_far())
        for chain in works:
            chain.collect()
        self._monitor.record("annealing", self._profit())

    def _is_good_enough(self, chains: list[Chain]) -> bool:
        """Return whether a part is so near its own bound that more work could gain little."""
        gap = gap_pct(max(chain.best_profit for chain in chains), chains[0].part.dual.bound)
        is_left_to_us = self._settings.max_changes is None and not self._settings.target_gap
        return is_left_to_us and gap <= self._parameters.budget.small_gap / self._settings.effort

    def _advance(self, works: dict[Chain, float], progress: float, share: float) -> None:
        self._threads.run(lambda _, chain: chain.advance(progress, share * works[chain]), list(works))

    def _divide_limit(self, number: int) -> None:
        """Give each part its changes in the best choice so far, or at first in the bound's, and some more to try."""
        chosen = self._chosen(0.0)
        if not self._shares_limit or chosen is None:
            return
        limit, rounds = self._settings.max_changes or 0, self._parameters.stages.limited_rounds
        unused = limit - sum(found.changes for found in chosen)
        for (chain,), found in zip(self.chains, chosen, strict=True):
            if number == 0:
                wanted = round(chain.part.dual.changes) + chain.part.problem.forced_changes + 2
            else:
                wanted = found.changes + math.ceil(unused / len(chosen)) + (rounds - number) // 2
            chain.target_changes = min(limit, max(wanted, found.changes))

    def _chosen(self, tolerance_factor: float) -> list[Found] | None:
        """Return a layout for each part, or None. Without a limit, one nearer to today's may earn a little less."""
        fronts = [pareto_front((found for chain in own for found in chain.found), 0.0) for own in self.chains]
        if self._settings.max_changes is not None:
            return best_within(fronts, self._settings.max_changes)
        if not all(fronts):
            return None
        own = self._parameters.stages
        tolerances = (
            own.tolerance_if_small if is_small(p.problem, self._parameters) else own.tolerance for p in self._parts
        )
        return [
            nearest_to_today(front, tolerance_factor * share) for front, share in zip(fronts, tolerances, strict=True)
        ]

    def _profit(self) -> float:
        return sum(found.profit for found in self._chosen(0.0) or ())

    def _best_so_far(self) -> float:
        return sum(max(chain.best_profit for chain in own) for own in self.chains)
