"""A second reading of the sales model's definitions. It shares no code with the product but its data classes.

A layout gives each stocked product one `Place`, in whole packs. Today's layout must be of that kind too, on shelves
that are not overfull. In a store without planograms and under a limit on changes, its groups must stand together.
"""

import math
from collections import Counter
from functools import cache
from itertools import combinations, groupby, permutations
from statistics import median
from typing import NamedTuple

from apsa_cli import Placement, Plan

# A solver's lengths may be out by this much.
ROUNDING = 1e-6


class Place(NamedTuple):
    shelf: str
    facings: int
    start: float


class Block(NamedTuple):
    """`within` is the group of a brand or product inside one, and is otherwise empty."""

    within: str
    kind: str
    name: str


def layout_of(store, plan):
    """The layout of a plan whose rows state their `start`."""
    layout = {}
    for name, spaces in plan.spaces().items():
        ((shelf, space),) = spaces.items()
        start = min(placed.start for placed in plan.placements if placed.product == name)
        layout[name] = Place(shelf, round(space / store.articles_by_name[name].width), start)
    return layout


def plan_of(store, layout):
    pieces = []
    for shelf in store.shelves:
        for name in row_of(layout, shelf.name):
            _, facings, start = layout[name]
            parts = _parts(shelf, start, start + facings * store.articles_by_name[name].width)
            pieces += [Placement(shelf.name, number, name, length, left) for number, left, length in parts]
    return Plan(pieces)


def row_of(layout, shelf):
    """The products on a shelf, from left to right."""
    return tuple(sorted((name for name in layout if layout[name].shelf == shelf), key=lambda name: layout[name].start))


def expected_sales(mean, stock):
    """E[min(N, stock)] for a Poisson N, summed term by term."""
    if stock == math.inf or mean == 0:
        return mean
    chances = [math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in range(math.ceil(stock))]
    return sum(n * chance for n, chance in enumerate(chances)) + stock * (1 - sum(chances))


def _parts(shelf, left, right):
    """The number, start and length of each segment's part of a stretch. What overhangs counts to the last."""
    edge = 0
    for number, segment in enumerate(shelf.segments, 1):
        end = math.inf if number == len(shelf.segments) else edge + segment.capacity
        if min(right, end) > max(left, edge):
            yield number, max(left, edge), min(right, end) - max(left, edge)
        edge = end


