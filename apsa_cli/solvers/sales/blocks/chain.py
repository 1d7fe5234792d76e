"""One Markov chain on one part of a store, as Python steers it through its stages."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from apsa_cli.solvers.annealing.operators import report_counts
from apsa_cli.solvers.annealing.penalty import AdaptivePenalty
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.records import RecordMatrix, Records
from apsa_cli.solvers.sales.blocks.allocation import Found, pareto_front
from apsa_cli.solvers.sales.blocks.build import block_data
from apsa_cli.solvers.sales.blocks.data import AS_TODAY, Placed
from apsa_cli.solvers.sales.blocks.floorplan import kernel as floorplans
from apsa_cli.solvers.sales.blocks.floorplan import state as floorplan_state
from apsa_cli.solvers.sales.blocks.floorplan.build import Trees
from apsa_cli.solvers.sales.blocks.parameters import BlockParameters
from apsa_cli.solvers.sales.blocks.profits import CachedProfit, profit_cache
from apsa_cli.solvers.sales.blocks.sequence import kernel as sequences
from apsa_cli.solvers.sales.blocks.sequence.state import AnnealingParameters, Operator, clear, new_search
from apsa_cli.solvers.sales.blocks.stages import Stage, Start, is_small
from apsa_cli.solvers.sales.blocks.tidying import in_todays_order
from apsa_cli.solvers.sales.blocks.today import todays_layout
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import NONE, Layout, Problem, Stretch
from apsa_cli.solvers.sales.search.annealer import NO_LIMIT

# Parts that share a limit on changes each keep their best layouts for this many numbers of changes.
_SHARED_INCUMBENTS = 32


class PartData:
    """What the chains of one part share."""

    def __init__(self, problem: Problem, dual: DualSolution, parameters: BlockParameters) -> None:
        self.problem, self.dual, self.parameters = problem, dual, parameters
        self.data, self.numbering = block_data(problem, dual.shelf_prices)
        self.today = todays_layout(problem, self.data, self.numbering)
        self.trees = Trees(self.data, dual.weights, problem.settings.groups == "vertical")
        dual_price = float(np.average(dual.shelf_prices, weights=problem.room)) * self.data.constants.typical_width
        least_price = parameters.penalties.least_facing_price * problem.typical_profit
        self.facing_price = min(max(dual_price, least_price), 30 * problem.typical_profit)

    def new_profits(self) -> RecordMatrix[CachedProfit]:
        return profit_cache(self.data)


class _Weights(NamedTuple):
    overflow: AdaptivePenalty
    violation: AdaptivePenalty
    change: AdaptivePenalty


class Chain:
    """`found` is the Pareto front of the feasible layouts so far, by their profit and their changes.

    Under a limit on changes the chain aims at `target_changes`, which is its part's share of the limit.
    """

    def __init__(self, part: PartData, monitor: Monitor, number: int, shares_limit: bool) -> None:
        self.part, problem, parameters = part, part.problem, part.parameters
        self._limit = min(problem.settings.max_changes or 0, NO_LIMIT) if problem.has_change_limit else NO_LIMIT
        self.target_changes, self.found = self._limit, list[Found]()
        profits, incumbents = part.new_profits(), min(self._limit + 1, _SHARED_INCUMBENTS) if shares_limit else 1
        self._search = new_search(part.data, profits, incumbents, is_small(problem, parameters))
        self._search.parameters.prefers_changed = problem.has_change_limit
        self._floorplan = part.trees.new_state(profits)
        self._random = np.random.default_rng([problem.settings.seed, number])
        self._search.random.state, self._floorplan.random.state = self._random.integers(2**63, size=2)
        self._least_change_price = parameters.penalties.least_change_price * problem.typical_profit
        forbidding = parameters.penalties.highest * problem.typical_profit
        self._cold = AnnealingParameters(
            temperature=0.0,
            credit=0.0,
            overflow_penalty=0.0,
            overfull_penalty=forbidding,
            mends_overflow=False,
            violation_penalty=forbidding,
            change_price=0.0,
            change_ceiling=self._limit,
            change_limit=self._limit,
            incumbent_change_price=self._least_change_price,
        )
        self._layout = part.today.copy()
        self._run_search = sequences.run_task.specialised(monitor, self._search, self._cold, 0, 0, self._layout)
        self._run_floorplan = floorplans.run_task.specialised(monitor, self._floorplan, 0, 0.0, 0, self._layout)
        self._stages: list[Stage] = []
        self._progress = self._stage_began = 0.0
        self._weights: _Weights | None = None

    @property
    def work(self) -> int:
        return self._search.counters.work + self._floorplan.counters.work

    @property
    def moves_tried(self) -> int:
        return self._search.counters.moves_tried + self._floorplan.counters.moves_tried

    @property
    def best_profit(self) -> float:
        within_limit = (own.profit for own in self.found if own.changes <= self._limit)
        return max([float(self._search.incumbents["profit"].max()), *within_limit])

    def report_operators(self, monitor: Monitor) -> None:
        report_counts(monitor, floorplan_state.Operator, self._floorplan.operators)
        report_counts(monitor, Operator, self._search.operators)

    def begin(self, stages: Sequence[Stage]) -> None:
        """Take up these stages, whose shares add up to 1."""
        self._stages, self._progress, self._stage_began, self._weights = list(stages), 0.0, 0.0, None

    def advance(self, progress: float, work: float) -> None:
        """Go on through the stages up to this progress, with this much work."""
        work_for_all = work / max(progress - self._progress, 1e-12)
        while self._stages and self._progress < progress:
            stage = self._stages[0]
            if self._weights is None:
                self._enter(stage)
            step = min(progress - self._progress, stage.share / self.part.parameters.budget.temperatures)
            self._progress += step
            within = min(1.0, (self._progress - self._stage_began) / stage.share)
            self._anneal(stage, within, math.ceil(step * work_for_all))
            if within > 1 - 1e-9:
                self._stage_began, self._weights = self._stage_began + self._stages.pop(0).share, None
                self.collect()

    def collect(self) -> None:
        """Move the kernel's incumbents into `found`."""
        incumbents = zip(self._search.incumbents, self._search.layouts, strict=True)
        new = [Found(own.profit, own.changes, layout.copy()) for own, layout in incumbents if own.profit > -math.inf]
        self.found = pareto_front([*self.found, *new], self._least_change_price)
        self._search.incumbents["profit"] = -math.inf

    def try_today(self) -> None:
        """Keep today's layout if it is feasible: pushed to the left, or else at its own positions."""
        in_place = self.part.today.copy()
        in_place["earliest"] = self.part.data.items["home"]["start"][in_place["item"]]
        for layout in (self.part.today, in_place):
            if not self.found:
                self._load(layout)
                self.collect()

    def _load(self, layout: Records[Placed]) -> None:
        clear(self._search, len(self.part.problem.places))
        self._run_search(self._search, self._cold, sequences.LOAD, 0, layout)

    def finished(self, layout: Records[Placed]) -> Layout:
        """Return a feasible layout with its exact positions, and as much like today's as costs nothing."""
        self._load(layout)
        totals = self._search.totals
        keeping = self._cold._replace(change_ceiling=NO_LIMIT, change_price=self._least_change_price)
        if self.part.problem.has_change_limit:
            keeping = keeping._replace(change_ceiling=totals.changes + totals.faults.reordered)
        self._run_search(self._search, keeping, sequences.FINISH, 0, self._layout)
        return in_todays_order(self.part.problem, self.part.data, self._current_layout())

    def _current_layout(self) -> Layout:
        problem, data, spots = self.part.problem, self.part.data, self._search.spots
        layout: Layout = [[] for _ in problem.shelves]
        for index in np.argsort(spots["start"][: len(data.items)], kind="stable"):
            if (spot := spots[index]).shelf != NONE:
                is_as_today = spot.facings == AS_TODAY
                facings = problem.today.facings(self.part.numbering.homes[index].place) if is_as_today else spot.facings
                start = spot.start - data.shelves[spot.shelf].left
                layout[spot.shelf].append(Stretch(data.items[index].product, start, spot.length, facings))
        return layout

    def _unit_of(self, stage: Stage) -> float:
        if stage.repair_change_price is not None:
            return self.part.parameters.repair.unit * self.part.problem.typical_profit
        return self.part.problem.typical_profit if stage.is_hot else self.part.facing_price

    def _enter(self, stage: Stage) -> None:
        part, own, unit = self.part, self.part.parameters.penalties, self.part.problem.typical_profit
        least_price = self._least_change_price
        overflow, violation = own.overflow * self._unit_of(stage), own.violation * max(unit, self._unit_of(stage))
        # Half the bound's price is only a first guess, which the updates soon correct.
        change_price = min(max(part.dual.change_price / 2, least_price), unit)
        self._weights = _Weights(
            AdaptivePenalty(overflow, own.overflow_factor, own.overflow_factor, overflow, own.highest * unit),
            AdaptivePenalty(violation, own.violation_rise, own.violation_fall, violation, own.highest * unit),
            AdaptivePenalty(change_price, own.change_price_factor, own.change_price_factor, least_price, 1e3 * unit),
        )
        if stage.start is Start.RANDOM_TREES:
            part.trees.plant(self._floorplan, self._random)
            self._run_floorplan(self._floorplan, floorplans.START, 0.0, 0, self._layout)
        elif stage.start is Start.FLOORPLAN:
            # The floorplan lays out the products, after which come the further places of today's.
            products = part.data.constants.product_count
            self._layout[products:] = part.today[part.today["item"] >= products]
            self._run_floorplan(self._floorplan, floorplans.LAY_OUT, 0.0, 0, self._layout)
            self._load(self._layout)
        else:
            within = [own for own in self.found if own.changes <= self.target_changes] or self.found[:1]
            self._load(within[-1].layout if within and stage.start is Start.BEST else part.today)

    def _anneal(self, stage: Stage, progress: float, work: int) -> None:
        part, search, own = self.part, self._search, self.part.parameters.penalties
        temperature, cold = stage.cooling.temperature(progress) * self._unit_of(stage), self._cold
        if stage.start is Start.RANDOM_TREES:
            self._run_floorplan(self._floorplan, floorplans.ANNEAL, temperature, work, self._layout)
            return
        assert self._weights is not None
        overflow, violation, change = self._weights
        price, ceiling = self._least_change_price, self._cold.change_ceiling
        if stage.repair_change_price is not None:
            price, ceiling = max(price, stage.repair_change_price * self._unit_of(stage)), NO_LIMIT
            cold = cold._replace(change_limit=NO_LIMIT, incumbent_change_price=price)
        elif part.problem.has_change_limit:
            price, ceiling = change.weight, self.target_changes
            ceiling += (own.spare_changes + int(own.spare_share * ceiling)) * (progress < 0.9)
            heat = part.parameters.stages.price_temperature.temperature(progress)
            temperature += min(price, part.problem.typical_profit) * heat
        elif stage.stays_near_today:
            price = part.parameters.stages.near_today_price * temperature
        early = max(0.0, 1 - progress / own.feasible_from)
        annealing = cold._replace(
            temperature=temperature,
            credit=own.credit * early,
            overflow_penalty=overflow.weight / part.data.constants.typical_width,
            overfull_penalty=overflow.weight * own.overfull_width,
            mends_overflow=early == 0,
            violation_penalty=violation.weight,
            change_price=price,
            change_ceiling=ceiling,
        )
        self._run_search(search, annealing, sequences.ANNEAL, work, self._layout)
        totals, faults = search.totals, search.totals.faults
        changes = totals.changes + faults.reordered
        for _ in range(1 if early else own.late_updates):
            overflow.update(faults.overfull > own.overfull_share * early * len(search.rows))
        violation.update(totals.violations + faults.violations > 0 or changes > ceiling)
        change.update(changes > self.target_changes)
