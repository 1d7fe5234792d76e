"""Tiny stores with floors, and the best of all their plans in whole lengths. It uses none of the solvers.

The traffic is that of `Routes`, which other tests hold to a simulation of single shoppers.
"""

import random
from itertools import product as every
from typing import NamedTuple

from apsa_cli import Plan, Product, Rule, Segment, Settings, Shelf, Store
from apsa_cli.domain.routes.traffic import Routes
from tests.support.oracle import rule_holds
from tests.support.stores import plan_of

_DRAWINGS = (
    ". . . . . | A . B C . | A . B C . | . . . . .",
    "A A # B B | . . . . . | . # # . . | . # C . . | . # C . . | # # # . .",
    ". . . . . . | A . . B # . | A . . B # . | # . . . . . | # C C C # .",
)


class FloorCase(NamedTuple):
    store: Store
    settings: Settings
    today: Plan | None


def tiny_floor(seed, most_segments=2):
    """Three shelves and five products, with rules, fixtures, required products, losses and limits at random."""
    draw = random.Random(f"floor {seed}")
    floor = [row.split() for row in draw.choice(_DRAWINGS).split("|")]
    spots = [(r, c) for r, row in enumerate(floor) for c, cell in enumerate(row) if cell == "."]
    doors = ["entrance"] * draw.choice([1, 1, 2]) + ["checkout"] * draw.choice([1, 1, 2])
    for (row, column), door in zip(draw.sample(spots, len(doors)), doors, strict=True):
        floor[row][column] = door
    shelves = [
        Shelf(
            name,
            tuple(Segment(draw.randint(1, 3), draw.randint(0, 10) / 10) for _ in range(draw.randint(1, most_segments))),
            "frozen" if name == "C" and seed % 3 == 0 else "ambient",
        )
        for name in "ABC"
    ]
    products = []
    for j in range(5):
        least = draw.choice([1, 1, 2])
        potential = round(draw.choice([-20, 10, 30, 100, 100]) * draw.random(), 2)
        fixtures = draw.choice([("ambient",), ("ambient", "frozen"), ("frozen",)]) if seed % 3 == 0 else ("ambient",)
        traits = {"fast_mover": j < 2 or draw.random() < 0.4, "required": draw.random() < 0.2, "fixtures": fixtures}
        products.append(Product(f"p{j}", potential, least, least + draw.randint(0, 2), 1, **traits))
    names = [product.name for product in products]
    rules = [Rule(draw.choice(["L", "H1", "H2", "H3"]), *draw.sample(names, 2)) for _ in range(draw.randint(0, 2))]
    baskets = [draw.sample(names, draw.randint(1, 4)) for _ in range(draw.randint(1, 12))]
    store = Store(f"floor{seed}", products, shelves, rules, floor=floor, baskets=baskets)

    today = plan_of(*((draw.choice("ABC"), 1, name, 1) for name in names[:3])) if seed % 4 == 3 else None
    settings = Settings(
        model="routes",
        list_share=draw.choice([0, 0.3, 0.5, 0.8, 1]),
        max_walk=Routes(store, Plan()).mean_walk + draw.choice([-0.5, 0, 0.5, 1, 2, 4]) if seed % 2 else None,
        max_moves=draw.randint(1, 4) if today and draw.random() < 0.7 else None,
        seed=seed,
    )
    return FloorCase(store, settings, today)


def best_in_whole_lengths(store, settings, today=None):
    """The best objective, or None if no such plan is feasible."""
    home, walked, best = today.shelf_of() if today else {}, {}, None
    plans = [()]
    for options in (list(_rows(store.products, shelf)) for shelf in store.shelves):
        plans = [(*rows, row) for rows in plans for row in options if all(map(row.keys().isdisjoint, rows))]
    for rows in plans:
        where = {name: shelf.name for shelf, row in zip(store.shelves, rows, strict=True) for name in row}
        moves = sum(where.get(product.name) != home.get(product.name) for product in store.products)
        if (
            any(product.required and product.name not in where for product in store.products)
            or not all(rule_holds(rule.kind, where.get(rule.product), where.get(rule.other)) for rule in store.rules)
            or (settings.max_moves is not None and moves > settings.max_moves)
        ):
            continue
        pieces = [(where[name], k, name, own.count(k)) for row in rows for name, own in row.items() for k in set(own)]
        stops = frozenset(
            (where[name], max(own, key=own.count), name, 1)
            for row in rows
            for name, own in row.items()
            if store.products_by_name[name].fast_mover
        )
        routes = walked.get(stops) or walked.setdefault(stops, Routes(store, plan_of(*stops)))
        if settings.max_walk is None or routes.mean_walk <= settings.max_walk + 1e-9:
            value, share = 0.0, settings.list_share
            for shelf, number, name, length in pieces:
                segment = store.shelves_by_name[shelf].segments[number - 1]
                traffic = (1 - share) * segment.traffic + share * routes.segment_shares[shelf, number]
                value += store.products_by_name[name].potential * traffic * length / segment.capacity
            best = value if best is None else max(best, value)
    return best


def _rows(products, shelf):
    """Each distinct filling of the shelf: for each product on it, the segment of each unit of its length."""
    units = [number for number, segment in enumerate(shelf.segments, 1) for _ in range(segment.capacity)]

    def fill(start, left):
        yield frozenset()
        for product, first in every(left, range(start, len(units))):
            for end in range(first + product.min_space, min(first + product.max_space, len(units)) + 1):
                for rest in fill(end, [other for other in left if other is not product]):
                    yield rest | {(product.name, tuple(units[first:end]))}

    return map(dict, set(fill(0, [product for product in products if shelf.fixture in product.fixtures])))
