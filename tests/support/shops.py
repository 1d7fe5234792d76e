"""Stores of articles: one that can be checked by eye, and random ones."""

import random
from dataclasses import replace
from itertools import count

from apsa_cli import Article, Plan, Rule, Segment, Settings, Shelf, Store, evaluate
from apsa_cli.domain.sales.places import side_by_side
from apsa_cli.files.output import write_tables
from apsa_cli.files.sales.stores import tables_of
from tests.support.stores import AWKWARD_NAMES


def sales(**options):
    return Settings(model="sales", **options)


def layout(store, **rows):
    """A plan from text such as front="milk 2, tea 1", packed from the left."""
    pieces = []
    for shelf, text in rows.items():
        entries = [(name, float(facings)) for name, facings in map(str.split, filter(None, text.split(",")))]
        pieces += side_by_side(store.shelves_by_name[shelf], [(n, f * store.width_of(n), f) for n, f in entries])
    return Plan(pieces)


def with_today(store, **rows):
    return replace(store, today=layout(store, **rows))


def with_article(store, name, **fields):
    return replace(store, articles=[replace(a, **fields) if a.name == name else a for a in store.articles])


def with_order(store, **cells):
    return replace(store, articles=[replace(a, block_order=cells.get(a.name)) for a in store.articles])


def corner_shop(rules=()):
    """Today it earns 100 + 40 + 30 + 20 = 190. Gum is not on its shelves."""
    store = Store(
        "corner",
        shelves=(Shelf("front", (Segment(40, 0.8), Segment(20, 0.4))), Shelf("back", (Segment(60, 0.2),))),
        rules=rules,
        articles=(
            Article("milk", 200, 0.5, 10, group="dairy", stock_per_facing=10),
            Article("cream", 40, 1.0, 10, group="dairy"),
            Article("tea", 30, 1.0, 20, group="drinks"),
            Article("coffee", 10, 2.0, 10, group="drinks"),
            Article("gum", 50, 0.2, 5),
        ),
    )
    return with_today(store, front="milk 4, cream 2", back="tea 2, coffee 2")


