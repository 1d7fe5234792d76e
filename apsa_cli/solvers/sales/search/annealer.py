"""The search's state, as Python steers it."""

import math

import numpy as np

from apsa_cli.solvers.compiled import Array, prepare
from apsa_cli.solvers.groups import connected_groups
from apsa_cli.solvers.monitor import Monitor
from apsa_cli.solvers.sales.bound.rents import Rents
from apsa_cli.solvers.sales.problem import Layout, Problem, Stretch
from apsa_cli.solvers.sales.search.arrays import BEST, NONE, NOW, Climate
from apsa_cli.solvers.sales.search.floor import build_floor
from apsa_cli.solvers.sales.search.loop import ANNEAL, FINISH, LOAD, POUR, act

# Each shelf's slots, and how many of them are in use.
Snapshot = tuple[Array, Array]


class Annealer:
    def __init__(self, problem: Problem, rents: Rents) -> None:
        self.problem, self._rents = problem, rents
        self._floor = build_floor(problem, rents.by_shelf)
        self.tally = self._floor.tally[0]
        self.has_groups = len(self._floor.runs) > 0
        self.forget_best()

    def load_kernel(self, monitor: Monitor, climate: Climate) -> None:
        prepare(monitor, act, self._floor, climate, ANNEAL, 0)

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.tally["best_score"])

    @property
    def is_feasible(self) -> bool:
        """The limit on changes aside."""
        return bool(self.tally["faults"] == self.tally["overfull"] == 0)

    def forget_best(self) -> None:
        self.tally["best_score"] = self.tally["best_value"] = -math.inf

    def search(self, climate: Climate, work: int) -> None:
        act(self._floor, climate, ANNEAL, work)

    def finish(self, climate: Climate) -> None:
        act(self._floor, climate, FINISH, 0)

    def snapshot(self, layer: int = BEST) -> Snapshot:
        return self._floor.slots[layer].copy(), self._floor.shelves["best_count" if layer == BEST else "count"].copy()

    def load(self, snapshot: Snapshot, climate: Climate) -> None:
        self._clear()
        self._floor.slots[NOW], self._floor.shelves["count"] = snapshot
        act(self._floor, climate, LOAD, 0)

    def start_afresh(self, climate: Climate, only_required: bool = False) -> None:
        """Pour the products that would pay their rent over the shelves, with tied groups next to each other."""
        self._clear()
        floor, problem = self._floor, self.problem
        firsts = {shelf.fixture: first for shelf, first in zip(problem.shelves, floor.shelves["first"], strict=True)}
        paying = [] if only_required else [j for j, fixture in enumerate(self._rents.fixtures) if fixture]
        chosen = {
            j
            for j in problem.with_needs(list(dict.fromkeys(problem.must + paying)))
            if self._rents.fixtures[j] or self._fixture_at(j) != NONE
        }
        blocks = {
            j: (int(floor.items["group"][j]), j if floor.items["group"][j] == NONE else 0) for j in sorted(chosen)
        }
        ties = [
            (blocks[j], blocks[bond.partner])
            for j in blocks
            for bond in problem.bonds[j]
            if bond.ties and bond.partner in blocks
        ]
        order = {
            block: at for at, block in enumerate(b for tied in connected_groups(blocks.values(), ties) for b in tied)
        }
        entries = sorted(
            (firsts[name] if (name := self._rents.fixtures[j]) else self._fixture_at(j), order[blocks[j]], j)
            for j in blocks
        )
        for entry, (first, _, j) in zip(floor.line, entries, strict=False):
            entry["key"], entry["item"], entry["shelf"], entry["run"] = first, j, NONE, self._run(j, first)
        act(floor, climate, POUR, len(entries))

    def start_from_today(self, climate: Climate) -> None:
        """Under a limit on changes every place is pinned. Otherwise each product takes its main one, in whole packs."""
        floor, problem = self._floor, self.problem
        slots, counts = np.zeros_like(floor.slots[NOW]), np.zeros(len(floor.shelves), int)
        rows = []
        if problem.has_limit:
            pins = sorted(enumerate(floor.items[floor.products :], floor.products), key=lambda pin: pin[1]["rank"])
            rows = [(item["home"], index, 1, item["home_run"]) for index, item in pins]
        else:
            for s, shelf in enumerate(problem.shelves):
                for place in problem.today.rows[shelf.name]:
                    j = problem.product_index[place.product]
                    is_main = place is max(problem.today.places[place.product], key=lambda own: own.length)
                    if is_main and problem.fits[j, problem.kind_of[s]]:
                        most = min(problem.most[j], problem.room[s] // problem.width[j])
                        rows.append(
                            (
                                s,
                                j,
                                max(problem.fewest[j], min(round(place.length / problem.width[j]), most)),
                                self._run(j, s),
                            )
                        )
        for s, *slot in rows:
            if counts[s] < slots.shape[1]:
                slots[s, counts[s]] = (0.0, 0.0, *slot)
                counts[s] += 1
        self.load((slots, counts), climate)

    def layout(self) -> Layout:
        """The present one."""
        floor, problem = self._floor, self.problem
        layout: Layout = []
        for slots, count in zip(floor.slots[NOW], floor.shelves["count"], strict=True):
            layout.append([])
            for _, start, index, facings, _ in slots[:count].tolist():
                item = floor.items[index]
                stated = (
                    facings if index < floor.products else problem.today.facings(problem.pinned[item["rank"]].place)
                )
                layout[-1].append(Stretch(int(item["product"]), start, facings * float(item["width"]), stated))
        return layout

    def _run(self, j: int, s: int) -> int:
        group = int(self._floor.items["group"][j])
        return NONE if group == NONE else group * self._floor.fixtures + int(self._floor.shelves["fixture"][s])

    def _fixture_at(self, j: int) -> int:
        """The first shelf of some fixture that takes the product."""
        item = self._floor.items[j]
        return int(self._floor.pool[item["first_fixture"]]) if item["end_fixture"] > item["first_fixture"] else NONE

    def _clear(self) -> None:
        floor = self._floor
        for field in ("count", "value", "overflow", "faults"):
            floor.shelves[field] = 0
        for field in ("value", "faults", "overfull", "runs", "changed"):
            self.tally[field] = 0
        floor.items["shelf"], floor.items["faults"], floor.runs["size"] = NONE, 0, 0
        self.tally["changes"] = len(self.problem.today.places) if self.problem.has_limit else 0
