"""A first layout for a store with **anchors**: products that a lock or `on_shelf` leaves only one shelf.

Cutting a sequence into equally full shelves would miss those shelves. So the anchored groups are sorted by their
shelves, the others are spread between them, and each product's shelf is interpolated between the anchors around it.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from statistics import mean

import numpy as np

from apsa_cli.solvers.runtime.records import Array

# Groups that rules tie together, each as its products.
TiedGroups = list[list[int]]


def shelves_around_anchors(
    components: list[TiedGroups], anchors: Mapping[int, int], shelves: range, room: Array
) -> Iterator[tuple[int, int]]:
    """Yield each product of one fixture with its shelf, from the left. `anchors` has the anchors' shelves."""
    ends = np.cumsum(room[shelves]) / room[shelves].sum()
    middles = ends - np.diff(ends, prepend=0.0) / 2
    wanted = {j: float(middles[s - shelves.start]) for j, s in anchors.items() if s in shelves}
    sequence = _interleaved([_in_order(groups, wanted) for groups in components], wanted)
    known = [
        (-0.5, 0.0),
        *((at, wanted[j]) for at, j in enumerate(sequence) if j in wanted),
        (len(sequence) - 0.5, 1.0),
    ]
    positions, shares = np.array(known).T
    numbers = np.searchsorted(ends[:-1], np.interp(np.arange(len(sequence)), positions, shares))
    yield from zip(sequence, (shelves.start + numbers).tolist(), strict=True)


def _in_order(groups: TiedGroups, wanted: Mapping[int, float]) -> list[int]:
    """Return the products with the anchored groups in their shelves' order. A group's anchors are spread evenly."""
    anchored = iter(sorted((g for g in groups if _centre(g, wanted)), key=lambda group: _centre(group, wanted)))
    products: list[int] = []
    for group in (next(anchored) if _centre(group, wanted) else group for group in groups):
        own, others = (
            sorted((j for j in group if j in wanted), key=wanted.__getitem__),
            [j for j in group if j not in wanted],
        )
        keys = {j: (at + 0.5) / len(part) for part in (own, others) for at, j in enumerate(part)}
        products += sorted(group, key=keys.__getitem__)
    return products


def _interleaved(components: list[list[int]], wanted: Mapping[int, float]) -> list[int]:
    """Join the components so that the share of all products before each anchored one is about that of the length."""
    loose = deque(own for own in components if not _centre(own, wanted))
    total, sequence = sum(map(len, components)), list[int]()
    for own in sorted((own for own in components if _centre(own, wanted)), key=lambda own: _centre(own, wanted)):
        while loose and len(sequence) + (len(loose[0]) + len(own)) / 2 < _centre(own, wanted) * total:
            sequence += loose.popleft()
        sequence += own
    return sequence + [j for own in loose for j in own]


def _centre(products: list[int], wanted: Mapping[int, float]) -> float:
    """Return the mean share of the fixture's length that lies before these products' anchors, or 0 without any."""
    return mean([wanted[j] for j in products if j in wanted] or [0.0])
