"""The geometry of a planogram: a row of bays, each with shelves above one another."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from apsa_cli.domain.errors import some_names
from apsa_cli.domain.plan import rounded
from apsa_cli.domain.shelf import Shelf


class Bay(NamedTuple):
    """The shelves between two uprights, from the lowest up. `left` is measured from the planogram's left end."""

    name: str
    left: float
    width: float
    shelves: tuple[Shelf, ...]


class Planogram(NamedTuple):
    """The bays from left to right, and each shelf's elevation by its name.

    Unless `is_to_scale`, the shelves' heights are not known, and an elevation is only the shelf's level.
    """

    name: str
    bays: tuple[Bay, ...]
    elevations: dict[str, float]
    is_to_scale: bool

    @property
    def shelves(self) -> list[Shelf]:
        return [shelf for bay in self.bays for shelf in bay.shelves]

    @property
    def width(self) -> float:
        return self.bays[-1].left + self.bays[-1].width


def planograms_of(shelves: Sequence[Shelf]) -> dict[str, Planogram]:
    """Return the planograms by name. They and their bays keep the order in which they are first listed."""
    listed: dict[str, dict[str, list[Shelf]]] = {}
    for shelf in shelves:
        if shelf.planogram:
            listed.setdefault(shelf.planogram, {}).setdefault(shelf.bay, []).append(shelf)
    return {name: _planogram(name, bays) for name, bays in listed.items()}


def _planogram(name: str, shelves_by_bay: dict[str, list[Shelf]]) -> Planogram:
    bays, left = [], 0.0
    for bay, shelves in shelves_by_bay.items():
        width = max(shelf.capacity for shelf in shelves)
        bays.append(Bay(bay, left, width, tuple(sorted(shelves, key=lambda shelf: shelf.level or 0))))
        left += width
    measured = {shelf: elevation for bay in bays for shelf, elevation in _measured_elevations(bay)}
    levels = {shelf.name: float(shelf.level or 0) for bay in bays for shelf in bay.shelves}
    is_to_scale = len(measured) == len(levels)
    return Planogram(name, tuple(bays), measured if is_to_scale else levels, is_to_scale)


def _measured_elevations(bay: Bay) -> Iterator[tuple[str, float]]:
    """Yield each elevation that is stated, or that follows from the elevation and the height of the shelf below."""
    above_last: float | None = 0.0
    for shelf in bay.shelves:
        elevation = above_last if shelf.elevation is None else shelf.elevation
        if elevation is not None:
            yield shelf.name, rounded(elevation, elevation)  # So that equal sums of heights are equal.
        above_last = elevation + shelf.height if elevation is not None and shelf.height else None


def planogram_faults(shelves: Sequence[Shelf]) -> Iterator[str]:
    """Yield why the shelves do not form planograms, if any of them names one."""
    if not any(shelf.planogram for shelf in shelves):
        return
    for column in ("planogram", "level"):
        if lacking := [shelf.name for shelf in shelves if not getattr(shelf, column)]:
            yield f"shelf {some_names(lacking)} has no {column}; in a store with planograms every shelf needs one"
            return
    for planogram in planograms_of(shelves).values():
        if not planogram.is_to_scale and any(shelf.elevation is not None for shelf in planogram.shelves):
            measured = {name for bay in planogram.bays for name, _ in _measured_elevations(bay)}
            lacking = [shelf.name for shelf in planogram.shelves if shelf.name not in measured]
            yield f'shelf {some_names(lacking)} has no elevation, while others in planogram "{planogram.name}" do'
            continue
        for lower, upper in (pair for bay in planogram.bays for pair in pairwise(bay.shelves)):
            if lower.level == upper.level:
                yield f'shelves "{lower.name}" and "{upper.name}" are both level {lower.level} of one bay'
            elif planogram.elevations[lower.name] >= planogram.elevations[upper.name]:
                yield (
                    f'shelf "{upper.name}" has a higher level than "{lower.name}", but not a higher elevation; '
                    "level 1 is the lowest"
                )
