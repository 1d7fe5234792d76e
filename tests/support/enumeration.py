"""The best plan of a tiny store of articles, by trying them all. It shares no code with the product but its data.

Lengths are whole numbers, and a product may start at any half. Today's layout has each product in one place, in whole
packs, on shelves that are not overfull, and with its groups together. Under a limit on changes a product may keep
facings or a shelf that it could not get afresh, even if it is lifted past its neighbours.
"""

import math
from functools import cache
from itertools import combinations, groupby, permutations, product
from statistics import median

HALVES = 2


def best_profit(store, settings):
    """None if no plan is feasible."""
    return _Enumeration(store, settings).best()


def todays_rows(store):
    """By shelf: each product's facings, from left to right."""
    rows = {shelf.name: {} for shelf in store.shelves}
    for placed in store.today.placements if store.today else ():
        row = rows[placed.shelf]
        row[placed.product] = row.get(placed.product, 0) + placed.space
    widths = {article.name: article.width for article in store.articles}
    return {shelf: {name: round(space / widths[name]) for name, space in row.items()} for shelf, row in rows.items()}


def groups_stand_together(store, names_by_shelf):
    """Between shelves. The order on each is checked apart."""
    group = {article.name: article.group or (article.name,) for article in store.articles}
    for fixture in {shelf.fixture for shelf in store.shelves}:
        held = [{group[name] for name in names_by_shelf[s.name]} for s in store.shelves if s.fixture == fixture]
        if any(len(held[at] & held[at + 1]) > 1 for at in range(len(held) - 1)):
            return False
        for own in set().union(*held):
            first, *_, last = [at for at, groups in enumerate(held) if own in groups for _ in range(2)]
            if any(held[at] != {own} for at in range(first + 1, last)):
                return False
    return True


class _Enumeration:
    def __init__(self, store, settings):
        self.store, self.settings, self.today = store, settings, todays_rows(store)
        self.articles = {article.name: article for article in store.articles}
        self.home = {name: shelf for shelf, row in self.today.items() for name in row}
        parts = [part for shelf in store.shelves for part in shelf.segments]
        mean_traffic = sum(part.traffic * part.capacity for part in parts) / sum(part.capacity for part in parts)
        usual = median([count for row in self.today.values() for count in row.values()] or [1])
        self.reference = {a.name: (a.facings or usual) * a.width * mean_traffic for a in store.articles}
        self.reference |= dict.fromkeys(self.home, 0)
        for placed in store.today.placements if store.today else ():
            (shelf,) = (shelf for shelf in store.shelves if shelf.name == placed.shelf)
            self.reference[placed.product] += placed.space * shelf.segments[placed.segment - 1].traffic
        self.shelf_options, self.slid, self.allowed = map(cache, (self.shelf_options, self.slid, self.allowed))

    def best(self):
        limit = math.inf if self.settings.max_changes is None else self.settings.max_changes
        profits = []
        for shelves in product([None, *self.today], repeat=len(self.articles)):
            where = dict(zip(self.articles, shelves, strict=True))
            held = {shelf: tuple(name for name in where if where[name] == shelf) for shelf in self.today}
            if not self.keeps_rules(where):
                continue
            if self.settings.groups == "together" and not groups_stand_together(self.store, held):
                continue
            leaving = sum(where[name] is None for name in self.home)
            for choice in product(*(self.shelf_options(s, held[s.name]).items() for s in self.store.shelves)):
                if leaving + sum(changes for changes, _ in choice) <= limit:
                    profits.append(sum(profit for _, profit in choice))
        return max(profits, default=None)

    def keeps_rules(self, where):
        def holds(kind, one, other):
            if kind == "L":
                return one is None or one != other
            return one == other or (kind != "H1" and one is None) or (kind == "H3" and other is None)

        has_required = all(where[name] for name, article in self.articles.items() if article.required)
        return has_required and all(holds(r.kind, where[r.product], where[r.other]) for r in self.store.rules)

    def shelf_options(self, shelf, names):
        """The best profit for each count of changes."""
        options, today = {}, self.today[shelf.name]
        for counts in product(*(self.facings(shelf, self.articles[name]) for name in names)):
            facings = dict(zip(names, counts, strict=True))
            if sum(self.articles[name].width * count for name, count in facings.items()) > shelf.capacity:
                continue
            for order in permutations(names):
                blocks = [group for group, _ in groupby(self.articles[name].group or (name,) for name in order)]
                if self.settings.groups == "together" and len(blocks) > len(set(blocks)):
                    continue
                same = [name for name in order if today.get(name) == facings[name]]
                subsets = (list(kept) for size in range(len(same) + 1) for kept in combinations(same, size))
                changes = len(names) - max(len(kept) for kept in subsets if kept == [n for n in today if n in kept])
                profit = self.slid(shelf, tuple((name, facings[name]) for name in order), 0)
                options[changes] = max(options.get(changes, -math.inf), profit)
        return options

    def facings(self, shelf, article):
        is_home = self.home.get(article.name) == shelf.name and shelf.fixture in article.fixtures
        may_stay = is_home and self.settings.max_changes is not None
        return self.allowed(shelf, article) | ({self.today[shelf.name][article.name]} if may_stay else set())

    def allowed(self, shelf, article):
        def takes(shelf):
            pairs = ((article.height, shelf.height), (article.depth, shelf.depth), (article.weight, shelf.max_weight))
            return shelf.fixture in article.fixtures and all(None in pair or pair[0] <= pair[1] for pair in pairs)

        longest = max((other.capacity for other in self.store.shelves if takes(other)), default=0)
        fewest, most = article.min_facings, min(article.max_facings or math.inf, int(longest // article.width))
        if self.settings.min_days and article.stock_per_facing:
            fewest = max(
                fewest, min(most, math.ceil(self.settings.min_days * article.demand / 7 / article.stock_per_facing))
            )
        return set(range(fewest, most + 1)) if takes(shelf) else set()

    def slid(self, shelf, row, first):
        """The best profit of the row, from this half on."""
        if not row:
            return 0
        traffic = [part.traffic for part in shelf.segments for _ in range(HALVES * part.capacity)]
        article = self.articles[row[0][0]]
        end = first + HALVES * article.width * row[0][1]
        if end > len(traffic):
            return -math.inf
        power = self.settings.elasticity if article.elasticity is None else article.elasticity
        share = sum(traffic[first:end]) / HALVES / self.reference[article.name]
        here = article.demand * article.unit_profit * share**power + self.slid(shelf, row[1:], end)
        return max(here, self.slid(shelf, row, first + 1))
