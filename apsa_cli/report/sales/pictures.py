"""What stands on each shelf today and in the plan, as the report draws it."""

import math
from itertools import groupby
from typing import NamedTuple

from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.groups import Group, group_of
from apsa_cli.domain.sales.places import Place, Rows
from apsa_cli.domain.sales.stock import days_of_supply
from apsa_cli.domain.sales.today import Today, whole_if_near
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.colours import colours_for
from apsa_cli.report.sales.words import description_of

# More facings than this are finer than a screen or a page can show, and are drawn as one hatched box.
_MOST_BOXES = 200
_UNLISTED_COLOUR = "#ffffff"


class Stand(NamedTuple):
    """A product's place. `boxes` has a width for each facing, of which the last may be a part."""

    place: Place
    stated_length: float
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


class Picture(NamedTuple):
    stands: list[Stand]
    bands: list[Band]

    def length_needed(self, shelf: Shelf) -> float | None:
        """Return the length at the stated widths if the shelf has less, as when products were scaled to fit it."""
        needed = sum(stand.stated_length for stand in self.stands)
        return needed if exceeds(needed, shelf.capacity) else None


class Pictures(NamedTuple):
    today: Picture
    plan: Picture


def shelf_pictures(store: Store, result: Result, today: Today, rows: Rows) -> dict[str, Pictures]:
    walks = ([place for row in own.values() for place in row] for own in (rows, today.rows))
    colours = colours_for([group_of(store, place.product) for place in walk] for walk in walks)
    kinds, pictures = {change.product: change.kind for change in result.changes}, {}
    for shelf in store.shelves:
        old, new = today.whole_rows[shelf.name], rows[shelf.name]
        # What stays on a shelf that was scaled to fit has the facings that today's layout states.
        stated = {(p.product, round(p.length, 6)): p.stated for p in old if kinds.get(p.product) in (None, "reordered")}
        before, after = (
            _picture(store, row, [stated.get((p.product, round(p.length, 6)), p.stated) for p in row], colours, kinds)
            for row in (old, new)
        )
        pictures[shelf.name] = Pictures(before, after)
    return pictures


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
                stated,
                description_of(store, place.product),
                article.group if article else "",
                colours[group_of(store, place.product)] if article else _UNLISTED_COLOUR,
                facings,
                boxes,
                days_of_supply(article, store.shelves_by_name[place.shelf], facings) if article else None,
                kinds.get(place.product, ""),
            )
        )
    blocks = ((group, [stand.place for stand in own]) for group, own in groupby(stands, lambda stand: stand.group))
    return Picture(stands, [Band(group, own[0].start, own[-1].end - own[0].start) for group, own in blocks if group])
