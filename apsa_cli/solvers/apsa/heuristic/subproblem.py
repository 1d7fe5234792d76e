"""The incumbent, and the two ways to solve Model APSA on a few of its shelves."""

from apsa_cli.solvers.apsa.heuristic.assign import PouringModel
from apsa_cli.solvers.apsa.heuristic.candidates import all_candidates, short_list
from apsa_cli.solvers.apsa.mip.backend import run_solver, solve_layouts
from apsa_cli.solvers.apsa.mip.job import Effort
from apsa_cli.solvers.apsa.mip.printed import PrintedModel
from apsa_cli.solvers.apsa.mip.shelf import lay_out
from apsa_cli.solvers.apsa.problem import Layout, Problem, ShelfLayout, products_in
from apsa_cli.solvers.apsa.validity import is_valid
from apsa_cli.solvers.monitor import Monitor

# A smaller relative gain is the solver's noise, and must not reset the patience.
_LEAST_GAIN = 1e-7
_ASSIGN_EFFORT = Effort(gap=1e-3, nodes=500, lean=True)
# CPLEX's default gap, which the thesis leaves as it is.
_PRINTED_EFFORT = Effort(gap=1e-4)


class Incumbent:
    def __init__(self, problem: Problem, start: Layout, monitor: Monitor) -> None:
        self.problem, self.monitor = problem, monitor
        self.layout = list(start)
        self.contributions = [problem.shelf_value(shelf, pieces) for shelf, pieces in enumerate(start)]
        self._known_layouts: dict[tuple[int, frozenset[int]], ShelfLayout | None] = {}

    @property
    def objective(self) -> float:
        return sum(self.contributions)

    def improve(self, shelves: list[int]) -> bool:
        """Solve the shelves together, and keep the result if it is better."""
        problem = self.problem
        worth = sum(self.contributions[shelf] for shelf in shelves)
        beat = worth + _LEAST_GAIN * abs(worth)
        candidates = all_candidates(problem, self.layout, shelves)
        if problem.settings.subproblem == "printed":
            model = PrintedModel(problem, shelves, sorted(candidates))
            layouts, _ = solve_layouts(model, self.monitor, _PRINTED_EFFORT, beat=beat)
        else:
            layouts = self._assign_then_lay_out(shelves, short_list(problem, self.layout, shelves, candidates), beat)
        required = {product for product in candidates if problem.products[product].required}
        if layouts is None or not is_valid(problem, layouts, required):
            return False
        values = {shelf: problem.shelf_value(shelf, pieces) for shelf, pieces in layouts.items()}
        if sum(values.values()) <= beat:
            return False
        for shelf, pieces in layouts.items():
            self.layout[shelf], self.contributions[shelf] = pieces, values[shelf]
        return True

    def _assign_then_lay_out(
        self, shelves: list[int], candidates: list[int], beat: float
    ) -> dict[int, ShelfLayout] | None:
        model = PouringModel(self.problem, shelves, candidates)
        values = run_solver(model, self.monitor, _ASSIGN_EFFORT, beat=beat).values
        if values is None:
            return None
        layouts = {}
        for shelf, products in model.chosen(values).items():
            if (layout := self._lay_out(shelf, products)) is None:
                return None
            layouts[shelf] = layout
        return layouts

    def _lay_out(self, shelf: int, products: list[int]) -> ShelfLayout | None:
        key = (shelf, frozenset(products))
        if key not in self._known_layouts:
            layout = self._known_layouts[key] = lay_out(self.problem, shelf, products, self.monitor)
            if layout is not None:
                self._known_layouts.setdefault((shelf, frozenset(products_in(layout))), layout)
        return self._known_layouts[key]
