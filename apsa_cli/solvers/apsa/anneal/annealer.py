"""The search state as Python handles it: a layout goes in, the kernels work on it, and the best layout comes out."""

import numpy as np

from apsa_cli.solvers.annealing.operators import report_counts
from apsa_cli.solvers.apsa.anneal.parallel import ParallelSearch, is_divisible
from apsa_cli.solvers.apsa.anneal.parameters import PARAMETERS, Operator
from apsa_cli.solvers.apsa.anneal.search import anneal, lay_out_shelves
from apsa_cli.solvers.apsa.anneal.state import UNSTOCKED, StepParameters, new_rows, new_search
from apsa_cli.solvers.apsa.problem import Layout, Problem
from apsa_cli.solvers.apsa.shelf.encoding import Encoding
from apsa_cli.solvers.apsa.shelf.records import Entry
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.runtime.records import Array, Records

# The limit on moves of a run that has none.
NO_LIMIT = 2**62


class Annealer:
    """A store's search state, which starts at a feasible layout."""

    def __init__(self, problem: Problem, layout: Layout, may_divide: bool = True) -> None:
        self._problem, self._encoding = problem, Encoding(problem)
        self._store = store = self._encoding.store
        seed = np.random.SeedSequence(problem.settings.seed).generate_state(1, np.uint64)[0]
        self._search = new_search(store, new_rows(store), new_rows(store), seed)
        self._state, self.counters = self._search.state, self._search.state.counters
        self._parallel = ParallelSearch(self._encoding, self._state) if may_divide and is_divisible(problem) else None
        self.move_limit = NO_LIMIT if problem.settings.max_moves is None else min(problem.settings.max_moves, NO_LIMIT)
        self.start_from(layout)

    @property
    def shelf_values(self) -> Array:
        return self._state.current.summaries["value"]

    def load_kernels(self, monitor: Monitor) -> None:
        shelves, step = np.zeros(1, np.int32), StepParameters(0.0, 0.0, 0.0, 0, 0, 0.0, False)
        anneal.load(monitor, self._store, self._search, shelves, step, 0)
        lay_out_shelves.load(monitor, self._store, self._search, shelves, 0, 0)

    def start_from(self, layout: Layout) -> None:
        """Make this layout both the current state and the best."""
        for shelf, pieces in enumerate(layout):
            row, summary = self._encoding.row(pieces), self._state.best.summaries[shelf]
            summary.value, summary.count, summary.is_unsaved = self._problem.shelf_value(shelf, pieces), len(row), False
            self._best_row(shelf)[:] = row
        self.return_to_best()

    def run_step(self, step: StepParameters, work: int) -> None:
        """Try moves for this much work."""
        if self._parallel:
            self._parallel.run_step(self._shelf_weights(), step, work)
        else:
            anneal(self._store, self._search, self._shelf_draws(), step, self.counters.work + work)

    def lay_out(self, shelves: Array, max_nodes: int) -> None:
        """Give these shelves the best layouts that so many nodes can find for each."""
        lay_out_shelves(self._store, self._search, shelves.astype(np.int32), max_nodes, self.move_limit)

    def return_to_best(self) -> None:
        """Make the best state the current one."""
        state, counters = self._state, self.counters
        state.current.copy_from(state.best)
        state.place[:] = UNSTOCKED
        for shelf in range(len(self._problem.shelves)):
            numbers = self._best_row(shelf)["product"]
            state.place[numbers[numbers >= 0]] = shelf
        homes = self._store.products["home"]
        must_leave = self._problem.products_today - np.count_nonzero(homes != UNSTOCKED)
        counters.moved_products = int(must_leave + np.count_nonzero(state.place != homes))
        counters.value = counters.best_value = sum(self.shelf_values.tolist())
        counters.unsaved_count = 0

    def best_layout(self) -> Layout:
        return [self._encoding.pieces(shelf, self._best_row(shelf)) for shelf in range(len(self._problem.shelves))]

    def report_operators(self, monitor: Monitor) -> None:
        """Add the operators' tries and acceptances since the last report to the run's."""
        for search in self._parallel.searches if self._parallel else [self._search]:
            report_counts(monitor, Operator, search.operators)

    def _shelf_weights(self) -> Array:
        """Return how often each shelf is drawn. The best shelves hold most of the gap, but no shelf may starve."""
        roots = np.sqrt(np.abs(self.shelf_values))
        weights: Array = 1 + np.rint(PARAMETERS.shelf_bias * roots / (roots.mean() or 1)).astype(np.int64)
        return weights

    def _shelf_draws(self) -> Array:
        return np.repeat(np.arange(len(self.shelf_values), dtype=np.int32), self._shelf_weights())

    def _best_row(self, shelf: int) -> Records[Entry]:
        best, first_entry = self._state.best, self._store.shelves[shelf].first_entry
        return best.entries[first_entry : first_entry + best.summaries[shelf].count]
