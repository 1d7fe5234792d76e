"""Random stores with planograms or the planner's own rules, small enough for the enumeration."""

import random
from dataclasses import replace
from itertools import accumulate

from apsa_cli import Article, Plan, Rule, Segment, Shelf, Store
from tests.support.definitions import Constraints, Place, layout_of, plan_of
from tests.support.shops import sales, tiny_cases, with_order

# Each shape lists the planograms, and for each the number of levels in its bays.
_SHAPES = ([[2]], [[3]], [[3]], [[3]], [[2, 2]], [[2, 2]], [[2, 1]], [[1, 2]], [[3, 2]], [[2], [2]], [[2], [1, 1]])


def tiny_fixtures(seeds):
    """Yield a store with planograms and its settings for each seed. Today's blocks may be tidy or not."""
    for seed in seeds:
        chance = _Chance(f"fixture {seed}")
        shelves = _shelves(chance)
        store = Store(f"fixture{seed}", shelves=shelves, articles=_articles(chance, shelves))
        settings = sales(
            seed=seed,
            groups=chance.choice(["together"] * 6 + ["vertical"] * 3 + ["free"]),
            block_tolerance=chance.choice([0, 0, 0, 0, 0, None, None, None, 0.5, 20]),
            elasticity=chance.choice([0.17, 0.17, 0.17, 0.5, 0.5, 1, 0]),
            min_days=chance.sometimes(0.15, 2),
        )
        if chance.random() < 0.65:
            is_tidy = chance.random() < 0.5
            store = replace(store, today=plan_of(store, _todays_layout(chance, store, settings, is_tidy)))
            settings = replace(settings, max_changes=chance.sometimes(0.55, chance.choice([0, 1, 1, 2, 2, 3, 4])))
        pairs = [chance.sample(list(store.articles_by_name), 2) for _ in range(chance.choice([0, 0, 0, 1, 1, 2]))]
        store = replace(store, rules=[Rule(chance.choice(["L", "H1", "H2", "H3"]), *pair) for pair in pairs])
        yield _with_own_rules(chance, store, settings)


def tiny_stores_in_parts(seeds):
    """Yield stores of two or three planograms, each with products of its own. A few are linked all the same."""
    for seed in seeds:
        chance, shelves, articles = _Chance(f"parts {seed}"), [], []
        for name in "ABC"[: chance.choice([2, 2, 3])]:
            shelves += [
                replace(s, name=name + s.name[1:], planogram=name) for s in _shelves(chance, [[[1]], [[2]], [[1, 1]]])
            ]
            articles += [
                replace(
                    a,
                    name=name + a.name,
                    group=a.group and name + a.group,
                    brand=a.brand and name + a.brand,
                    planogram=name,
                )
                for a in _articles(chance, shelves[-1:])[: chance.randint(2, 3)]
            ]
        store = Store(f"parts{seed}", shelves=shelves, articles=articles)
        settings = sales(seed=seed, block_tolerance=chance.choice([0, None]), elasticity=chance.choice([0.17, 0.5]))
        if chance.random() < 0.8:
            store = replace(store, today=plan_of(store, _todays_layout(chance, store, settings, chance.random() < 0.6)))
            settings = replace(settings, max_changes=chance.sometimes(0.75, chance.randint(0, 4)))
        yield _with_own_rules(chance, store, settings) if chance.random() < 0.5 else (store, settings)


def tiny_shops_with_own_rules(seeds):
    """Yield the shops of `tiny_cases`, which have no planograms, with locks, lost sales, substitution and the like."""
    for store, settings in tiny_cases(seeds):
        yield _with_own_rules(_Chance(f"shop {settings.seed}"), store, settings)


def tiny_fixtures_in_order(seeds):
    """Yield stores with planograms, whose blocks have a full or a partial order, at times with ties."""
    for seed in seeds:
        store, settings = next((tiny_fixtures if seed % 5 else tiny_stores_in_parts)([seed]))
        yield with_random_order(store, seed), settings


def tiny_shops_in_order(seeds):
    """Yield the same for lists of shelves. Today's shelves decide the groups, so that those stand together."""
    for seed in seeds:
        chance, (store, settings) = _Chance(f"groups {seed}"), next(tiny_shops_with_own_rules([seed]))
        today = layout_of(store, store.today) if store.today else {}
        numbers = accumulate(chance.random() < 0.6 for _ in today)
        groups = {name: f"g{number}" for name, number in zip(today, numbers, strict=True)}
        articles = [
            replace(a, group=groups.get(a.name) or chance.choice(["g0", "g1", "g2", ""])) for a in store.articles
        ]
        store, together = (
            with_random_order(replace(store, articles=articles), seed),
            replace(settings, groups="together"),
        )
        is_split = "blocks" in Constraints(store, replace(together, max_changes=None)).broken(today)
        yield store, replace(together, max_changes=None) if is_split else together