class Profits:
    """What products earn, each alone and all together."""

    def __init__(self, store, settings):
        self.store, self.settings = store, settings
        self.today = layout_of(store, store.today) if store.today else {}
        parts = [part for shelf in store.shelves for part in shelf.segments]
        mean_traffic = sum(part.traffic * part.capacity for part in parts) / sum(part.capacity for part in parts)
        usual = median([place.facings for place in self.today.values()] or [1])
        self.reference = {a.name: (a.facings or usual) * a.width * mean_traffic for a in store.articles}
        self.reference |= {name: self.exposure(name, place) for name, place in self.today.items()}
        members = {}
        for article in store.articles:
            members.setdefault(article.substitutes or article.group or (article.name,), []).append(article)
        self.sets = [self.set_of(articles) for articles in members.values()]

    def set_of(self, articles):
        """The names, t and P₀ of a set of substitutes."""
        stated = [article.transfer for article in articles if article.transfer is not None]
        sold = [article for article in articles if self.store.today is None or article.name in self.today]
        before = sum(max(0, article.demand * article.unit_profit) for article in sold)
        return [article.name for article in articles], [*stated, self.settings.transfer or 0][0], before

    def exposure(self, name, place):
        shelf, length = self.store.shelves_by_name[place.shelf], place.facings * self.store.width_of(name)
        parts = _parts(shelf, place.start, place.start + length)
        return sum(shelf.segments[number - 1].traffic * part for number, _, part in parts)

    def stock_per_facing(self, name, shelf_name):
        """It is infinite where it is unknown."""
        article, shelf = self.store.articles_by_name[name], self.store.shelves_by_name[shelf_name]
        if article.stock_per_facing is not None:
            return article.stock_per_facing
        if not (shelf.planogram and shelf.depth and article.depth):
            return math.inf
        high = shelf.height // article.height if shelf.height and article.height else math.inf
        return max(1, shelf.depth // article.depth) * max(1, min(article.max_stack, high))

    def alone(self, name, place):
        """A product's profit before substitution."""
        article = self.store.articles_by_name[name]
        power = self.settings.elasticity if article.elasticity is None else article.elasticity
        lift = (self.exposure(name, place) / self.reference[name]) ** power
        days = article.refill_days or self.settings.refill_days
        if not days or not article.demand:
            return article.unit_profit * article.demand * lift
        stock, mean = place.facings * self.stock_per_facing(name, place.shelf), article.demand * days / 7
        if name not in self.today:
            return article.unit_profit * 7 / days * expected_sales(mean * lift, stock)
        before = self.today[name].facings * self.stock_per_facing(name, self.today[name].shelf)
        mean = min(mean, before)
        return article.unit_profit * article.demand * expected_sales(mean * lift, stock) / expected_sales(mean, before)

    def together(self, alone):
        """The store's profit, from that of each stocked product alone. It never falls when one of those rises."""
        total = 0
        for names, transfer, before in self.sets:
            gains = 0
            for name in names:
                if (profit := alone.get(name, 0)) > 0:
                    gains += profit
                else:
                    total += profit
            total += before**transfer * gains ** (1 - transfer) if before else gains
        return total

    def of(self, layout):
        return self.together({name: self.alone(name, place) for name, place in layout.items()})


class Constraints:
    """Which layouts are allowed. What part of a layout breaks, the whole breaks too."""

    def __init__(self, store, settings):
        self.store, self.settings, self.profits = store, settings, Profits(store, settings)
        self.articles, self.shelves, self.today = store.articles_by_name, store.shelves_by_name, self.profits.today
        self.rules = [rule for rule in store.rules if settings.rules == "all" or rule.kind in settings.rules.split(",")]
        self.limit = math.inf if settings.max_changes is None else settings.max_changes
        self.untidy = {} if settings.max_changes is None else self.today
        self.has_planograms = any(shelf.planogram for shelf in store.shelves)
        self.has_boxes = self.has_planograms and settings.groups != "free"
        self.blocks = {article.name: self.blocks_of(article) for article in store.articles}
        self.tolerance = settings.block_tolerance
        if self.tolerance is None:
            self.tolerance = median(article.width for article in store.articles)
        self.corners = {shelf.name: self.corner_of(shelf) for shelf in store.shelves if self.has_boxes}
        self.may_span = self.planograms_of({name: place.shelf for name, place in self.untidy.items()})
        keys = {(blocks[0], fixture) for blocks in self.blocks.values() for fixture in store.shelves_by_fixture}
        self.named = {key: self.named_for(*key) for key in keys}
        self.has_conflict = not self.have_one_planogram(self.named)
        self.may_overlap = set(self.overlaps(self.untidy))
        self.ranks = {block: self.rank_of(block) for blocks in self.blocks.values() for block in blocks}
        self.may_invert = set(self.inversions(self.untidy))
        self.facings, self.is_in_order, self.lifted = map(cache, (self.facings, self.is_in_order, self.lifted))

    def allows(self, layout):
        return not self.broken(layout)

    def broken(self, layout):
        """The products that are where they may not be, and any of the words capacity, rule, blocks, order, changes."""
        shelves = {name: layout[name].shelf if name in layout else None for name in self.articles}
        rows = {shelf: row_of(layout, shelf) for shelf in self.shelves}
        changed = {name for name in self.articles if self.is_changed(name, *layout.get(name, (None, 0))[:2])}
        holds = {name: self.may_leave(name) for name in self.articles}
        holds |= {name: place.facings in self.facings(name, place.shelf) for name, place in layout.items()}
        holds["capacity"] = all(self.fits(layout, shelf, row) for shelf, row in rows.items())
        holds["rule"] = self.keep_rules(shelves) and all(map(self.has_its_neighbours, rows.values()))
        are_whole = all(self.has_whole_blocks(shelf, row) for shelf, row in rows.items())
        holds["blocks"] = self.keep_groups(shelves) and are_whole and self.are_side_by_side(layout)
        holds["order"] = self.keep_order(layout)
        holds["changes"] = len(changed) + self.lifted_in(rows, changed) <= self.limit
        return {what for what, is_kept in holds.items() if not is_kept}

    # One product

    def may_leave(self, name):
        return not self.articles[name].required and not (self.articles[name].locked and name in self.today)

    def facings(self, name, shelf_name):
        """The facings that a product may have on a shelf."""
        article, shelf = self.articles[name], self.shelves[shelf_name]
        if not self.may_stand(article, shelf):
            return set()
        counts = set()
        if _is_small_enough(article, shelf):
            counts = set(range(self.fewest(article, shelf), _most(article, shelf) + 1))
        todays = {self.today[name].facings} if name in self.today and self.today[name].shelf == shelf_name else set()
        if self.untidy and article.max_facings != 0:
            counts |= todays
        return counts & todays if article.locked else counts

    def may_stand(self, article, shelf):
        if shelf.fixture not in article.fixtures or article.on_shelf not in ("", shelf.name):
            return False
        if not self.has_planograms:
            return True
        named = {article.planogram} - {""} or self.named[self.blocks[article.name][0], shelf.fixture]
        is_named = not named or shelf.planogram in named
        return is_named and (article.min_level or 1) <= shelf.level <= (article.max_level or math.inf)

    def named_for(self, block, fixture):
        """The planograms of a fixture that the cells of a group name."""
        members = [a for a in self.store.articles if self.blocks[a.name][0] == block and fixture in a.fixtures]
        cells = {article.planogram for article in members if self.has_boxes and block.kind == "group"}
        return cells & {shelf.planogram for shelf in self.store.shelves if shelf.fixture == fixture}

    def fewest(self, article, shelf):
        for_days = (self.settings.min_days or 0) * article.demand / 7
        stock = max(for_days, (self.settings.min_cases or 0) * (article.case_size or 0))

        def needed(shelf):
            return math.ceil(stock / self.profits.stock_per_facing(article.name, shelf.name) - 1e-9)

        open_to_it = [s for s in self.store.shelves if self.may_stand(article, s) and _is_small_enough(article, s)]
        if any(max(needed(other), article.min_facings) <= _most(article, other) for other in open_to_it):
            return max(article.min_facings, needed(shelf))
        return max(article.min_facings, min(needed(shelf), max(_most(article, other) for other in open_to_it)))

    # Which products share a shelf or a planogram. `shelves` has None for a product that is left out.

    def allows_shelves(self, shelves):
        """Only the products in `shelves` count."""
        return not self.has_conflict and self.keep_rules(shelves) and self.keep_groups(shelves)

    def keep_rules(self, shelves):
        for rule in self.rules:
            if rule.product in shelves and rule.other in shelves:
                one, other = shelves[rule.product], shelves[rule.other]
                if not _RULES[rule.kind](one, other):
                    return False
        return True

    def keep_groups(self, shelves):
        if not self.has_boxes:
            return self.settings.groups == "free" or self.form_runs(shelves)
        return self.have_one_planogram(self.planograms_of(shelves))

    def have_one_planogram(self, planograms):
        return all(len(own) < 2 or own <= self.may_span.get(key, set()) for key, own in planograms.items())

    def planograms_of(self, shelves):
        used = {}
        for name, shelf in shelves.items():
            if shelf is not None and self.articles[name].group:
                key = self.blocks[name][0], self.shelves[shelf].fixture
                used.setdefault(key, set()).add(self.shelves[shelf].planogram)
        return used

    def form_runs(self, shelves):
        """Whether groups stand together on a list of shelves. A product still to come may fill a gap in a run."""
        is_whole = len(shelves) == len(self.articles)
        for listed in self.store.shelves_by_fixture.values():
            held = [{self.blocks[name][0] for name in shelves if shelves[name] == shelf.name} for shelf in listed]
            if any(len(held[at] & held[at + 1]) > 1 for at in range(len(held) - 1)):
                return False
            for own in set().union(*held):
                first, *_, last = [at for at, groups in enumerate(held) if own in groups for _ in range(2)]
                if any(held[at] != {own} and (held[at] or is_whole) for at in range(first + 1, last)):
                    return False
        return True

    # One shelf

    def fits(self, layout, shelf, row):
        edge = 0
        for name in row:
            if layout[name].start < edge - ROUNDING:
                return False
            edge = layout[name].start + layout[name].facings * self.articles[name].width
        return edge <= self.shelves[shelf].capacity + ROUNDING

    def is_in_order(self, shelf, row):
        return self.has_its_neighbours(row) and self.has_whole_blocks(shelf, row)

    def has_its_neighbours(self, row):
        for rule in self.rules:
            is_here = rule.kind == "next_to" and rule.product in row and rule.other in row
            if is_here and abs(row.index(rule.product) - row.index(rule.other)) > 1:
                return False
        return True

    def has_whole_blocks(self, shelf, row):
        todays = self.pieces(row_of(self.untidy, shelf))
        is_whole = all(count <= max(1, todays[block]) for block, count in self.pieces(row).items())
        return is_whole or self.settings.groups == "free"

    def pieces(self, row):
        blocks = {block for name in row for block in self.blocks[name]}
        return Counter(b for b in blocks for is_in, _ in groupby(b in self.blocks[name] for name in row) if is_in)

    def is_changed(self, name, shelf, facings):
        return (shelf, facings) != self.today.get(name, (None, 0))[:2]

    def lifted_in(self, rows, changed):
        return sum(self.lifted(shelf, tuple(n for n in row if n not in changed)) for shelf, row in rows.items())

    def lifted(self, shelf, row):
        """The fewest to lift so that the rest are in today's order."""
        todays = row_of(self.today, shelf)
        subsets = (kept for size in range(len(row), -1, -1) for kept in combinations(row, size))
        return len(row) - next(len(kept) for kept in subsets if kept == tuple(n for n in todays if n in kept))

    # Boxes

    def blocks_of(self, article):
        """Its outer block, and its inner one if it is in a group."""
        brand = article.brand if self.has_planograms else ""
        own = Block(article.group, "brand", brand) if brand else Block(article.group, "product", article.name)
        return (Block("", "group", article.group), own) if article.group else (own,)

    def corner_of(self, shelf):
        """The left end of a shelf along its planogram, and its elevation."""
        bays = {}
        for other in self.store.shelves:
            if other.planogram == shelf.planogram:
                bays.setdefault(other.bay, []).append(other)
        left = sum(max(other.capacity for other in bays[bay]) for bay in list(bays)[: list(bays).index(shelf.bay)])
        if shelf.elevation is not None:
            return left, shelf.elevation
        if any(other.height is None for bay in bays.values() for other in bay):
            return left, shelf.level
        return left, sum(other.height for other in bays[shelf.bay] if other.level < shelf.level)

    def are_side_by_side(self, layout):
        return self.may_overlap.issuperset(self.overlaps(layout))

    def boxes(self, layout):
        """By planogram and enclosing group: each block's left, right, lowest and highest."""
        boxes = {}
        for name, (shelf, facings, start) in layout.items() if self.has_boxes else ():
            offset, elevation = self.corners[shelf]
            left, right = offset + start, offset + start + facings * self.articles[name].width
            for block in self.blocks[name]:
                rivals = boxes.setdefault((self.shelves[shelf].planogram, block.within), {})
                a, b, c, d = rivals.get(block, (left, right, elevation, elevation))
                rivals[block] = min(a, left), max(b, right), min(c, elevation), max(d, elevation)
        return boxes

    def overlaps(self, layout):
        """Each pair of blocks that should stand side by side, and does not."""
        for (planogram, within), rivals in self.boxes(layout).items():
            for (one, a), (other, b) in combinations(rivals.items(), 2):
                if min(a[1] - b[0], b[1] - a[0]) > self.tolerance + ROUNDING:
                    singles = (one.kind, other.kind).count("product")
                    are_columns = self.settings.groups == "vertical" and not within and not singles
                    if are_columns or (singles < 2 and a[2] <= b[3] and b[2] <= a[3]):
                        yield planogram, frozenset((one, other))

    # The order of blocks

    def rank_of(self, block):
        """None for a block that may stand anywhere."""
        cells = [a.block_order for a in self.store.articles if block in self.blocks[a.name]]
        is_free = block.kind == "product" or self.settings.groups == "free"
        return None if is_free else min((cell for cell in cells if cell is not None), default=None)

    def must_precede(self, one, other):
        return None not in (self.ranks[one], self.ranks[other]) and self.ranks[one] < self.ranks[other]

    def keep_order(self, layout):
        return self.may_invert.issuperset(self.inversions(layout))

    def inversions(self, layout):
        """Each pair of blocks of which the one that should come first does not."""
        if set(self.ranks.values()) == {None}:
            return
        for (planogram, within), rivals in self.boxes(layout).items():
            for (one, a), (other, b) in permutations(rivals.items(), 2):
                is_left = a[1] <= b[0] + self.tolerance + ROUNDING
                is_above = a[2] > b[3] and (within or self.settings.groups != "vertical")
                if self.must_precede(one, other) and not (is_left or is_above):
                    yield planogram, one, other
        for fixture, listed in () if self.has_planograms else self.store.shelves_by_fixture.items():
            groups = [self.blocks[name][0] for shelf in listed for name in row_of(layout, shelf.name)]
            yield from (
                (fixture, late, early) for early, late in combinations(groups, 2) if self.must_precede(late, early)
            )


_RULES = {
    "L": lambda one, other: one is None or one != other,
    "H1": lambda one, other: one == other,
    "H2": lambda one, other: one in (None, other),
    "H3": lambda one, other: None in (one, other) or one == other,
    "next_to": lambda one, other: None in (one, other) or one == other,
}


def _is_small_enough(article, shelf):
    pairs = ((article.height, shelf.height), (article.depth, shelf.depth), (article.weight, shelf.max_weight))
    return all(None in pair or pair[0] <= pair[1] for pair in pairs)


def _most(article, shelf):
    return min(math.inf if article.max_facings is None else article.max_facings, int(shelf.capacity // article.width))
