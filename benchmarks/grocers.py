"""Made-up grocers for the sales model's benchmark, each with a tidy layout for today."""

import random
from dataclasses import replace
from itertools import pairwise

from apsa_cli import Article, Plan, Rule, Segment, Shelf, Store
from apsa_cli.domain.sales.block_order import common_order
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


def with_stock(store: Store) -> Store:
    """A facing holds 6 to 30 packs, so today's shelves hold half a week's sales of the middling product."""
    chance = random.Random(f"stock of {store.name}")
    articles = [
        replace(article, stock_per_facing=chance.randint(6, 30), case_size=chance.choice([6, 12, 24]))
        for article in store.articles
    ]
    return replace(store, articles=articles)


def with_locks(store: Store, share: float = 0.04) -> Store:
    """This share of the products is locked, and as many must stay on today's shelf if they are stocked."""
    chance, shelf_of = random.Random(f"locks of {store.name}"), {p.product: p.shelf for p in store.today.placements}
    draws = ((article, chance.random() / share) for article in store.articles)
    articles = [replace(a, locked=draw < 1, on_shelf=shelf_of[a.name] * (1 <= draw < 2)) for a, draw in draws]
    return replace(store, articles=articles)


def with_neighbours(store: Store, share: float = 0.1) -> Store:
    """This share of today's neighbours must stay so. Some of the pairs are of two groups, and some form chains."""
    chance = random.Random(f"neighbours of {store.name}")
    pairs = [(a.product, b.product) for a, b in pairwise(store.today.placements) if a.shelf == b.shelf]
    rules = [Rule("next_to", one, other) for one, other in pairs if one != other and chance.random() < share]
    return replace(store, rules=[*store.rules, *rules])


def with_order_of(store: Store, layout: Plan | None = None) -> Store:
    """The blocks must keep the order that they have in this layout, or else today."""
    numbers = common_order([(store, layout or store.today or Plan())], store.articles)
    return replace(store, articles=[replace(article, block_order=numbers[article.name]) for article in store.articles])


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
