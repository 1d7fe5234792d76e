"""A fixture as a store: each module is a planogram of one bay, and `blocking_field` is the group."""

import os
from pathlib import Path

from apsa_cli import Article, Segment, Settings, Shelf, Store
from apsa_cli.domain.ranges import SHORTEST_LENGTH
from benchmarks.shelf_study.fixture import Fixture, StudyProduct, StudyShelf, read_fixture

OUR_MODEL = Settings(model="sales", refill_days=7, block_tolerance=0)
_WEEKS_IN_A_MONTH = 30 / 7


def store_of(folder: str | os.PathLike[str]) -> Store:
    """Return the store to solve with `OUR_MODEL`. It has even traffic, and no layout for today."""
    return as_store(read_fixture(Path(folder)))


def as_store(fixture: Fixture) -> Store:
    shelves = [_shelf(shelf, fixture.ranks[shelf.name]) for shelf in fixture.shelves if shelf.total_width]
    return Store(fixture.name, shelves=tuple(shelves), articles=tuple(map(_article, fixture.products)))


def _shelf(shelf: StudyShelf, level: int) -> Shelf:
    return Shelf(
        shelf.name,
        (Segment(shelf.total_width, 1.0),),
        height=shelf.total_height,
        depth=shelf.total_length,
        max_weight=shelf.product_max_unit_weight,
        planogram=shelf.module,
        bay="1",
        level=level,
    )


def _article(product: StudyProduct) -> Article:
    facings = product.facings
    return Article(
        product.name,
        product.monthly_demand / _WEEKS_IN_A_MONTH,
        product.unit_margin,
        max(product.width, SHORTEST_LENGTH),
        group=product.blocking_field,
        min_facings=facings[0] if facings else 1,
        max_facings=facings[-1] if facings else 0,
        height=product.height,
        depth=product.depth,
        weight=product.weight,
        max_stack=max(1, int(product.max_stack)),
    )
