"""Colours for groups and brands, each unlike its neighbours' or unlike all the others."""

import colorsys
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from itertools import count, pairwise, product
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
_Colour = tuple[int, ...]

# Mostly Paul Tol's light scheme, which carries black text and suits colour-blind readers.
_PALETTE = ("77aadd", "ee8866", "eedd88", "ffaabb", "99ddff", "44bb99", "bbcc33", "c5a3ea", "dddddd", "c9a26b")
# Colours this far apart are told at a glance.
_DISTINCT = 140.0
_GOLDEN_TURN = 0.382
# More than this cannot be told apart in a legend.
MOST_COLOURS = 48


def colours_for(rows: Iterable[Sequence[Key]]) -> dict[Key, str]:
    """Give each group a colour unlike its neighbours. A row has the groups as they follow each other on the shelves."""
    neighbours: dict[Key, set[Key]] = defaultdict(set)
    for row in rows:
        for group in row:
            neighbours[group] |= set()
        for left, right in pairwise(row):
            if left != right:
                neighbours[left].add(right)
                neighbours[right].add(left)
    palette: list[_Colour] = [tuple(bytes.fromhex(code)) for code in _PALETTE]
    spares = map(_spare_colour, count())
    chosen: dict[Key, _Colour] = {}
    uses: Counter[_Colour] = Counter()
    for group in sorted(neighbours, key=lambda group: -len(neighbours[group])):
        taken = {chosen[other] for other in neighbours[group] if other in chosen}
        if len(taken) >= len(palette):
            palette.append(next(spares))
        chosen[group] = _most_unlike(palette, taken, uses)
        uses[chosen[group]] += 1
    return {group: "#" + bytes(colour).hex() for group, colour in chosen.items()}


@cache
def distinct_colours() -> list[str]:
    """Return the palette and then further colours, of which each is the farthest from all before it."""
    chosen: list[_Colour] = [tuple(bytes.fromhex(code)) for code in _PALETTE]
    shades = product(range(0, 360, 15), (0.62, 0.74, 0.88), (0.25, 0.5))
    spares = [tuple(round(255 * part) for part in colorsys.hls_to_rgb(hue / 360, *rest)) for hue, *rest in shades]
    nearest = {spare: min(distance(spare, colour) for colour in chosen) for spare in spares}
    while len(chosen) < MOST_COLOURS:
        chosen.append(max(nearest, key=nearest.__getitem__))
        nearest = {spare: min(least, distance(spare, chosen[-1])) for spare, least in nearest.items()}
    return ["#" + bytes(colour).hex() for colour in chosen]


def _most_unlike(palette: list[_Colour], taken: set[_Colour], uses: Counter[_Colour]) -> _Colour:
    """Return the least used of the colours that are distinct enough."""
    return max(palette, key=lambda own: (min([_DISTINCT, *(distance(own, other) for other in taken)]), -uses[own]))


def distance(one: _Colour, other: _Colour) -> float:
    """Return how different two colours look. Green weighs most, since the eye is keenest for it."""
    return math.sqrt(sum(weight * (a - b) ** 2 for weight, a, b in zip((3, 4, 2), one, other, strict=True)))


def _spare_colour(number: int) -> _Colour:
    parts = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, (0.88, 0.66, 0.77)[number % 3], 0.75)
    return tuple(round(255 * part) for part in parts)