def with_random_order(store, seed):
    chance = _Chance(f"order {seed}")
    share, highest = chance.choice([1, 1, 0.6]), chance.choice([2, 100, 100])
    cells = {a.name: chance.sometimes(share, chance.randint(-1, highest) / 2) for a in store.articles}
    return with_order(store, **cells)


FAMILIES = (tiny_fixtures, tiny_stores_in_parts, tiny_shops_with_own_rules, tiny_fixtures_in_order, tiny_shops_in_order)


def random_layout(chance, store, near=None):
    """A layout that fits on the shelves, and heeds nothing else. It may differ from `near` in a product or two."""
    names = chance.sample(list(store.articles_by_name), chance.randint(1, 2) if near else len(store.articles))
    layout = {name: place for name, place in (near or {}).items() if name not in names}
    for name in names:
        if chance.random() < 0.8 and (places := _free_places(store, layout, name, step=0.5)):
            layout[name] = chance.choice(places)
    return layout


def rescaled(store, settings, factor):
    """The same case in another unit of length, in which sums and quotients are no longer exact."""

    def scaled(record, *names):
        return replace(record, **{n: factor * length for n in names if (length := getattr(record, n)) is not None})

    shelves = [
        replace(
            scaled(shelf, "height", "depth", "elevation"), segments=tuple(scaled(s, "capacity") for s in shelf.segments)
        )
        for shelf in store.shelves
    ]
    articles = [scaled(article, "width", "height", "depth") for article in store.articles]
    today = store.today and rescaled_plan(store.today, factor)
    return replace(store, shelves=shelves, articles=articles, today=today), scaled(settings, "block_tolerance")


def rescaled_plan(plan, factor):
    return Plan(replace(at, space=factor * at.space, start=factor * at.start) for at in plan.placements)


class _Chance(random.Random):
    def sometimes(self, share, value, otherwise=None):
        return value if self.random() < share else otherwise


def _shelves(chance, shapes=_SHAPES):
    shape = chance.choice(shapes)
    has_heights, has_depths, has_elevations, has_segments = (chance.random() < share for share in (0.5, 0.6, 0.3, 0.35))
    longest = 5 if sum(map(sum, shape)) <= 3 else chance.choice([3, 4])
    shelves = []
    for planogram, bays in zip("AB", shape, strict=False):
        fixture = chance.sometimes(0.3 * (planogram == "B"), "cold", "ambient")
        for bay, levels in enumerate(bays, 1):
            width, elevations = chance.randint(longest - 1, longest), sorted(chance.sample(range(4), levels))
            for level in range(1, levels + 1):
                length = width - (chance.random() < 0.15)
                cut = chance.sometimes(0.6 * has_segments, chance.randrange(length), 0)
                shelf = Shelf(
                    f"{planogram}{bay}.{level}",
                    tuple(Segment(part, chance.choice([0.1, 0.3, 0.6, 1])) for part in (cut, length - cut) if part),
                    fixture,
                    height=chance.randint(2, 4) if has_heights else None,
                    depth=chance.sometimes(0.9 * has_depths, chance.randint(2, 6)),
                    max_weight=chance.sometimes(0.15, 2),
                    planogram=planogram,
                    bay=str(bay),
                    level=level,
                    elevation=10 * elevations[level - 1] if has_elevations else None,
                )
                shelves.append(shelf)
    # Neither the order of the rows nor the bays' names need follow the fixture.
    return chance.sometimes(0.3, chance.sample(shelves, len(shelves)), shelves)


