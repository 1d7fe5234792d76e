"""One Markov chain of the search, as Python steers it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from copy import copy
from enum import IntEnum
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from apsa_cli.solvers.annealing.operators import OperatorRow, report_counts
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.records import Array, RecordMatrix, Records, copy_of
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import NONE, Layout, Problem, Stretch
from apsa_cli.solvers.sales.rows.state import AnnealingParameters, Counters, RowState, Slot, Totals
from apsa_cli.solvers.sales.search.parameters import SearchParameters

# A limit on changes that no plan reaches.
NO_LIMIT = 2**40
# A penalty, in typical profits, that no gain makes up for.
_FORBIDDING = 1e100


class SearchState(Protocol):
    """The named tuple that a subclass's kernel works on has at least these."""

    @property
    def rows(self) -> RowState: ...
    @property
    def operators(self) -> Records[OperatorRow]: ...


class Snapshot(NamedTuple):
    """A feasible layout that an annealer can load."""

    slots: RecordMatrix[Slot]
    counts: Array


class Finished(NamedTuple):
    layout: Layout
    profit: float


class Annealer(ABC):
    """It holds a current layout, and the best feasible one so far. A subclass says how groups are placed.

    `cold` has the annealing parameters at temperature 0 and the least penalty. All others are variations of it.

    A subclass's kernel works on the rows with the functions of `rows/`. Besides, it must:

    - count its own violations together with `recount_rules`, `order_violations` and `neighbour_violations`, and pass
      them to `commit_move`;
    - set the move's `has_moved_items` whenever its own violations may have changed. The rows leave that out for a
      change of facings, and for a new order that keeps the blocks whole;
    - give each pinned item its `home_block`;
    - add to `counters.work` for every move, since the schedule goes by that;
    - end with `sum_profit`.
    """

    _operators: ClassVar[type[IntEnum]]

    def __init__(
        self, problem: Problem, dual: DualSolution, monitor: Monitor, parameters: SearchParameters | None = None
    ) -> None:
        self.problem, self.dual, self.parameters = problem, dual, parameters or SearchParameters()
        limit = min(problem.settings.max_changes or 0, NO_LIMIT) if problem.has_change_limit else NO_LIMIT
        penalties, unit = self.parameters.penalties, problem.typical_profit
        self.cold = AnnealingParameters(
            temperature=0.0,
            profit_weight=1.0,
            penalty=penalties.least_penalty * unit,
            change_price=0.0,
            change_ceiling=limit,
            change_limit=limit,
            incumbent_change_price=penalties.least_change_price * unit * problem.has_change_limit,
        )
        self._state = self._new_state(problem, dual, monitor)

    @abstractmethod
    def _new_state(self, problem: Problem, dual: DualSolution, monitor: Monitor) -> SearchState:
        """Return the state of empty shelves, and load the kernel for it."""

    @abstractmethod
    def search(self, annealing: AnnealingParameters, work: int) -> None:
        """Try moves for this much work."""

    @abstractmethod
    def start_afresh(self, only_required: bool) -> None:
        """Lay out the required products and, unless `only_required`, those that the bound's subproblem stocks."""

    @abstractmethod
    def tidied(self, layout: Layout, allowance: float) -> Layout:
        """Return a finished layout that is more like today's, and earns at most `allowance` less."""

    @abstractmethod
    def _block_of(self, j: int, s: int) -> int:
        """Return the block of a product on this shelf, in a layout where no group is split."""

    @abstractmethod
    def _score_slots(self, annealing: AnnealingParameters, keeps_positions: bool) -> None:
        """Work out the rest of the state, which has been cleared, from the slots."""

    @abstractmethod
    def _finish_layout(self, annealing: AnnealingParameters) -> None:
        """Make the last small improvements to the current layout, and set its exact positions."""

    @property
    def totals(self) -> Totals:
        """The totals of the current layout."""
        return self._state.rows.current.totals

    @property
    def counters(self) -> Counters:
        return self._state.rows.counters

    @property
    def has_groups(self) -> bool:
        return len(self._state.rows.current.block_sizes) > 0

    @property
    def has_own_rules(self) -> bool:
        """Whether the planner has locked a product, given it a shelf, or given it a neighbour."""
        data = self._state.rows.data
        return data.has_neighbour_rules or bool((data.items["only_shelf"] != NONE).any())

    @property
    def is_feasible(self) -> bool:
        """Whether the current layout is feasible, the limit on changes aside."""
        return self.totals.violations == self.totals.overfull_shelves == 0

    @property
    def best_profit(self) -> float:
        return self._state.rows.incumbent.totals.profit

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.best_profit)

    def independent_copy(self, number: int) -> Self:
        """Return another chain in the same state, with a random stream and counts of its own."""
        other = copy(self)
        other._state = state = copy_of(self._state)
        seeds = np.random.SeedSequence([self.problem.settings.seed, number])
        state.rows.random.state = seeds.generate_state(1, np.uint64)[0]
        other.counters.work = other.counters.moves_tried = 0
        state.operators["tried"] = state.operators["accepted"] = 0
        return other

    def report_operators(self, monitor: Monitor) -> None:
        report_counts(monitor, self._operators, self._state.operators)

    def forget_best(self) -> None:
        best = self._state.rows.incumbent.totals
        best.score = best.profit = -math.inf

    def best(self) -> Snapshot:
        incumbent = self._state.rows.incumbent
        return Snapshot(incumbent.slots.copy(), incumbent.counts.copy())

    def load(self, snapshot: Snapshot, is_fine: bool = False) -> None:
        """Make this the current layout."""
        self._clear()
        current = self._state.rows.current
        current.slots[:], current.rows["count"] = snapshot
        # With substitutes, the positions that a row gets depend on the layout before, and could be worse than these.
        self._score_slots(self.cold._replace(is_fine=is_fine), keeps_positions=len(self.problem.sets) > 0)

    def start_from_today(self) -> None:
        """Make today's layout the current one, with whatever it violates."""
        self._load_places(self._pinned_places() if self.problem.has_change_limit else self._main_places())

    def finish(self) -> Finished:
        """Return the best layout, with its exact positions."""
        self.load(self.best(), is_fine=True)
        self._finish_layout(self.cold._replace(penalty=_FORBIDDING * self.problem.typical_profit, is_fine=True))
        return Finished(self.layout(), self.totals.profit)

    def layout(self) -> Layout:
        """Return the current layout."""
        current = self._state.rows.current
        rows = zip(current.slots, current.rows, strict=True)
        return [[self._stretch(slot) for slot in slots[: row.count]] for slots, row in rows]

    def _stretch(self, slot: Slot) -> Stretch:
        item, problem = self._state.rows.data.items[slot.item], self.problem
        facings = problem.today.facings(problem.pinned[item.rank].place) if item.is_pinned else slot.facings
        return Stretch(item.product, slot.start, slot.facings * item.width, facings)

    def _load_places(self, places: Iterable[tuple[int, int, int, int]]) -> None:
        """Make the current layout from the shelf, item, facings and block of each place, from the left."""
        self._clear()
        slots, rows = self._state.rows.current.slots, self._state.rows.current.rows
        slots[:] = Slot.matrix(*slots.shape)
        for s, index, facings, block in places:
            if rows[s].count < slots.shape[1]:
                slot = slots[s, rows[s].count]
                slot.item, slot.facings, slot.block = index, facings, block
                rows[s].count += 1
        self._score_slots(self.cold, keeps_positions=False)

    def _clear(self) -> None:
        """Set the current layout to empty shelves, with nothing counted."""
        current, totals = self._state.rows.current, self.totals
        current.rows[:], current.shelf_of[:], current.block_sizes[:], current.product_violations[:] = 0, NONE, 0, 0
        totals.profit, totals.violations, totals.overfull_shelves, totals.stocked_blocks = 0.0, 0, 0, 0
        totals.changes = len(self.problem.places) if self.problem.has_change_limit else 0

    def _pinned_places(self) -> Iterator[tuple[int, int, int, int]]:
        """Yield the shelf, item, facings and block of each pinned place, from the left."""
        data = self._state.rows.data
        for index in sorted(range(data.product_count, len(data.items)), key=lambda index: data.items[index].rank):
            yield data.items[index].home_shelf, index, 1, data.items[index].home_block

    def _main_places(self) -> Iterator[tuple[int, int, int, int]]:
        """Yield the same for each product at its longest place of today, with whole facings within its limits."""
        problem = self.problem
        for s, shelf in enumerate(problem.shelves):
            for place in problem.today.rows[shelf.name]:
                j = problem.product_index[place.product]
                if place is problem.main_places[place.product] and problem.fits[j, problem.kind_of[s]]:
                    most = min(problem.max_facings[j], problem.room[s] // problem.width[j])
                    facings = max(problem.min_facings[j], min(round(place.length / problem.width[j]), most))
                    yield s, j, int(facings), self._block_of(j, s)
