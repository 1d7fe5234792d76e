"""Each shelf as the report shows it: today's picture, the plan's, and the work between them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from apsa_cli.domain.plan import Change
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.groups import Group, group_of
from apsa_cli.domain.sales.limits import days_of_supply
from apsa_cli.domain.sales.places import Place, Rows
from apsa_cli.domain.sales.today import Today, whole_if_near
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.colours import colours_for
from apsa_cli.report.sales.words import description_of, full_name
from apsa_cli.report.wording import counted, length

# More facings than this are finer than a screen or a page can show, and are drawn as one hatched box.
_MOST_BOXES = 200
_UNLISTED_COLOUR = "#ffffff"
TAKE_OFF, CHANGE, PUT_ON = "Take off", "Change", "Put on"


class Stand(NamedTuple):
    """A product's place. `boxes` has a width for each facing, of which the last may be a part."""

    place: Place
    description: str
    group: str
    colour: str
    facings: float
    boxes: list[float]
    days: float | None
    change: str


class Band(NamedTuple):
    """A group's block."""

    group: str
    start: float
    length: float


class Step(NamedTuple):
    action: str
    product: str
    name: str
    detail: str


class Picture(NamedTuple):
    stands: list[Stand]
    bands: list[Band]


class ShelfPage(NamedTuple):
    shelf: Shelf
    today: Picture
    plan: Picture
    steps: list[Step]
    slides: bool  # Whether products that do not change must shift along the shelf.


def shelf_pages(store: Store, result: Result, today: Today, rows: Rows) -> list[ShelfPage]:
    walks = ([place for row in own.values() for place in row] for own in (rows, today.rows))
    colours = colours_for([group_of(store, place.product) for place in walk] for walk in walks)
    kinds = {change.product: change.kind for change in result.changes}
    steps: dict[str, list[Step]] = defaultdict(list)
    for change in result.changes:
        for where, step in _steps(store, today, rows, change):
            steps[where].append(step)

    pages = []
    for shelf in store.shelves:
        old, new = today.whole_rows[shelf.name], rows[shelf.name]
        # What stays on a shelf that was scaled to fit has the facings that today's layout states.
        stated = {(p.product, round(p.length, 6)): p.stated for p in old if p.product not in kinds}
        pictures = (
            _picture(store, row, [stated.get((p.product, round(p.length, 6)), p.stated) for p in row], colours, kinds)
            for row in (old, new)
        )
        positions = {place.product: at for row in (old, new) for at, place in enumerate(row)}
        work = sorted(
            steps[shelf.name], key=lambda s: ((TAKE_OFF, CHANGE, PUT_ON).index(s.action), positions[s.product])
        )
        starts = [[round(p.start / shelf.capacity, 4) for p in row if p.product not in kinds] for row in (old, new)]
        pages.append(ShelfPage(shelf, next(pictures), next(pictures), work, bool(old) and starts[0] != starts[1]))
    return pages


def _picture(
    store: Store, row: list[Place], lengths: list[float], colours: dict[Group, str], kinds: dict[str, str]
) -> Picture:
    stands = []
    for place, stated in zip(row, lengths, strict=True):
        article, facings = (
            store.articles_by_name.get(place.product),
            whole_if_near(stated / store.width_of(place.product)),
        )
        boxes = [min(1, facings - at) for at in range(math.ceil(facings))] if facings <= _MOST_BOXES else []
        stands.append(
            Stand(
                place,
                description_of(store, place.product),
                article.group if article else "",
                colours[group_of(store, place.product)] if article else _UNLISTED_COLOUR,
                facings,
                boxes,
                days_of_supply(article, facings) if article else None,
                kinds.get(place.product, ""),
            )
        )
    blocks = ((group, [stand.place for stand in own]) for group, own in groupby(stands, lambda stand: stand.group))
    return Picture(stands, [Band(group, own[0].start, own[-1].end - own[0].start) for group, own in blocks if group])


def _steps(store: Store, today: Today, rows: Rows, change: Change) -> Iterator[tuple[str, Step]]:
    """A product that changes shelf is a step on each of the two."""
    name, target = change.product, change.to_shelf

    def step(action: str, detail: str) -> Step:
        return Step(action, name, full_name(store, name), detail)

    origins = dict.fromkeys(place.shelf for place in today.places.get(name, ()))
    for shelf in origins:
        if shelf != target:
            gone = "it is no longer listed" if name not in store.listed else "it is dropped"
            yield shelf, step(TAKE_OFF, f"it goes to {target}" if target else gone)
    if not target:
        return
    number = next(at for at, place in enumerate(rows[target], 1) if place.product == name)
    facings, before = counted(change.facings_after or 0, "facing"), length(change.facings_before or 0)
    if target not in origins:
        yield target, step(PUT_ON, f"{facings} at no. {number}, {'from ' + change.from_shelf if origins else 'new'}")
    elif change.kind == "reordered":
        yield target, step(CHANGE, f"move it to no. {number}, with the same {facings}")
    elif change.kind == "gathered":
        yield target, step(CHANGE, f"gather it at no. {number}, with {facings}")
    elif change.facings_before == change.facings_after:
        yield target, step(CHANGE, f"{facings} at their full width, at no. {number}")
    else:
        yield target, step(CHANGE, f"from {before} to {facings}, at no. {number}")
