"""The outline and the name of each group's and each brand's block.

An outline follows the block's own places, shelf by shelf. The boxes that the model compares would cross each other,
since they may overlap by the block tolerance.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from apsa_cli.domain.planogram import Bay
from apsa_cli.domain.sales.blocks import Block, blocks_of
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.pictures import Picture, Stand
from apsa_cli.report.sales.planogram.frame import UPRIGHT, Frame
from apsa_cli.report.sales.planogram.lettering import Line, ems, one_line

# In pixels: the size of the type of each kind's name, and the widest gap at a shelf's end that its last block takes in.
NAME_SIZES, _WIDEST_GAP = {"group": 11, "brand": 9}, 70

# The height of the plate with a brand's name, which hangs below a thinner board.
_BRAND_PLATE = 11


class Name(NamedTuple):
    """A block's name, on a plate with its top left corner at x and y."""

    line: Line
    x: float
    y: float


class Outline(NamedTuple):
    """`path` is in SVG's notation. A block has its name on each of its parts that do not touch."""

    block: Block
    path: str
    names: list[Name]


@dataclass
class _Piece:
    """A block's stretch of one shelf, from the underside of the board above to that of its own."""

    block: Block
    left: float
    right: float
    top: float
    bottom: float

    def touches(self, other: "_Piece") -> bool:
        across = min(self.right, other.right) - max(self.left, other.left)
        down = min(self.bottom, other.bottom) - max(self.top, other.top)
        return min(across, down) >= 0 < max(across, down)


def outlines(
    store: Store, frame: Frame, bays: Sequence[tuple[Bay, float, float]], pictures: Mapping[str, Picture]
) -> list[Outline]:
    """Return the blocks of these bays, each given with its x and width. Brands come first, to lie underneath."""
    pieces: dict[Block, list[_Piece]] = defaultdict(list)
    for bay, x, width in bays:
        for shelf in bay.shelves:
            for piece in _pieces(store, frame, shelf, pictures[shelf.name].stands, x, x + width):
                pieces[piece.block].append(piece)
    return [
        Outline(block, _boundary(own), [name for part in _parts(own) if (name := _name(part, frame.thickness))])
        for block, own in sorted(pieces.items())
        if not _repeats_its_group(block, pieces)
    ]


def _repeats_its_group(block: Block, pieces: Mapping[Block, list[_Piece]]) -> bool:
    """Return whether a brand has its group's name and outline, as where a store is blocked by brand."""
    return block.name == block.within and _boundary(pieces[block]) == _boundary(pieces[Block("group", block.within)])


def _pieces(
    store: Store, frame: Frame, shelf: Shelf, stands: list[Stand], left: float, right: float
) -> Iterator[_Piece]:
    """Yield the pieces of groups and of brands. Each takes in the narrow gaps beside it, so that neighbours touch."""
    board, spans = frame.boards[shelf.name], [(stand.place.start, stand.place.end) for stand in stands]
    edges = [[left + start * frame.scale, left + end * frame.scale] for start, end in spans]
    for one, other in pairwise(edges):
        if other[0] - one[1] <= _WIDEST_GAP:
            one[1] = other[0]
    if edges and edges[0][0] - left <= _WIDEST_GAP:
        edges[0][0] = left - UPRIGHT / 2
    if edges and right - edges[-1][1] <= _WIDEST_GAP:
        edges[-1][1] = right + UPRIGHT / 2
    articles = [store.articles_by_name.get(stand.place.product) for stand in stands]
    for kind in NAME_SIZES:
        blocks = [next((own for own in blocks_of(a) if own.kind == kind), None) if a else None for a in articles]
        for block, run in groupby(range(len(stands)), blocks.__getitem__):
            if block and (own := list(run)):
                sides = (edges[own[0]][0], edges[own[-1]][1], board.top, board.y + frame.thickness)
                yield _Piece(block, *(round(side, 1) for side in sides))


def _boundary(pieces: list[_Piece]) -> str:
    """Return the edges that only one of the pieces has. Along a line, two that share an edge cancel each other."""
    level: dict[float, set[float]] = defaultdict(set)
    upright: dict[float, set[float]] = defaultdict(set)
    for piece in pieces:
        for y in (piece.top, piece.bottom):
            level[y] ^= {piece.left} ^ {piece.right}
        for x in (piece.left, piece.right):
            upright[x] ^= {piece.top} ^ {piece.bottom}
    path = [f"M{start:g} {y:g}H{end:g}" for y, ends in level.items() for start, end in _paired(ends)]
    return "".join(path + [f"M{x:g} {start:g}V{end:g}" for x, ends in upright.items() for start, end in _paired(ends)])


def _paired(ends: set[float]) -> Iterator[tuple[float, float]]:
    ordered = sorted(ends)
    return zip(ordered[::2], ordered[1::2], strict=True)


def _parts(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Return the connected components."""
    parts: list[list[_Piece]] = []
    for piece in pieces:
        touched = [any(map(piece.touches, part)) for part in parts]
        joined = [other for part, touches in zip(parts, touched, strict=True) if touches for other in part]
        parts = [*(part for part, touches in zip(parts, touched, strict=True) if not touches), [*joined, piece]]
    return parts


def _name(part: list[_Piece], thickness: float) -> Name | None:
    """Place a group's name in its top left corner, and a brand's on the edge of its highest shelf that has the room."""
    block = part[0].block
    size = NAME_SIZES[block.kind]
    wanted = size * ems(block.name) * 1.1 + 2 * UPRIGHT
    piece = min(part, key=lambda own: (-min(own.right - own.left, wanted), own.top, own.left))
    if not (line := one_line(block.name, size * 1.1, piece.right - piece.left - UPRIGHT)):
        return None
    if block.kind == "group":
        return Name(line, piece.left, piece.top + max(0.0, _BRAND_PLATE - thickness))
    return Name(line, round((piece.left + piece.right - line.width) / 2, 1), round(piece.bottom - thickness, 1))
