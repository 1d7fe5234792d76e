"""The annealer that places groups in runs of shelves."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from apsa_cli.solvers.components import connected_components
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import DualSolution
from apsa_cli.solvers.sales.problem import NONE, Layout, Problem
from apsa_cli.solvers.sales.rows.state import AnnealingParameters
from apsa_cli.solvers.sales.runs.anchors import TiedGroups, shelves_around_anchors
from apsa_cli.solvers.sales.runs.build import search_state
from apsa_cli.solvers.sales.runs.kernel import ANNEAL, FINISH, LOAD, RESTORE, run_task
from apsa_cli.solvers.sales.runs.ranking import in_rank_order
from apsa_cli.solvers.sales.runs.state import Operator, Search, Span
from apsa_cli.solvers.sales.runs.tidying import in_todays_order, without_needless_slides
from apsa_cli.solvers.sales.search.annealer import Annealer


class RunAnnealer(Annealer):
    _operators = Operator
    _state: Search

    def _new_state(self, problem: Problem, dual: DualSolution, monitor: Monitor) -> Search:
        state = search_state(problem, dual)
        self._run_task = run_task.specialised(monitor, state, self.cold, ANNEAL, 0)
        return state

    def search(self, annealing: AnnealingParameters, work: int) -> None:
        self._run_task(self._state, annealing, ANNEAL, work)

    def start_afresh(self, only_required: bool) -> None:
        first_shelves = self._first_shelves(only_required)
        by_fixture, items = self._tied_groups(first_shelves), self._state.rows.data.items
        anchors = {j: items[j].only_shelf for j in first_shelves if items[j].only_shelf != NONE}
        for first, components in by_fixture.items() if self._state.rows.data.has_order else ():
            shelves = range(first, self._state.groups.shelves[first].last + 1)
            by_fixture[first] = [in_rank_order(components, items["block_rank"], anchors, shelves)]
        if anchors:
            self._load_places(self._places_around(anchors, by_fixture))
            return
        in_order = (j for components in by_fixture.values() for groups in components for own in groups for j in own)
        sequence = [(first_shelves[j], j, 0, self._block_of(j, first_shelves[j]), NONE) for j in in_order]
        self._clear()
        self._state.sequence.entries[: len(sequence)] = sequence
        run_task(self._state, self.cold, LOAD, len(sequence))

    def tidied(self, layout: Layout, allowance: float) -> Layout:
        return without_needless_slides(self.problem, in_todays_order(self.problem, layout), allowance)

    def _block_of(self, j: int, s: int) -> int:
        groups = self._state.groups
        group = groups.items[j].group
        return NONE if group == NONE else group * groups.fixture_count + groups.shelves[s].fixture

    def _score_slots(self, annealing: AnnealingParameters, keeps_positions: bool) -> None:
        run_task(self._state, annealing, RESTORE if keeps_positions else LOAD, 0)

    def _finish_layout(self, annealing: AnnealingParameters) -> None:
        run_task(self._state, annealing, FINISH, 0)

    def _clear(self) -> None:
        super()._clear()
        self._state.contiguity.shelves["count"] = 0
        self._state.order.spans[:] = Span.new()
        self._state.candidates.counts.changed = 0

    def _first_shelves(self, only_required: bool) -> dict[int, int]:
        """Return the products of the first layout, each with the first shelf of its fixture."""
        problem, groups, chosen = self.problem, self._state.groups, self.dual.chosen_shelves
        wanted = [] if only_required else [j for j, s in enumerate(chosen) if s != NONE]
        first_shelves = {}
        for j in sorted(problem.with_needs(list(dict.fromkeys(problem.required + wanted)))):
            own, s = groups.items[j], chosen[j]
            if own.end_fixture > own.first_fixture:
                first_shelves[j] = int(
                    groups.fixture_starts[own.first_fixture] if s == NONE else groups.shelves[s].first
                )
        return first_shelves

    def _tied_groups(self, first_shelves: dict[int, int]) -> dict[int, list[TiedGroups]]:
        """Return the products by their fixture's first shelf, then by the groups that rules tie, and then by group."""
        numbers = self._state.groups.items["group"].tolist()
        group_of = {j: (numbers[j], j if numbers[j] == NONE else 0) for j in first_shelves}
        edges = ((j, edge) for j in group_of for edge in self.problem.edges[j])
        ties = [(group_of[j], group_of[edge.partner]) for j, edge in edges if edge.ties and edge.partner in group_of]
        components = enumerate(connected_components(group_of.values(), ties))
        rank = {group: (number, at) for number, tied in components for at, group in enumerate(tied)}
        by_fixture: dict[int, list[TiedGroups]] = defaultdict(list)
        in_order = sorted(first_shelves, key=lambda j: (first_shelves[j], rank[group_of[j]]))
        for (first, _), tied in groupby(in_order, lambda j: (first_shelves[j], rank[group_of[j]][0])):
            by_fixture[first].append([list(own) for _, own in groupby(tied, group_of.get)])
        return by_fixture

    def _places_around(
        self, anchors: dict[int, int], by_fixture: dict[int, list[TiedGroups]]
    ) -> Iterator[tuple[int, int, int, int]]:
        """Yield the shelf, product, facings and block of each product that fits where the anchors send it."""
        problem = self.problem
        for first, components in by_fixture.items():
            shelves = range(first, self._state.groups.shelves[first].last + 1)
            for j, s in shelves_around_anchors(components, anchors, shelves, problem.room):
                if problem.fits[j, problem.kind_of[s]]:
                    yield s, j, problem.min_facings[j], self._block_of(j, s)
