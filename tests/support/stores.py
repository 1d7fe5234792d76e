"""Stores for tests: one that can be checked by eye, and seeded irregular ones."""

import random
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from apsa_cli import Placement, Plan, Product, Rule, Segment, Settings, Shelf, Store


def tiny_store(rules=()):
    """Under APSA the best plan is worth 100·0.8 + 60·0.4 + 10·0.2 = 106: each product fills one segment."""
    return Store(
        "tiny",
        (
            Product("milk", 100, 2, 4, fast_mover=True),
            Product("chocolate", 60, 1, 4),
            Product("soap", 10, 1, 4),
            Product("twine", -5, 1, 2),
        ),
        (Shelf("front", (Segment(4, 0.8), Segment(4, 0.4))), Shelf("back", (Segment(4, 0.2),))),
        tuple(Rule(*rule) for rule in rules),
    )


def plan_of(*rows):
    return Plan(tuple(Placement(*row) for row in rows))


class Case(NamedTuple):
    store: Store
    settings: Settings
    unit: float


def irregular_case(seed, planner=False, most_products=7):
    """1–5 segments of mixed size, u above a segment, l = 0, negative Φ and chained rules, in some length unit.

    `planner` adds fixtures and required products, which may leave no feasible plan.
    """
    draw = random.Random(seed)
    unit = draw.choice([1.0, 0.1, 0.25, 150.0])
    fixtures = [("ambient",), ("ambient",), ("frozen",), ("ambient", "frozen")] if planner else [("ambient",)]
    shelves = [
        Shelf(
            f"s{i}",
            tuple(
                Segment(unit * draw.randint(1, 7), round(draw.uniform(0.05, 1), 2)) for _ in range(draw.randint(1, 5))
            ),
            "frozen" if planner and i == 1 else "ambient",
        )
        for i in range(draw.randint(1 + planner, 3))
    ]
    products = []
    for j in range(draw.randint(3, most_products)):
        least, facing = draw.choice([0, 1, 2, 3, 5]), draw.choice([1, 1, 1, 2, 3])
        most = max(least, 1) + draw.choice([0, 1, 2, 4, 8])
        potential = round(draw.choice([-20, 5, 30, 30, 100, 400]) * draw.random(), 2)
        traits = {"fast_mover": draw.random() < 0.3, "required": planner and draw.random() < 0.3}
        products.append(
            Product(
                f"p{j}", potential, unit * least, unit * most, unit * facing, fixtures=draw.choice(fixtures), **traits
            )
        )
    rules = [
        Rule(draw.choice(["L", "H1", "H2", "H3"]), *(product.name for product in draw.sample(products, 2)))
        for _ in range(draw.randint(0, 4))
    ]
    settings = Settings(model=draw.choice(["apsa", "apsa+", "apsa+"]), delta=draw.choice([0, 0.5, 1, 2, 3]), seed=seed)
    return Case(Store(f"irregular{seed}", tuple(products), tuple(shelves), tuple(rules)), settings, unit)


def rescaled(store, length=1.0, money=1.0):
    def shelf_in_unit(shelf):
        return replace(shelf, segments=tuple(replace(k, capacity=length * k.capacity) for k in shelf.segments))

    def product_in_unit(p):
        lengths = {name: length * getattr(p, name) for name in ("min_space", "max_space", "min_facing")}
        return replace(p, potential=money * p.potential, **lengths)

    return replace(store, products=map(product_in_unit, store.products), shelves=map(shelf_in_unit, store.shelves))


