"""Each product's place as it is drawn: its packs side by side and stacked, its label, and what a tap on it says."""

import math
from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.plan import Change
from apsa_cli.domain.sales.stock import packs_high
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.pictures import Picture, Stand
from apsa_cli.report.sales.planogram.frame import Frame
from apsa_cli.report.sales.planogram.images import PackImage
from apsa_cli.report.sales.planogram.lettering import Label, ems, fitted
from apsa_cli.report.sales.planogram.shading import Shading, describe_kind
from apsa_cli.report.sales.supply import Supply
from apsa_cli.report.sales.words import describe_facings, full_name
from apsa_cli.report.wording import length, money, per_period

# In pixels: packs smaller than this are not drawn one by one, and the size of a position's number.
_SMALLEST_PACK, NUMBER_SIZE = 2.5, 8
_MOST_TILES = 200


class Layout(NamedTuple):
    """Today's layout or the plan, which `kind` says: the picture of each shelf, and the figures of each product."""

    kind: str
    pictures: Mapping[str, Picture]
    profits: Mapping[str, float]
    supplies: Mapping[str, Supply]


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Facings(NamedTuple):
    """A product's place, measured from its bay's left edge.

    `seams` is the SVG path of the lines between its packs. `tiles` has each pack's rectangle, if there is an `image`.
    `number` counts the places from the shelf's left end, and `times` gives the facings, if there are several. Where
    there is no room to print them, they are 0 and empty.
    """

    product: str
    box: Rectangle
    seams: str
    image: str
    tiles: list[Rectangle]
    label: Label | None
    label_y: float
    number: int
    times: str
    colour: str
    classes: str
    is_locked: bool
    is_marked: bool
    place: str
    title: str


class PackDrawer:
    """`marked` has the products that get a corner mark. Where a drawing `has_blocks`, those name the brands."""

    def __init__(
        self,
        store: Store,
        frame: Frame,
        shading: Shading,
        changes: Mapping[str, Change],
        images: Mapping[str, PackImage],
        marked: Container[str],
        has_blocks: bool,
    ) -> None:
        self._store, self._frame, self._shading, self._changes = store, frame, shading, changes
        self._images, self._marked, self._has_blocks = images, marked, has_blocks

    def row(self, layout: Layout, shelf: Shelf) -> Iterator[Facings]:
        for number, stand in enumerate(layout.pictures[shelf.name].stands, 1):
            yield self._facings(layout, shelf, stand, number)

    def _facings(self, layout: Layout, shelf: Shelf, stand: Stand, number: int) -> Facings:
        name, scale = stand.place.product, self._frame.scale
        article, change, image = self._store.articles_by_name.get(name), self._changes.get(name), self._images.get(name)
        stack = packs_high(article, shelf) if article else 1
        height = stack * self._frame.pack_height(article, shelf, stack)
        top = self._frame.boards[shelf.name].y - height
        box = _rounded(stand.place.start * scale, top, stand.place.length * scale, height)
        xs, ys = _cuts(box.x, box.width, stand.facings), _cuts(box.y, box.height, stack)
        seams = "".join(
            [
                *(f"M{x:g} {box.y:g}v{box.height:g}" for x in xs[1:-1]),
                *(f"M{box.x:g} {y:g}h{box.width:g}" for y in ys[1:-1]),
            ]
        )
        is_numbered = box.width >= NUMBER_SIZE * ems(str(number)) + 3 and box.height >= NUMBER_SIZE + 2
        times = f"×{length(stand.facings)}" * (stand.facings != 1)
        foot = (NUMBER_SIZE + 1) * (is_numbered and box.height > 3 * NUMBER_SIZE)
        days = supply.days if (supply := layout.supplies.get(name)) else None
        text = _short_name(stand, article) if self._has_blocks else stand.description
        place = f"level {shelf.level}, no. {number}, {describe_facings(stand.facings, stack)}"
        return Facings(
            name,
            box,
            seams,
            image.key if image else "",
            _tiles(xs, ys) if image else [],
            fitted(text, box.width - 4, box.height - 3 - foot),
            box.y + (box.height - foot) / 2,
            number * is_numbered,
            times * (is_numbered and box.width >= NUMBER_SIZE * ems(f"{number}{times}{number}") + 12),
            self._shading.colour(name),
            self._shading.classes(layout.profits.get(name), days, change),
            bool(article and article.locked),
            name in self._marked,
            place,
            self._title(name, place, layout.profits.get(name), days),
        )

    def _title(self, name: str, place: str, profit: float | None, days: float | None) -> str:
        """Return four lines, of which a search reads the first two: the name, the blocks, the place and the figures."""
        store, article = self._store, self._store.articles_by_name.get(name)
        blocks = ", ".join(filter(None, (article.brand, article.group))) if article else "no longer listed"
        figures = [] if profit is None else [f"profit {money(profit)} {per_period(store)}"]
        figures += [] if days is None else [f"{days:.1f} days of supply"]
        figures += [describe_kind(self._changes.get(name))] * (store.today is not None)
        figures += ["locked"] * bool(article and article.locked)
        return "\n".join(" ".join(line.split()) for line in (full_name(store, name), blocks, place, ", ".join(figures)))


def _short_name(stand: Stand, article: Article | None) -> str:
    """Return the description without a brand at its start, since the brand's name is on the shelf's edge."""
    rest = stand.description.removeprefix(f"{article.brand} ").strip() if article and article.brand else ""
    return rest if any(map(str.isalpha, rest)) else stand.description


def _cuts(start: float, size: float, count: float) -> list[float]:
    """Return the edges of this many packs in a row, of which the last may be a part."""
    inner = range(1, math.ceil(count)) if size >= _SMALLEST_PACK * count else ()
    return [start, *(round(start + size * at / count, 1) for at in inner), start + size]


def _tiles(xs: list[float], ys: list[float]) -> list[Rectangle]:
    if (len(xs) - 1) * (len(ys) - 1) > _MOST_TILES:
        return _tiles([xs[0], xs[-1]], [ys[0], ys[-1]])
    return [_rounded(x, y, right - x, bottom - y) for x, right in pairwise(xs) for y, bottom in pairwise(ys)]


def _rounded(x: float, y: float, width: float, height: float) -> Rectangle:
    return Rectangle(round(x, 1), round(y, 1), round(width, 1), round(height, 1))
