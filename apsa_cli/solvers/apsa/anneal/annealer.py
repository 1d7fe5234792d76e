"""The Python side of the search: a problem and a layout into arrays, the kernels, and the best layout back out."""

from itertools import accumulate
from typing import TypeVar

import numpy as np

from apsa_cli.solvers.apsa.anneal import arrays
from apsa_cli.solvers.apsa.anneal.arrays import POOL, Climate, Move, State, StoreArrays
from apsa_cli.solvers.apsa.anneal.layout import new_workshop
from apsa_cli.solvers.apsa.anneal.search import anneal, lay_out_shelves
from apsa_cli.solvers.apsa.bounds.sorting import fixture_markets
from apsa_cli.solvers.apsa.problem import ROUNDING, Layout, Piece, Problem, ShelfLayout, spaces_in
from apsa_cli.solvers.compiled import Array, prepare
from apsa_cli.solvers.monitor import Monitor

Value = TypeVar("Value")
NO_LIMIT = 2**62
_CACHE_SIZE = 1 << 16
_TICKETS_PER_SHELF = 8


class Annealer:
    def __init__(self, problem: Problem, layout: Layout) -> None:
        self._problem = problem
        # Products that compete for the same fixtures get neighbouring numbers.
        self._order = [product for products, _ in fixture_markets(problem) for product in products]
        self._number = {product: number for number, product in enumerate(self._order)}
        self._store = self._store_arrays()
        shelves, products = self._store.shelves, len(self._order)
        entries, fills = np.zeros(int(shelves["room"].sum()), arrays.ENTRY), np.zeros(len(shelves), arrays.FILL)
        self._state = State(
            np.zeros(1, arrays.TALLY),
            np.zeros(products, np.int32),
            entries,
            fills,
            np.zeros_like(entries),
            np.zeros_like(fills),
            np.zeros(len(shelves), np.int32),
        )
        self._move = Move(
            np.zeros(products, arrays.SHIFT),
            np.zeros(products, np.bool_),
            np.zeros(arrays.MOST_TOUCHED, arrays.TRIAL),
            np.zeros((arrays.MOST_TOUCHED, int(shelves["room"].max())), arrays.ENTRY),
        )
        self._shop = new_workshop(int(shelves["segments"].max()), _CACHE_SIZE)
        self.move_limit = NO_LIMIT if problem.settings.max_moves is None else min(problem.settings.max_moves, NO_LIMIT)
        self.tally = self._state.tally[0]
        self.tally["random"] = np.random.SeedSequence(problem.settings.seed).generate_state(1, np.uint64)[0]
        self._load_as_best(layout)
        self.return_to_best()

    @property
    def shelf_values(self) -> Array:
        return self._state.fills["value"]

    def load_kernels(self, monitor: Monitor) -> None:
        common, shelves = (self._store, self._state, self._move, self._shop), np.zeros(1, np.int32)
        prepare(monitor, anneal, *common, shelves, Climate(0.0, 0.0, 0.0, 0, 0, 0.0, False), 0)
        prepare(monitor, lay_out_shelves, *common, shelves, 0, 0)

    def search(self, climate: Climate, work: int) -> None:
        # A shelf is drawn by the root of its worth: the best shelves hold most of the gap, but none may starve.
        worth = np.sqrt(np.abs(self.shelf_values))
        tickets = 1 + np.rint(_TICKETS_PER_SHELF * worth / (worth.mean() or 1)).astype(np.int64)
        lottery = np.repeat(np.arange(len(worth), dtype=np.int32), tickets)
        anneal(self._store, self._state, self._move, self._shop, lottery, climate, int(self.tally["work"]) + work)

    def lay_out(self, shelves: Array, most_nodes: int) -> None:
        common = self._store, self._state, self._move, self._shop
        lay_out_shelves(*common, shelves.astype(np.int32), most_nodes, self.move_limit)

    def return_to_best(self) -> None:
        state = self._state
        state.entries[:], state.fills[:], state.place[:] = state.best_entries, state.best_fills, POOL
        for shelf in range(len(state.fills)):
            numbers = self._best_row(shelf)["product"]
            state.place[numbers[numbers >= 0]] = shelf
        homes = self._store.products["home"]
        must_leave = self._problem.products_today - np.count_nonzero(homes != POOL)
        self.tally["moves"] = must_leave + np.count_nonzero(state.place != homes)
        self.tally["value"] = self.tally["best_value"] = sum(state.fills["value"].tolist())
        self.tally["unsaved"] = 0

    def best_layout(self) -> Layout:
        return [self._pieces(shelf) for shelf in range(len(self._problem.shelves))]

    def _best_row(self, shelf: int) -> Array:
        start = self._store.shelves["row"][shelf]
        return self._state.best_entries[start : start + self._state.best_fills["count"][shelf]]

    def _pieces(self, shelf: int) -> ShelfLayout:
        capacities = self._problem.capacities[shelf]
        return tuple(
            Piece(
                self._order[number],
                segment,
                head if segment == first else tail if segment == last else capacities[segment],
            )
            for head, tail, number, first, last in self._best_row(shelf).tolist()
            if number >= 0
            for segment in range(first, last + 1)
        )

    def _load_as_best(self, layout: Layout) -> None:
        for shelf, pieces in enumerate(layout):
            spaces = spaces_in(pieces)
            stretches = sorted(spaces.items(), key=lambda stretch: (min(stretch[1]), max(stretch[1])))
            for index, (product, by_segment) in enumerate(stretches, self._store.shelves["row"][shelf]):
                first, last = min(by_segment), max(by_segment)
                tail = by_segment[last] if last > first else 0.0
                self._state.best_entries[index] = (by_segment[first], tail, self._number[product], first, last)
            self._state.best_fills[shelf] = (self._problem.shelf_value(shelf, pieces), len(spaces), False)

    def _store_arrays(self) -> StoreArrays:
        problem = self._problem
        choices = _numbered([problem.products[j].fixtures for j in self._order])
        fixtures = _numbered([shelf.fixture for shelf in problem.shelves])
        products = []
        links: list[tuple[int, int]] = []
        natives: list[list[int]] = [[] for _ in problem.shelves]
        partners = {
            arrays.NEEDED: problem.needs,
            arrays.DEPENDANT: problem.needed_by,
            arrays.COMPANION: problem.same_shelf,
            arrays.RIVAL: problem.apart,
        }
        for number, j in enumerate(self._order):
            item, first_link = problem.products[j], len(links)
            for kind, by_product in partners.items():
                links += [
                    (self._number[other], kind) for other in sorted(by_product.get(j, ())) if other in self._number
                ]
            lengths = item.potential, item.least_space, item.max_space, item.min_facing
            traits = problem.draws_traffic[j], item.required, problem.home[j], choices[item.fixtures]
            products.append((*lengths, *traits, first_link, len(links)))
            if problem.home[j] != POOL:
                natives[problem.home[j]].append(number)

        shortest_first = np.cumsum(sorted(problem.products[j].least_space for j in self._order))
        shelves = []
        segments: list[tuple[float, float, tuple[float, ...]]] = []
        row = native = 0
        for i, shelf in enumerate(problem.shelves):
            capacities = problem.capacities[i]
            room = int(np.searchsorted(shortest_first, shelf.capacity * 1.01)) + len(capacities) + 1
            where = len(segments), len(capacities), row, room, fixtures[shelf.fixture], native, native + len(natives[i])
            shelves.append((shelf.capacity, ROUNDING * shelf.capacity, *where))
            segments += zip(
                capacities, accumulate(capacities, initial=0.0), zip(*problem.weights[i], strict=True), strict=False
            )
            row, native = row + room, native + len(natives[i])
        return StoreArrays(
            np.array(products, arrays.PRODUCT),
            np.array(shelves, arrays.SHELF),
            np.array(segments, arrays.SEGMENT),
            np.array(links, arrays.LINK),
            np.array([[fixture in choice for fixture in fixtures] for choice in choices], np.bool_),
            np.array([number for numbers in natives for number in numbers], np.int32),
        )


def _numbered(values: list[Value]) -> dict[Value, int]:
    return {value: number for number, value in enumerate(dict.fromkeys(values))}