def _articles(chance, shelves):
    groups = chance.choice([["g0", "g1"], ["g0", "g1"], ["g0", "g0", "g1", "g1", ""], ["g0"], ["g0", "g1", "g2", ""]])
    brands = chance.choice([["b0", "b1"], ["b0", "b0", "b1", ""], *[[""]] * (len(groups) > 1)])
    fixtures, planograms = (sorted({getattr(s, column) for s in shelves}) for column in ("fixture", "planogram"))
    return [
        Article(
            f"p{number}",
            demand=round(chance.lognormvariate(2.5, 0.7), 1),
            unit_profit=chance.choice([0, -0.3, *[round(chance.uniform(0.4, 2), 2)] * 16]),
            width=chance.choice([1, 1, 1, 2, 2]),
            group=chance.choice(groups),
            brand=chance.choice(brands),
            min_facings=chance.sometimes(0.1, 2, 1),
            max_facings=chance.sometimes(0.6, chance.randint(2, 4)),
            facings=chance.sometimes(0.2, 2),
            elasticity=chance.sometimes(0.2, chance.choice([0, 0.05, 0.6, 1])),
            required=chance.random() < 0.07,
            fixtures=tuple(dict.fromkeys(chance.choices(fixtures, k=2))),
            height=chance.sometimes(0.8, chance.choice([1, 1, 2, 2, 3])),
            depth=chance.sometimes(0.85, chance.choice([1, 1, 2, 2, 3])),
            weight=chance.sometimes(0.4, chance.randint(1, 3)),
            stock_per_facing=chance.sometimes(0.25, chance.choice([2, 2.5, 4, 9])),
            max_stack=chance.choice([1, 1, 2, 3]),
            planogram=chance.sometimes(0.12 * (len(planograms) > 1), chance.choice(planograms), ""),
            min_level=(lowest := chance.sometimes(0.07, 2)),
            max_level=chance.sometimes(0.1, chance.randint(lowest or 1, 2)),
        )
        for number in range(chance.choice([3, 5, 5, 6, 6, 6, 7]))
    ]


def _todays_layout(chance, store, settings, is_tidy):
    """It seldom breaks a product's own limits. Unless it is tidy, it ignores the blocks."""
    constraints, layout = Constraints(store, settings), {}

    def keeps_blocks(layout):
        rows = {s: sorted((n for n in layout if layout[n].shelf == s), key=lambda n: layout[n].start) for s in shelves}
        return (
            constraints.allows_shelves({name: place.shelf for name, place in layout.items()})
            and all(constraints.is_in_order(shelf, tuple(row)) for shelf, row in rows.items())
            and constraints.are_side_by_side(layout)
        )

    shelves = list(store.shelves_by_name)
    for name in chance.sample(list(store.articles_by_name), len(store.articles)):
        places = _free_places(store, layout, name, step=1)
        if chance.random() < 0.85:
            places = [place for place in places if place.facings in constraints.facings(name, place.shelf)]
        if is_tidy:
            places = [place for place in places if keeps_blocks(layout | {name: place})]
        elif chance.random() < 0.6:  # Crowding one shelf splits its blocks.
            places = [place for place in places if place.shelf == shelves[0] and place.facings == 1] or places
        if places and (not layout or chance.random() < 0.9):
            layout[name] = chance.choice(places)
    return layout


def _free_places(store, layout, name, step):
    places, width = [], store.width_of(name)
    for shelf in store.shelves:
        taken = [(p.start, p.start + p.facings * store.width_of(n)) for n, p in layout.items() if p.shelf == shelf.name]
        for facings in (1, 2, 3):
            for start in (count * step for count in range(int((shelf.capacity - facings * width) // step) + 1)):
                if all(right <= start or start + facings * width <= left for left, right in taken):
                    places.append(Place(shelf.name, facings, start))
    return places


def _with_own_rules(chance, store, settings):
    today = layout_of(store, store.today) if store.today else {}
    has_locks, has_shelves, has_refills, has_sets = (chance.random() < share for share in (0.4, 0.3, 0.2, 0.3))
    articles = [
        replace(
            article,
            locked=bool(today) and chance.random() < 0.25 * has_locks,
            on_shelf=chance.sometimes(0.25 * has_shelves, chance.choice(store.shelves).name, ""),
            case_size=chance.sometimes(0.7, chance.choice([3, 4, 6, 12])),
            refill_days=chance.sometimes(0.5 * has_refills, chance.choice([1, 3.5, 14])),
            substitutes=chance.sometimes(0.6 * has_sets, chance.choice(["x", "y"]), ""),
        )
        for article in store.articles
    ]
    transfers = {name: chance.sometimes(0.6, chance.choice([0, 0.3, 0.9])) for name in ("x", "y")}
    articles = [replace(a, transfer=chance.sometimes(0.7, transfers.get(a.substitutes))) for a in articles]
    pairs = [chance.sample(list(store.articles_by_name), 2) for _ in range(chance.choice([0, 0, 0, 0, 1, 1, 2]))]
    return replace(store, articles=articles, rules=[*store.rules, *(Rule("next_to", *p) for p in pairs)]), replace(
        settings,
        min_cases=chance.sometimes(0.2, chance.choice([1, 1.5])),
        refill_days=chance.sometimes(0.4, chance.choice([2, 7])),
        transfer=chance.sometimes(0.4, chance.choice([0.2, 0.5, 0.8])),
    )
