"""A planogram's uprights and boards in a drawing's pixels, of which y runs downwards."""

from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.planogram import Planogram
from apsa_cli.domain.sales.stock import packs_high
from apsa_cli.domain.store import Shelf

# In pixels: an upright's width, the room for a name above the top shelf's packs, and a board's thinnest and thickest.
UPRIGHT, _HEADROOM, _THINNEST, _THICKEST = 12, 17, 6, 12
# The scale aims at this height, while a usual pack is within these widths and a bay is no larger than this.
_HEIGHT, _NARROWEST_PACK, _WIDEST_PACK, _LARGEST_BAY = 620, 34, 70, 2_400
# A pack of unknown height is this many times as high as a usual one is wide, and fills at most this share of its room.
_USUAL_SHAPE, _USUAL_FILL = 1.4, 0.8


class Board(NamedTuple):
    """`y` is the board's upper side, and `room` the height above it that packs can take.

    The shelf's part of the drawing reaches from `top` down to the board's underside.
    """

    y: float
    room: float
    top: float


class Frame:
    """`scale` is in pixels for a unit of length, and `floor` is the y of the floor.

    `standing` has the listed products on each shelf, today or in the plan, so that both are drawn in one frame.
    """

    def __init__(self, planogram: Planogram, standing: Mapping[str, list[Article]], usual_width: float) -> None:
        self.planogram = planogram
        articles = [article for shelf in planogram.shelves for article in standing[shelf.name]]
        width = median([article.width for article in articles] or [usual_width])
        self._usual_height = median(
            [article.height for article in articles if article.height] or [_USUAL_SHAPE * width]
        )
        stacks = {s.name: max(_stack_heights(standing[s.name], s), default=0.0) for s in planogram.shelves}
        elevations = planogram.elevations if planogram.is_to_scale else self._nominal_elevations(stacks)
        rooms, tops = self._rooms(elevations, stacks), {bay.shelves[-1].name for bay in planogram.bays}
        height = max(elevations[name] + rooms[name] for name in tops)
        scale = min(max(_HEIGHT / height, _NARROWEST_PACK / width), _WIDEST_PACK / width)
        self.scale = min(scale, _LARGEST_BAY / max(height, *(bay.width for bay in planogram.bays)))
        spare = min((rooms[name] - stacks[name] for name in rooms if name not in tops), default=height)
        self.thickness = round(min(max(spare * self.scale, _THINNEST), _THICKEST), 1)
        base = _HEADROOM + height * self.scale
        self.floor = round(base + max(0.0, self.thickness - min(elevations.values()) * self.scale), 1)
        self.boards: dict[str, Board] = {}
        for bay in planogram.bays:
            top = None
            for shelf in reversed(bay.shelves):
                y, room = round(base - elevations[shelf.name] * self.scale, 1), rooms[shelf.name] * self.scale
                self.boards[shelf.name] = Board(y, room, round(y - room - _HEADROOM if top is None else top, 1))
                top = y + self.thickness

    def pack_height(self, article: Article | None, shelf: Shelf, stack: int) -> float:
        """Return the height at which one pack is drawn. A stack that is too high for its room is squeezed into it."""
        room = self.boards[shelf.name].room / stack
        if article and article.height:
            return min(article.height * self.scale, room)
        return min(self._usual_height * self.scale, _USUAL_FILL * room)

    def is_squeezed(self, article: Article, shelf: Shelf) -> bool:
        return max(_stack_heights([article], shelf)) * self.scale > self.boards[shelf.name].room * (1 + 1e-6)

    def _nominal_elevations(self, stacks: Mapping[str, float]) -> dict[str, float]:
        """Return elevations at which each level lines up across the bays, and has room for its packs."""
        needs: dict[int, float] = {}
        for shelf in self.planogram.shelves:
            need = max(shelf.height or 0, stacks[shelf.name], self._usual_height)
            needs[shelf.level or 0] = max(
                needs.get(shelf.level or 0, 0), need + self._usual_height * (1 / _USUAL_FILL - 1)
            )
        levels = sorted(needs)
        elevations = dict(zip(levels, accumulate((needs[level] for level in levels), initial=0.0), strict=False))
        return {shelf.name: elevations[shelf.level or 0] for shelf in self.planogram.shelves}

    def _rooms(self, elevations: Mapping[str, float], stacks: Mapping[str, float]) -> dict[str, float]:
        rooms: dict[str, float] = {}
        for bay in self.planogram.bays:
            rooms |= {low.name: elevations[high.name] - elevations[low.name] for low, high in pairwise(bay.shelves)}
            last = bay.shelves[-1]
            rooms[last.name] = max(last.height or self._usual_height / _USUAL_FILL, stacks[last.name])
        return rooms


def _stack_heights(articles: Iterable[Article], shelf: Shelf) -> Iterable[float]:
    return ((article.height or 0) * packs_high(article, shelf) for article in articles)