def extreme_case(seed):
    """An irregular store in any legal units, often with no limit on space, a dead segment, or one huge loss or gain."""
    draw = random.Random(f"extreme {seed}")
    store, settings, unit = irregular_case(seed, planner=seed % 3 > 0, most_products=6)
    length = draw.choice([1, 1, 2e-5, 1 / 3048, 1e-3, 25.4, 1e3, 1e6 / 7, 1e9]) / unit
    money = draw.choice([1, 1, 1e-9, 1e-6, 1e-2, 100, 1e6, 1e10])
    store = rescaled(store, length, money)
    products, shelves, rules = list(store.products), list(store.shelves), list(store.rules)
    if draw.random() < 0.4:
        products = [replace(p, max_space=999_999_999_999_999) if draw.random() < 0.5 else p for p in products]
    if draw.random() < 0.2 and settings.delta <= 1:
        first, *others = shelves[0].segments
        shelves[0] = replace(shelves[0], segments=(replace(first, traffic=0), *others))
    if draw.random() < 0.5:
        size = min(money * 10.0 ** draw.randint(4, 14), 1e15)
        traits = {"fast_mover": draw.random() < 0.3, "required": draw.random() < 0.1}
        products.append(replace(products[0], name="huge", potential=draw.choice([-1, -1, -1, 1]) * size, **traits))
        if draw.random() < 0.4:
            rules.append(Rule(draw.choice(["L", "H1", "H2", "H3"]), products[1].name, "huge"))
    return Case(Store(f"extreme{seed}", products, shelves, rules), settings, unit * length)


def careless_plan(case, seed):
    """A layout as someone might have it today, with no regard for any constraint."""
    draw = random.Random(seed)
    rows = []
    for product in case.store.products:
        if draw.random() < 0.6:
            shelf = draw.choice(case.store.shelves)
            rows.append(
                (shelf.name, draw.randint(1, len(shelf.segments)), product.name, case.unit * draw.randint(1, 4))
            )
    return plan_of(*rows)


AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "=1+2",
    "50% & more",
    "a|b",
    "007",
    "NA",
    "1e3",
    'é "ü", $x_1$',
    "'=A1",
    "-3",
]


def awkward_store(name="awkward"):
    """Every name is one that some format would take for code or a number, and every product is worth stocking."""
    products = (Product(text, 10 + j, 1, 2, fast_mover=j == 0, group=text) for j, text in enumerate(AWKWARD_NAMES))
    return Store(name, tuple(products), tuple(Shelf(text, (Segment(5, 0.5),)) for text in AWKWARD_NAMES[:5]))


def tangled_store(seed):
    """3–10 shelves. Rules chain most products to their neighbours, and more of them cut across the chains."""
    draw, figures = random.Random(seed), random.Random(f"tangled {seed}")
    count = draw.choice([3, 4, 5, 6, 8, 10])
    names = [f"p{j}" for j in range(count * draw.choice([4, 6, 8]))]
    products = []
    for name in names:
        least = round(figures.uniform(1, 3), 1)
        potential = round(figures.choice([20, 100, 300]) * figures.random(), 1)
        most = round(figures.uniform(least, 6), 1)
        products.append(Product(name, potential, least, most, fast_mover=figures.random() < 0.2))

    kinds = draw.choice([["H1", "H2", "H3"], ["H2"], ["H3"], ["H1", "H2"], ["H1"], ["H1", "H2", "H3", "L"]])
    rules, first = [], 0
    while first < len(names):
        chain = names[first : (first := first + draw.randint(1, draw.choice([4, 6, 9])))]
        rules += [Rule(draw.choice(kinds), *pair) for pair in pairwise(chain)]
    across = draw.choice([0, len(names) // 4, len(names) // 2, len(names)])
    rules += [Rule(draw.choice(["L", "L", "H3"]), *draw.sample(names, 2)) for _ in range(across)]

    def segments():
        if seed % 2:
            return tuple(Segment(6, round(figures.uniform(0.05, 0.95), 2)) for _ in range(3))
        sizes = range(draw.randint(1, 5))
        return tuple(Segment(draw.choice([3, 4, 6, 8]), round(draw.uniform(0.05, 0.95), 2)) for _ in sizes)

    return Store(f"tangled{seed}", products, [Shelf(f"s{i}", segments()) for i in range(count)], rules)
