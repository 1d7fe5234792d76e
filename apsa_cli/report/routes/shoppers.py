"""A few typical shoppers, and the paths that they walk."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from apsa_cli.domain.routes.floor import Cell
from apsa_cli.domain.routes.paths import ShortestPaths
from apsa_cli.domain.routes.traffic import Routes
from apsa_cli.domain.store import Store

# By their length of walk. Where two are the same shopper, the one that comes first here gives the name.
_PERCENTILES = {"Median": 50, "Short": 10, "Long": 90}


class Shopper(NamedTuple):
    percentile: int
    kind: str
    basket: tuple[str, ...]
    entrance: Cell


class Leg(NamedTuple):
    """One shortest path with both its ends, and what the shopper picks there. The last leg ends at the checkout."""

    path: list[Cell]
    picks: list[str]

    @property
    def steps(self) -> int:
        return len(self.path) - 1


class Walks:
    """The walks of single shoppers under one layout."""

    def __init__(self, store: Store, routes: Routes) -> None:
        self._store, self._routes = store, routes
        self._stops = {name: store.floor_plan.stops[key] for name, key in routes.stop_segments.items()}

    def typical_shoppers(self) -> list[Shopper]:
        """Return those with a short, the median and a long walk, among the shoppers who stop, if any do."""
        floor, baskets = self._store.floor_plan, self._store.baskets
        stopping = [basket for basket in baskets if not self._stops.keys().isdisjoint(basket)]
        paths = ShortestPaths(floor, self._stops.values())
        between, number = paths.between.tolist(), paths.waypoint_number

        def steps(shopper: tuple[tuple[str, ...], Cell]) -> int:
            return sum(between[number[start]][number[end]] for start, end in pairwise(self._routes.route_of(*shopper)))

        ranked = sorted(((basket, door) for basket in stopping or baskets for door in floor.entrances), key=steps)
        by_route: dict[tuple[Cell, ...], Shopper] = {}
        for kind, percentile in _PERCENTILES.items():
            chosen = ranked[len(ranked) * percentile // 100]
            by_route.setdefault(tuple(self._routes.route_of(*chosen)), Shopper(percentile, kind, *chosen))
        return sorted(by_route.values())

    def legs_of(self, shopper: Shopper) -> list[Leg]:
        route = self._routes.route_of(shopper.basket, shopper.entrance)
        paths = ShortestPaths(self._store.floor_plan, route)
        items = list(dict.fromkeys(shopper.basket))
        picks = [[name for name in items if self._stops.get(name) == stop] for stop in route[1:-1]]
        return [Leg(list(_path(paths, *ends)), own) for ends, own in zip(pairwise(route), [*picks, []], strict=True)]


def _path(paths: ShortestPaths, cell: Cell, end: Cell) -> Iterator[Cell]:
    """Yield the cells of a shortest path, which keeps its direction for as long as it can."""
    steps_left, number, direction = paths.steps[paths.waypoint_number[end]], paths.cell_number, 0
    yield cell
    while cell != end:
        beside, nearer = cell.neighbours(), steps_left[number[cell]] - 1
        onward = [way for way, other in enumerate(beside) if other in number and steps_left[number[other]] == nearer]
        direction = direction if direction in onward else onward[0]
        yield (cell := beside[direction])
