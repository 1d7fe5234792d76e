"""A planogram from the front, as SVG: the whole fixture and each bay, today and in the plan."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from markupsafe import Markup

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import some_names
from apsa_cli.domain.plan import Change
from apsa_cli.domain.planogram import Bay, Planogram
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.planogram.frame import UPRIGHT, Frame
from apsa_cli.report.sales.planogram.images import PackImage
from apsa_cli.report.sales.planogram.lettering import Line, one_line
from apsa_cli.report.sales.planogram.outlines import Outline, outlines
from apsa_cli.report.sales.planogram.packs import Layout, PackDrawer
from apsa_cli.report.sales.planogram.shading import Shading
from apsa_cli.report.sales.words import bay_name
from apsa_cli.report.templating import macro
from apsa_cli.report.wording import length, unit_of

# In pixels: the margins that hold the levels' names and the bays' names, and the plain ones.
_LEFT, _TOP, _MARGIN, _BAY_NAME_SIZE = 50, 24, 4, 13


class PlacedBay(NamedTuple):
    """`packs` is their SVG, measured from `x`. `top` is the y at which the bay ends.

    A bay `has_own_levels` if they differ from those of its left neighbour, and then they are numbered on its upright.
    """

    bay: Bay
    x: float
    width: float
    top: float
    name: Line | None
    packs: Markup
    has_own_levels: bool


class View(NamedTuple):
    """One drawing of some neighbouring bays. Its own corner is at -`left` and -`top`."""

    kind: str
    frame: Frame
    bays: list[PlacedBay]
    outlines: list[Outline]
    left: float
    top: float
    width: float
    height: float


class Symbols(NamedTuple):
    """Whether a drawing has the lock of a locked product, and the corner mark of one that changes."""

    has_locks: bool
    has_marks: bool


class Drawing:
    """The drawings of one planogram. `layouts` has the plan, and then today's layout if there is one."""

    def __init__(
        self,
        store: Store,
        planogram: Planogram,
        layouts: Sequence[Layout],
        changes: Mapping[str, Change],
        images: Mapping[str, PackImage],
        settings: Settings,
    ) -> None:
        self._store, self._layouts, self.planogram = store, layouts, planogram
        self._has_blocks = settings.groups != "free"
        # Without a limit nearly every product changes, and a mark on each would say nothing.
        self._marked = {} if settings.max_changes is None else changes
        rows = {
            (own.kind, s.name): [stand.place.product for stand in own.pictures[s.name].stands]
            for own in layouts
            for s in planogram.shelves
        }
        self._standing: dict[str, list[Article]] = {shelf.name: [] for shelf in planogram.shelves}
        for (_, shelf), row in rows.items():
            self._standing[shelf] += (store.articles_by_name[name] for name in row if name in store.listed)
        articles = {article.name: article for own in self._standing.values() for article in own}
        self._frame = Frame(planogram, self._standing, store.median_width)
        profits = (own.profits[name] for own in layouts for name in articles if name in own.profits)
        days = (own.supplies[name].days for own in layouts for name in articles if name in own.supplies)
        shading = Shading(store, (name for row in rows.values() for name in row), profits, filter(None, days))
        drawer = PackDrawer(store, self._frame, shading, changes, images, self._marked, self._has_blocks)
        draw = macro("sales", "planogram/drawing.svg", "packs")
        self._packs = {
            (layout.kind, bay.name): draw([own for shelf in reversed(bay.shelves) for own in drawer.row(layout, shelf)])
            for layout in layouts
            for bay in planogram.bays
        }
        self.legends = shading.legends()
        self.images = list(dict.fromkeys(images[name] for name in articles if name in images))

    def symbols(self, bays: Sequence[Bay]) -> Symbols:
        """Return which symbols the drawings of these bays have, and so their legend must explain."""
        shelves = [shelf.name for bay in bays for shelf in bay.shelves]
        stands = (stand for own in self._layouts for shelf in shelves for stand in own.pictures[shelf].stands)
        return Symbols(
            any(article.locked for shelf in shelves for article in self._standing[shelf]),
            any(stand.place.product in self._marked for stand in stands),
        )

    def views(self, bays: Sequence[Bay]) -> list[View]:
        """Return the view of these bays in each layout."""
        return [self._view(layout, bays) for layout in self._layouts]

    @property
    def notes(self) -> list[str]:
        """What in the drawing is not to scale."""
        placed = [(article, shelf) for shelf in self.planogram.shelves for article in self._standing[shelf.name]]
        notes = ["The shelves' elevations are not known, so their spacing is not to scale."] * (
            not self.planogram.is_to_scale
        )
        if unknown := {article.name for article, _ in placed if not article.height}:
            which = "The packs'" if len(unknown) == len({article.name for article, _ in placed}) else "Some packs'"
            notes.append(f"{which} heights are not known, and are not to scale.")
        if squeezed := list(
            {article.name: None for article, shelf in placed if self._frame.is_squeezed(article, shelf)}
        ):
            notes.append(f"Too high for the room under the next board, and drawn lower: {some_names(squeezed, 3)}.")
        return notes

    def _levels(self, bay: Bay) -> dict[int | None, float]:
        return {shelf.level: self._frame.boards[shelf.name].y for shelf in bay.shelves}

    def _view(self, layout: Layout, bays: Sequence[Bay]) -> View:
        frame, unit = self._frame, unit_of(self._store)
        # Rounded alike, so that the outlines of two bays meet exactly.
        widths = [round(bay.width * frame.scale, 1) for bay in bays]
        edges = [round(x, 1) for x in accumulate((width + UPRIGHT for width in widths), initial=UPRIGHT)]
        placed: list[PlacedBay] = []
        for bay, x, width in zip(bays, edges, widths, strict=False):
            said = bay_name(bay.name)
            name = one_line(
                " · ".join(filter(None, [said[:1].upper() + said[1:], f"{length(bay.width)}{unit} wide"])),
                _BAY_NAME_SIZE * 1.1,
                width,
            )
            top = frame.boards[bay.shelves[-1].name].top
            has_own_levels = bool(placed) and self._levels(bay) != self._levels(placed[-1].bay)
            placed.append(PlacedBay(bay, x, width, top, name, self._packs[layout.kind, bay.name], has_own_levels))
        spans = [(own.bay, own.x, own.width) for own in placed]
        blocks = outlines(self._store, frame, spans, layout.pictures) if self._has_blocks else []
        top = _TOP - min(own.top for own in placed)
        size = round(_LEFT + edges[-1] + _MARGIN), round(top + frame.floor + 2 * _MARGIN)
        return View(layout.kind, frame, placed, blocks, _LEFT, round(top, 1), *size)
