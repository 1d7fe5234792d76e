"""A MIP of the problem that the search solves: strict rectangles, with each product on one shelf.

A binary chooses a product's shelf and facings, so the objective is exact. Each block has a left edge, a width and one
run of shelves. Of two blocks whose runs share a shelf, one is to the left of the other, by a big-M disjunction.
"""

import math
import tempfile
from collections import defaultdict
from itertools import combinations, permutations
from pathlib import Path
from typing import NamedTuple

from pulp import LpAffineExpression, LpBinary, LpMinimize, LpProblem, LpVariable, lpSum

from apsa_cli import Settings
from apsa_cli.solvers.apsa.mip.highs import run_highs
from apsa_cli.solvers.apsa.mip.job import MODEL_FILE, Effort, Job
from apsa_cli.solvers.runtime.monitor import Monitor
from benchmarks.shelf_study.fixture import Fixture, StudyShelf
from benchmarks.shelf_study.published import Position, saving, score, takes


class MipResult(NamedTuple):
    """`layout` is None if HiGHS found none in its time. `bound` is a lower bound on the objective."""

    layout: list[Position] | None
    bound: float
    cpu_seconds: float


def solve_mip(fixture: Fixture, seconds: float) -> MipResult:
    """Run HiGHS on one thread, for this much CPU time."""
    model, bare = _Model(fixture), score(fixture, []).objective
    if not model.choices:
        return MipResult([], bare, 0.0)
    with tempfile.TemporaryDirectory(prefix="apsa-") as folder:
        variables = model.lp.writeMPS(str(Path(folder, MODEL_FILE)), rename=True)[0]
        monitor = Monitor(Settings(time_limit=seconds))
        reply = run_highs(Job(Path(folder), len(variables), Effort(), seconds, 1, False), monitor, lambda *_: None)
    values = reply.values and {variable.name: value for variable, value in zip(variables, reply.values, strict=True)}
    return MipResult(model.layout(values) if values else None, bare + reply.lower_bound, monitor.seconds)


class _Model:
    """It minimises the objective less that of bare shelves. Lengths are shares of the longest shelf, so M is 1."""

    def __init__(self, fixture: Fixture) -> None:
        self._fixture, self.lp, self._count = fixture, LpProblem("rectangles", LpMinimize), 0
        self._unit = max(shelf.total_width for shelf in fixture.shelves) or 1.0
        self.choices: dict[Position, LpVariable] = {}
        self._rows: dict[tuple[str, StudyShelf], list[list[Position]]] = defaultdict(list)
        self._add_products()
        blocks = list(dict.fromkeys(block for block, _ in self._rows))
        self._left, self._width = ({block: self._variable() for block in blocks} for _ in range(2))
        self._covers = {(block, shelf): self._variable(LpBinary) for block in blocks for shelf in fixture.shelves}
        for block in blocks:
            self._add_run(block)
        for shelf in fixture.shelves:
            self._add_shelf(shelf, blocks)
        for pair in combinations(blocks, 2):
            self._add_side_by_side(pair)

    def _variable(self, kind: str = "Continuous") -> LpVariable:
        self._count += 1
        return self.lp.add_variable(f"v{self._count}", 0, 1, kind)

    def _add_products(self) -> None:
        savings = []
        for product in self._fixture.products:
            own = []
            for shelf in (shelf for shelf in self._fixture.shelves if takes(shelf, product) and shelf.total_width):
                most = math.floor(shelf.total_width / product.width + 1e-9) if product.width else product.max_facing
                counts = range(product.facings.start, min(product.facings.stop, int(most) + 1))
                if here := [Position(product, shelf, n, 0.0) for n in counts if saving(product, shelf, n) > 0]:
                    self._rows[product.blocking_field, shelf].append(here)
                    own += here
            self.choices |= {at: self._variable(LpBinary) for at in own}
            savings += [(self.choices[at], -saving(*at[:3])) for at in own]
            if own:
                self.lp += lpSum(self.choices[at] for at in own) <= 1
        self.lp += LpAffineExpression(savings)

    def _add_run(self, block: str) -> None:
        """The block covers consecutive shelves of one module, since its run starts at most once."""
        starts = []
        for shelves in self._fixture.modules.values():
            below = 0
            for shelf in shelves:
                starts.append(self._variable())
                self.lp += starts[-1] >= self._covers[block, shelf] - below
                below = self._covers[block, shelf]
        self.lp += lpSum(starts) <= 1

    def _add_shelf(self, shelf: StudyShelf, blocks: list[str]) -> None:
        length = shelf.total_width / self._unit
        bay = max(other.total_width for other in self._fixture.modules[shelf.module]) / self._unit
        filled, taken = [], []
        for block in blocks:
            covers, left, width = self._covers[block, shelf], self._left[block], self._width[block]
            # A rectangle may pass the end of a short shelf, but the packs on that shelf may not.
            has_packs = covers if length == bay else self._variable(LpBinary)
            products = self._rows.get((block, shelf), [])
            for own in products:
                self.lp += lpSum(self.choices[at] for at in own) <= has_packs
            filled.append(lpSum(at.end / self._unit * self.choices[at] for own in products for at in own))
            taken.append(self._variable())
            self.lp += filled[-1] <= taken[-1]
            self.lp += taken[-1] <= bay * covers
            self.lp += taken[-1] <= width
            self.lp += taken[-1] >= width - (1 - covers)
            self.lp += left + width <= bay + (1 - bay) * (1 - covers)
            if length < bay:
                self.lp += has_packs <= covers
                self.lp += left + filled[-1] <= length + (1 - length) * (1 - has_packs)
        # The disjunctions imply these two, which make the LP far tighter.
        self.lp += lpSum(taken) <= bay
        if length < bay:
            self.lp += lpSum(filled) <= length

    def _add_side_by_side(self, pair: tuple[str, str]) -> None:
        orders = []
        for first, second in permutations(pair):
            orders.append(self._variable(LpBinary))
            self.lp += self._left[first] + self._width[first] <= self._left[second] + 1 - orders[-1]
        for shelf in self._fixture.shelves:
            self.lp += lpSum(orders) >= lpSum(self._covers[block, shelf] for block in pair) - 1

    def layout(self, values: dict[str, float]) -> list[Position]:
        """Return the chosen packs, with each block pushed to the left so that no rounding of HiGHS's remains."""
        chosen = defaultdict(list)
        for at, variable in self.choices.items():
            if values[variable.name] > 0.5:
                chosen[at.product.blocking_field].append(at)

        def middle(block: str) -> float:
            return values[self._left[block].name] + values[self._width[block].name] / 2

        layout, edges = [], dict.fromkeys(self._fixture.shelves, 0.0)
        for block in sorted(chosen, key=middle):
            ranks = [self._fixture.ranks[at.shelf.name] for at in chosen[block]]
            run = self._fixture.modules[chosen[block][0].shelf.module][min(ranks) - 1 : max(ranks)]
            ends = dict.fromkeys(run, max(edges[shelf] for shelf in run))
            for at in chosen[block]:
                layout.append(at._replace(start=ends[at.shelf]))
                ends[at.shelf] = layout[-1].end
            edges |= dict.fromkeys(run, max(ends.values()))
        return layout