def awkward_shop(name="awkward"):
    """Every name, description and group is one that an output could take for markup or a formula."""
    names = AWKWARD_NAMES
    shelves = [Shelf(shelf, (Segment(30, 0.9), Segment(30, 0.3))) for shelf in names[: len(names) // 2]]
    articles = [
        Article(own, 10 + at**2, 1 if at else -1, 10, description=names[at - 1], group=names[at // 2 * 2])
        for at, own in enumerate(names)
    ]
    today = (
        p for s, at in zip(shelves, count(0, 2)) for p in side_by_side(s, [(n, 30, 3) for n in names[at : at + 2]])
    )
    return Store(name, shelves=shelves, articles=articles, today=Plan(today))


def write_shop(folder, store):
    write_tables(folder, tables_of(store))
    return folder


def random_shop(seed, products=(2, 5), shelves=(1, 3), on_grid=True, tidy_today=False):
    """A store and its settings, with any mix of the model's features. On the grid all lengths are whole numbers."""
    chance = random.Random(seed)

    def sometimes(share, value, otherwise=None):
        return value if chance.random() < share else otherwise

    def length(low, high):
        return chance.randint(low, high) * (1 if on_grid else chance.uniform(0.6, 1.4))

    fixtures = sometimes(0.3, ["ambient", "ambient", "cold"], ["ambient"])
    has_sizes, product_count = chance.random() < 0.3, chance.randint(*products)
    own_shelves = [
        Shelf(
            f"s{number}",
            tuple(Segment(length(2, 4), chance.choice([0.05, 0.2, 0.5, 0.6, 1])) for _ in range(chance.randint(1, 3))),
            chance.choice(fixtures),
            height=sometimes(0.7 * has_sizes, chance.randint(2, 4)),
            max_weight=sometimes(0.3 * has_sizes, 2),
        )
        for number in range(chance.randint(*shelves))
    ]
    groups = [f"g{number}" for number in range(1 + product_count // 4)]
    articles = [
        Article(
            f"p{number}",
            demand=round(chance.lognormvariate(3, 1), 1),
            unit_profit=chance.choice([0, -0.3, *[round(chance.uniform(0.2, 2), 2)] * 10]),
            width=length(1, 2 + (chance.random() < 0.2)),
            group=sometimes(0.85, chance.choice(groups), ""),
            min_facings=sometimes(0.15, 2, 1),
            max_facings=sometimes(0.6, chance.randint(2, 4)),
            facings=sometimes(0.3, 2),
            elasticity=sometimes(0.2, chance.choice([0, 0.05, 0.6, 1])),
            required=chance.random() < 0.2,
            fixtures=tuple(dict.fromkeys(chance.choices(fixtures, k=2))),
            height=sometimes(0.7 * has_sizes, chance.randint(1, 3)),
            weight=sometimes(0.5 * has_sizes, chance.randint(1, 3)),
            stock_per_facing=sometimes(0.5, chance.randint(3, 12)),
        )
        for number in range(product_count)
    ]
    rule_count = sometimes(0.5, chance.randint(1, 1 + product_count // 4), 0)
    pairs = (chance.sample([article.name for article in articles], 2) for _ in range(rule_count))
    rules = [Rule(chance.choice(["L", "H1", "H2", "H3"]), *pair) for pair in pairs]
    store = Store(f"shop{seed}", shelves=own_shelves, rules=rules, articles=articles)
    if has_today := chance.random() < 0.7:
        store = replace(store, today=_careless_layout(store, chance, tidy_today))
    return store, sales(
        seed=seed,
        groups=sometimes(0.25, "free", "together"),
        elasticity=chance.choice([0.17, 0.17, 0.17, 0.5, 1, 0]),
        min_days=sometimes(0.2, 3),
        max_changes=sometimes(0.5 * has_today, chance.randint(0, 1 + product_count * 2 // 3)),
    )


def tiny_cases(seeds):
    """Random stores that the enumeration can solve. It knows nothing of groups that are split today."""
    for seed in seeds:
        store, settings = random_shop(seed, products=(2, 6), tidy_today=True)
        faults = evaluate(store, store.today, sales()).violations if settings.max_changes is not None else ()
        yield store, replace(settings, groups="free") if any(f.constraint == "group" for f in faults) else settings


def untidy_case(seed):
    """A tiny store with few changes, where today many products have facings or a shelf that they could not get."""
    chance, (store, settings) = random.Random(seed), random_shop(seed, products=(3, 5), shelves=(1, 2))
    store = replace(store, rules=store.rules[:1], today=_careless_layout(store, chance, is_tidy=True))
    for placed in store.today.placements:
        if placed.facings and chance.random() < 0.5:
            limits = {"min_facings": 1, "max_facings": int(placed.facings) - 1}
            if placed.facings == 1 or chance.random() < 0.3:
                limits = {"min_facings": int(placed.facings) + 1, "max_facings": None}
            store = with_article(store, placed.product, **limits)
    is_split = any(fault.constraint == "group" for fault in evaluate(store, store.today, sales()).violations)
    return store, replace(settings, max_changes=chance.randint(1, 2), groups="free" if is_split else settings.groups)


def _careless_layout(store, chance, is_tidy):
    """It ignores rules and sizes. If it is not tidy it also has fractions, strangers, second places and overflow."""
    names = [a.name for a in sorted(store.articles, key=lambda a: a.group) if chance.random() < 0.85]
    if not is_tidy:
        for name in [*chance.sample(names, len(names) // 5), *["stranger"] * (chance.random() < 0.2)]:
            if name in names and chance.random() < 0.5:
                names.remove(name)
            names.insert(chance.randint(0, len(names)), name)
    pieces = []
    for shelf in store.shelves:
        row, room = [], shelf.capacity * (1 if is_tidy else chance.choice([1, 1, 1, 1.3]))
        while names and (width := store.width_of(names[0])) <= room:
            facings = min(chance.choice([1, 1, 2, 3] + [1.5] * (not is_tidy)), room // width)
            article, room = store.articles_by_name.get(name := names.pop(0)), room - facings * width
            if article is None or shelf.fixture in article.fixtures or chance.random() < 0.15:
                row.append((name, facings * width, facings))
        pieces += side_by_side(shelf, row)
    return Plan(pieces)
