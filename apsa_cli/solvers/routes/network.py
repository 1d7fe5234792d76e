"""The floor as the search and the bound see it: waypoints, the legs between them, and the front cells."""

from functools import cached_property

import numpy as np

from apsa_cli.domain.routes.floor import FloorPlan
from apsa_cli.domain.routes.paths import ShortestPaths
from apsa_cli.solvers.runtime.records import Array

# A row of front cells is padded to a multiple of this many, which a processor multiplies at once.
CELLS_AT_ONCE = 16


class Network:
    """Every segment's stop is a waypoint. Segments are numbered shelf by shelf, and front cells in reading order."""

    def __init__(self, floor: FloorPlan) -> None:
        self._paths = paths = ShortestPaths(floor, floor.stops.values())
        self._cells = np.array([paths.cell_number[cell] for cell in floor.front_cells])
        self.steps: Array = np.ascontiguousarray(paths.between)  # From each waypoint to each.
        self.entrances = np.array(paths.entrances)
        self.nearest_checkout: Array = paths.nearest_checkout  # By waypoint.
        self.stops = np.array([paths.waypoint_number[cell] for cell in floor.stops.values()])  # By segment.
        number = {cell: index for index, cell in enumerate(floor.front_cells)}
        self.fronts = [[number[cell] for cell in front] for front in floor.fronts.values()]  # By segment.
        self.row_length = -(-len(number) // CELLS_AT_ONCE) * CELLS_AT_ONCE

    @cached_property
    def legs(self) -> Array:
        """The number of the leg from each waypoint to each. A leg passes the same cells in both directions."""
        numbers = np.arange(len(self.steps), dtype=np.int32)
        higher, lower = np.maximum.outer(numbers, numbers), np.minimum.outer(numbers, numbers)
        legs: Array = higher * (higher + 1) // 2 + lower
        return legs

    @cached_property
    def misses(self) -> Array:
        """By leg and front cell, the chance that the leg does not pass the cell. A last row passes none."""
        misses = np.ones((self.legs.max() + 2, self.row_length), np.float32)
        for start in range(len(self.steps)):
            ends = np.arange(start + 1)
            chances = self._paths.chances(np.full_like(ends, start), ends, self._cells)
            misses[self.legs[start, ends], : len(self._cells)] = 1 - chances
        return misses
