"""Made-up grocers for the sales model's benchmark, each with a tidy layout for today."""

import random
from dataclasses import replace

from apsa_cli import Article, Plan, Segment, Shelf, Store
from apsa_cli.domain.sales.places import side_by_side

SEGMENT, SEGMENTS, MOST_FACINGS = 240.0, 3, 12


def grocer(seed: int, shelves: int = 24, articles: int = 170, groups: int = 30, on_grid: bool = True) -> Store:
    """Sales and margins are log-normal, and differ by group. Packs are 30 or 60 wide, or else anything near that."""
    chance = random.Random(seed)
    levels = [chance.gauss(4.7, 0.7) for _ in range(groups)]
    members = sorted([*range(groups), *(chance.randrange(groups) for _ in range(articles - groups))])
    listed = [
        Article(
            f"P{number:04}",
            demand=max(1, round(chance.lognormvariate(levels[group], 0.95))),
            unit_profit=round(chance.lognormvariate(-0.6, 0.5), 2),
            width=(60.0 if chance.random() < 0.2 else 30.0) * (1 if on_grid else chance.uniform(0.7, 1.3)),
            group=f"G{group + 1:03}",
            max_facings=MOST_FACINGS,
            required=chance.random() < 0.2,
        )
        for number, group in enumerate(members, 1)
    ]
    store = Store(f"grocer{seed}", shelves=[_shelf(chance, n) for n in range(1, shelves + 1)], articles=listed)
    return replace(store, today=todays_layout(store))


def _shelf(chance: random.Random, number: int) -> Shelf:
    """The ends of a shelf are busier than its middle."""
    middle = chance.uniform(0.2, 0.72)
    traffic = (middle + chance.uniform(0.06, 0.18), middle, middle + chance.uniform(0.04, 0.16))
    return Shelf(f"Shelf {number}", tuple(Segment(SEGMENT, round(level, 2)) for level in traffic))


def todays_layout(store: Store) -> Plan:
    """In the listed order, with space that grows with the root of the sales, as a careful shop might have it."""
    pieces, count = [], len(store.shelves)
    for number, shelf in enumerate(store.shelves):
        own = store.articles[number * len(store.articles) // count : (number + 1) * len(store.articles) // count]
        facings = dict.fromkeys(own, 1)
        while fitting := [
            article
            for article in own
            if facings[article] < MOST_FACINGS
            and article.width + sum(a.width * n for a, n in facings.items()) <= shelf.capacity
        ]:
            facings[max(fitting, key=lambda a: a.demand**0.5 / (facings[a] + 0.5) / a.width)] += 1
        pieces += side_by_side(shelf, [(a.name, n * a.width, n) for a, n in facings.items()])
    return Plan(pieces)
