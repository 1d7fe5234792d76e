"""Shortest paths over a floor, and the chance that one of them passes a cell.

If all shortest paths from a to b are equally likely, one passes v with chance σ(a, v)·σ(v, b) / σ(a, b), where v is on
such a path and σ counts them. This is the pair dependency of betweenness centrality, and σ comes from a breadth-first
search. σ is kept as its logarithm, since it grows exponentially with the distance.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from apsa_cli.domain.routes.floor import Cell, FloorPlan

Indices = NDArray[np.intp]


class ShortestPaths:
    """The paths from each *waypoint*, which is a door or one of the given stops, to every open cell.

    Waypoints and cells are both numbered in reading order. `steps` and `log_counts` are by waypoint and cell.
    """

    def __init__(self, floor: FloorPlan, stops: Iterable[Cell]) -> None:
        self.waypoints = sorted({*stops, *floor.entrances, *floor.checkouts})
        self.waypoint_number = {cell: number for number, cell in enumerate(self.waypoints)}
        self.cell_number = {cell: number for number, cell in enumerate(floor.open_cells)}
        self._own_cells = np.array([self.cell_number[cell] for cell in self.waypoints])
        neighbours = [[self.cell_number.get(other, -1) for other in cell.neighbours()] for cell in floor.open_cells]
        self.steps, self.log_counts = _breadth_first(self._own_cells, np.array(neighbours).T)
        self.between = self.steps[:, self._own_cells]  # The steps from each waypoint to each.
        self.entrances = [self.waypoint_number[cell] for cell in floor.entrances]
        checkouts = np.array([self.waypoint_number[cell] for cell in floor.checkouts])
        self.nearest_checkout: Indices = checkouts[self.between[:, checkouts].argmin(axis=1)]  # By waypoint.

    def chances(self, starts: Indices, ends: Indices, cells: Indices) -> NDArray[np.float64]:
        """Return, by leg and cell, the chance that the leg between two waypoints passes the cell. Both ends count."""
        steps, log_counts = self.steps.take(cells, axis=1), self.log_counts.take(cells, axis=1)
        legs, places = np.nonzero(steps[starts] + steps[ends] == self.between[starts, ends, None])
        all_paths = self.log_counts[starts, self._own_cells[ends]]
        through = log_counts[starts[legs], places] + log_counts[ends[legs], places]
        chances = np.zeros((len(starts), len(cells)))
        chances[legs, places] = np.exp(np.minimum(through - all_paths[legs], 0))
        return chances


def _breadth_first(sources: Indices, neighbours: Indices) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Search from all sources at once. `neighbours` is by direction and cell, with -1 where there is none."""
    shape = len(sources), neighbours.shape[1]
    steps, log_counts = np.full(shape, -1, np.int32), np.full(shape, -np.inf)
    origins, cells, distance = np.arange(len(sources)), sources, 0
    steps[origins, cells], log_counts[origins, cells] = 0, 0.0
    while len(cells):
        distance += 1
        found = []
        for beside in neighbours[:, cells]:  # In one direction no two cells have the same neighbour.
            known = steps[origins, beside]
            onward = (beside >= 0) & ((known < 0) | (known == distance))
            reached = origins[onward], beside[onward]
            steps[reached] = distance
            log_counts[reached] = np.logaddexp(log_counts[reached], log_counts[reached[0], cells[onward]])
            found.append(np.stack(reached)[:, known[onward] < 0])
        origins, cells = np.concatenate(found, axis=1)
    return steps, log_counts
