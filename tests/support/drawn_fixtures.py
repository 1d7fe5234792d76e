"""A planogram that is small enough to check by eye, and plans for it that are drawn as text."""

from dataclasses import replace

from apsa_cli import Article, Segment, Shelf, Store
from tests.support.definitions import Place, plan_of


def fixture(bays="LR", levels=2, **fields):
    """Shelves such as L1, 40 long. Packs are 10 wide. A product's name is its group, its brand and a number."""
    shelves = [
        Shelf(f"{bay}{level}", (Segment(40, 1),), height=30, depth=40, planogram="P", bay=bay, level=level)
        for bay in bays
        for level in range(1, levels + 1)
    ]
    articles = [
        Article(f"{group}{brand}{number}", 14, 1, 10, group=group, brand=brand, height=12, depth=15)
        for group in "ab"
        for brand in "xy"
        for number in (1, 2, 3)
    ]
    return Store("fixture", **{"shelves": shelves, "articles": articles} | fields)


def drawn(store, **rows):
    """A plan from text such as L1="ax1 ax1 . bx1", in which each word is a facing and a dot is as much empty room."""
    layout = {}
    for shelf, text in rows.items():
        words = text.split()
        layout |= {name: Place(shelf, words.count(name), 10 * words.index(name)) for name in words if name != "."}
    return plan_of(store, layout)


def as_today(store, **rows):
    return replace(store, today=drawn(store, **rows))


def with_shelves(store, **changes):
    return replace(store, shelves=[replace(shelf, **changes.get(shelf.name, {})) for shelf in store.shelves])
