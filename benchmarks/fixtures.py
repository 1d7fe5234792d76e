"""Made-up planograms for the benchmarks, with brands inside groups and a tidy layout for today. Lengths are in mm."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from apsa_cli import Article, Placement, Plan, Segment, Settings, Shelf, Store, solve
from apsa_cli.domain.sales.places import cut

BAY_WIDTH, MOST_FACINGS = 1250.0, 8


def fixture(
    seed: int, bays: int = 4, levels: int = 5, articles: int = 130, planograms: int = 1, is_uneven: bool = False
) -> Store:
    """Each planogram has products of its own. Traffic favours eye level. Uneven bays differ in width and levels."""
    chance, shelves, listed, pieces = random.Random(seed), list[Shelf](), list[Article](), list[Placement]()
    for number in range(1, planograms + 1):
        columns = [_bay(chance, f"F{number}", bay, levels, is_uneven) for bay in range(1, bays + 1)]
        own = list(_articles(chance, f"F{number}", articles, BAY_WIDTH * bays * levels / articles))
        shelves += (shelf for column in columns for shelf in column)
        listed += own
        pieces += _todays_layout(chance, columns, own)
    return Store(f"fixture{seed}", shelves=shelves, articles=listed, today=Plan(pieces))


def without_today(store: Store) -> Store:
    return replace(store, today=None)


def with_full_shelves(store: Store) -> Store:
    """Today's layout becomes a quick plan for other sales. The usual one leaves about 30% of the shelves empty."""
    chance = random.Random(f"earlier sales of {store.name}")
    articles = [replace(article, demand=chance.lognormvariate(2, 0.8)) for article in store.articles]
    return replace(store, today=solve(replace(store, articles=articles), Settings(model="sales", effort=0.1)).plan)


def _bay(chance: random.Random, planogram: str, bay: int, levels: int, is_uneven: bool) -> list[Shelf]:
    width, busy = BAY_WIDTH, chance.uniform(0.85, 1)
    if is_uneven:
        width, levels = chance.choice([1000.0, 1250.0, 1500.0]), levels + chance.choice([-1, 0, 1])
    return [
        Shelf(
            f"{planogram} bay {bay} level {level + 1}",
            (Segment(width, round(busy * (1 - 0.8 * abs(level / (levels - 1) - 0.7)), 2)),),
            height=round(1800 / levels * (1.2 - 0.4 * level / (levels - 1))),
            depth=500.0 if level == 0 else 400.0,
            planogram=planogram,
            bay=str(bay),
            level=level + 1,
        )
        for level in range(levels)
    ]


def _articles(chance: random.Random, planogram: str, count: int, room_for_each: float) -> Iterator[Article]:
    """Groups have about 22 products and up to five brands. A brand's packs are alike, and so are its sales."""
    groups = max(2, round(count / 22))
    brands = [(group, brand) for group in range(1, groups + 1) for brand in "ABCDE"[: chance.randint(2, 5)]]
    members = sorted(
        [*brands, *chance.choices(brands, [chance.uniform(0.3, 1) for _ in brands], k=count - len(brands))]
    )
    for (group, brand), own in groupby(members):
        level, width, height = chance.gauss(2.3, 0.6), chance.uniform(0.3, 0.7) * room_for_each, chance.uniform(90, 300)
        for number, _ in enumerate(own, 1):
            yield Article(
                f"{planogram} {group}{brand}{number:02}",
                demand=round(chance.lognormvariate(level, 0.8), 1),
                unit_profit=round(chance.lognormvariate(-0.4, 0.4), 2),
                width=round(width * chance.uniform(0.75, 1.25)),
                height=round(height * chance.uniform(0.85, 1.15)),
                depth=chance.randint(50, 130),
                group=f"{planogram} group {group}",
                brand=f"Brand {brand}",
                planogram=planogram,
                max_stack=chance.choice([1, 1, 2, 3]),
                max_facings=MOST_FACINGS,
            )


def _todays_layout(chance: random.Random, columns: list[list[Shelf]], articles: list[Article]) -> Iterator[Placement]:
    """Each brand is a column as wide as its packs ask for. Facings are handed out evenly. A few products are new."""
    brands = [list(own) for _, own in groupby(articles, lambda article: (article.group, article.brand))]
    lefts = list(accumulate((column[0].capacity for column in columns), initial=0.0))
    scale = lefts[-1] / sum(article.width for article in articles)
    edges = accumulate((scale * sum(article.width for article in own) for own in brands), initial=0.0)
    ends = {shelf: 0.0 for column in columns for shelf in column}
    for own, (left, right) in zip(brands, pairwise(edges), strict=True):
        cells = {
            shelf: (max(left - start, 0.0), min(right - start, shelf.capacity))
            for start, column in zip(lefts, columns, strict=False)
            for shelf in column
            if start < right and left < start + shelf.capacity
        }
        for shelf, row in _filled(cells, [article for article in own if chance.random() > 0.05]).items():
            ends[shelf] = max(ends[shelf], cells[shelf][0])
            for article, facings in row.items():
                yield from cut(shelf, article.name, ends[shelf], facings * article.width, facings)
                ends[shelf] += facings * article.width


def _filled(cells: dict[Shelf, tuple[float, float]], articles: Sequence[Article]) -> dict[Shelf, dict[Article, int]]:
    spare = {shelf: right - left for shelf, (left, right) in cells.items()}
    rows: dict[Shelf, dict[Article, int]] = {shelf: {} for shelf in cells}
    for article in articles:
        fitting = [s for s in cells if spare[s] >= article.width and (article.height or 0) <= (s.height or 0)]
        if fitting:
            shelf = max(fitting, key=lambda shelf: spare[shelf])
            rows[shelf][article], spare[shelf] = 1, spare[shelf] - article.width
    for shelf, row in rows.items():
        while fitting_more := [a for a, facings in row.items() if facings < MOST_FACINGS and a.width <= spare[shelf]]:
            article = min(fitting_more, key=lambda article: row[article])
            row[article], spare[shelf] = row[article] + 1, spare[shelf] - article.width
    return rows
