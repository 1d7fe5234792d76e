"""The size of one facing, which may be a unit, a tray or a case, turned in any of 24 ways."""

from collections.abc import Sequence
from math import floor, prod
from typing import NamedTuple

# The share of a pack by which lengths may be off through rounding.
_SLACK = 0.01
ORIENTATIONS = range(24)


class Size(NamedTuple):
    """A width, a height and a depth, each of which is 0 if it is unknown."""

    width: float
    height: float
    depth: float


class Pack(NamedTuple):
    """A unit, a tray or a case, with the units that it holds."""

    size: Size
    units: float = 1


def whole_packs(length: float, pack: float) -> int:
    """Return how many packs of this length fit in the other."""
    return floor(length / pack + _SLACK)


def outer_pack(unit: Size, stated: Size, counts: Sequence[float], total: float) -> Pack:
    """Return a tray or a case. Its sizes and its counts of units wide, high and deep stand in for each other."""
    size = Size(*(own or count * each for own, count, each in zip(stated, counts, unit, strict=True)))
    fitting = (whole_packs(own, each) if each else 1 for own, each in zip(size, unit, strict=True))
    return Pack(size, total or prod(count or max(fit, 1) for count, fit in zip(counts, fitting, strict=True)))


def turned(size: Size, orientation: int) -> Size:
    """Return the size as the shopper sees it.

    The codes run in pairs through front, side and top, and then through their opposites and the same upside down. The
    odd code of a pair adds a quarter turn.
    """
    width, height, depth = size
    across, up, back = ((width, height, depth), (depth, height, width), (width, depth, height))[orientation // 2 % 3]
    return Size(up, across, back) if orientation % 2 else Size(across, up, back)
