"""The pages of a store with planograms: one for each fixture, and one for each of its bays with the work to do."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from apsa_cli.domain.planogram import Bay
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.stock import packs_high
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.drawing_files import drawing_names
from apsa_cli.report.sales.colours import MOST_COLOURS
from apsa_cli.report.sales.pictures import Pictures, Stand
from apsa_cli.report.sales.planogram.drawing import Drawing, Symbols, View
from apsa_cli.report.sales.planogram.images import PackImage
from apsa_cli.report.sales.planogram.lettering import ems
from apsa_cli.report.sales.planogram.packs import Layout
from apsa_cli.report.sales.planogram.paper import BayPaper, FixturePaper, bay_paper, fixture_paper
from apsa_cli.report.sales.planogram.tasks import Numbered, Task, tasks_of
from apsa_cli.report.sales.words import address_of, bay_name, full_name
from apsa_cli.report.sales.work import work_list

# A printed line of a legend has about this many ems.
_LEGEND_LINE = 75


class Level(NamedTuple):
    """A shelf of a bay's page. `fetched` has the steps of earlier bays that take a product off it."""

    shelf: Shelf
    own_name: str
    positions: list[tuple[Stand, int]]  # Each with the height of its stack.
    tasks: list[Task]
    fetched: list[int]
    length_needed: float | None


class BayPage(NamedTuple):
    name: str
    views: list[View]
    symbols: Symbols
    levels: list[Level]
    paper: BayPaper
    repeats_the_fixture: bool

    @property
    def has_work(self) -> bool:
        return any(level.tasks or level.fetched for level in self.levels)


class FixturePage(NamedTuple):
    drawing: Drawing
    file: str
    views: list[View]
    symbols: Symbols
    paper: FixturePaper
    bays: list[BayPage]
    products: int
    facings: float
    profits: list[float]  # In each layout.


def fixture_pages(
    store: Store,
    result: Result,
    pictures: Mapping[str, Pictures],
    layouts: Sequence[Layout],
    images: Mapping[str, PackImage],
) -> list[FixturePage]:
    levels, changes = _levels(store, result, pictures), {change.product: change for change in result.changes}
    pages = []
    for planogram, file in zip(store.planograms.values(), drawing_names(store), strict=True):
        drawing = Drawing(store, planogram, layouts, changes, images, result.settings)
        views, bays = drawing.views(planogram.bays), [_bay_page(store, drawing, bay, levels) for bay in planogram.bays]
        legend = sum(ems(swatch.name) + 3 for swatch in drawing.legends["brand"][:MOST_COLOURS]) / _LEGEND_LINE
        paper = fixture_paper(views[0].width / views[0].height, len(views) > 1, int(legend) + 1 + len(drawing.notes))
        stands = [
            [stand for shelf in planogram.shelves for stand in own.pictures[shelf.name].stands] for own in layouts
        ]
        names = [dict.fromkeys(stand.place.product for stand in own) for own in stands]
        profits = [sum(layout.profits.get(name, 0) for name in own) for layout, own in zip(layouts, names, strict=True)]
        facings = sum(stand.facings for stand in stands[0])
        symbols = drawing.symbols(planogram.bays)
        pages.append(FixturePage(drawing, file, views, symbols, paper, bays, len(names[0]), facings, profits))
    return pages


def _levels(store: Store, result: Result, pictures: Mapping[str, Pictures]) -> dict[str, Level]:
    steps: dict[str, list[Numbered]] = defaultdict(list)
    fetched: dict[str, list[tuple[int, Shelf]]] = defaultdict(list)
    for number, step in enumerate(work_list(store, result, pictures, is_brief=True), 1):
        steps[step.page].append((number, step))
        if step.shelf != step.page:
            fetched[step.shelf].append((number, store.shelves_by_name[step.page]))
    levels = {}
    for shelf in store.shelves:
        stands, gone = pictures[shelf.name].plan.stands, fetched[shelf.name]
        levels[shelf.name] = Level(
            shelf,
            shelf.name * (shelf.name != address_of(shelf)),
            [(stand, packs_high(store.articles_by_name[stand.place.product], shelf)) for stand in stands],
            tasks_of(steps[shelf.name], pictures[shelf.name], len(gone)),
            [number for number, other in gone if (other.planogram, other.bay) != (shelf.planogram, shelf.bay)],
            pictures[shelf.name].plan.length_needed(shelf),
        )
    return levels


def _bay_page(store: Store, drawing: Drawing, bay: Bay, levels: Mapping[str, Level]) -> BayPage:
    views, own = drawing.views([bay]), [levels[shelf.name] for shelf in reversed(bay.shelves)]
    work, positions = [], [""] * 3
    for level in own:
        notes = [""] * (2 * bool(level.tasks or level.fetched) + bool(level.fetched) + 3 * bool(level.length_needed))
        work += [*notes, *map(str, level.tasks)]
        positions += ["", *(full_name(store, stand.place.product) for stand, _ in level.positions)]
    is_alone = len(drawing.planogram.bays) == 1
    paper = bay_paper(views[0].width / views[0].height, work, positions, needs_drawing=not is_alone)
    name = ", ".join(filter(None, [drawing.planogram.name, bay_name(bay.name)]))
    return BayPage(name, views, drawing.symbols([bay]), own, paper, is_alone)
