"""Single shoppers who walk a drawing. They follow the routes model's definition, and share no code with apsa's own.

A cell is a pair of its row and its column, from 0.
"""

import random
from collections import Counter, defaultdict, deque
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from statistics import fmean
from typing import NamedTuple

STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Walked(NamedTuple):
    shares: dict  # By cell: the share of the shoppers who pass it.
    mean_walk: float


class Shoppers:
    def __init__(self, store, plan):
        self.store, self.plan = store, plan
        self.drawn = defaultdict(list)
        for row, texts in enumerate(store.floor):
            for column, text in enumerate(texts):
                self.drawn[text].append((row, column))
        self.walkable = {*self.drawn["."], *self.drawn["entrance"], *self.drawn["checkout"]}
        self.steps_to, self.ways, self.all_paths = cache(self._steps_to), cache(self._ways), cache(self._all_paths)
        self.stop = cache(self._stop)

    def front(self, shelf, segment):
        """The floor before the stretch of the shelf's cells that the segment overlaps."""
        cells, count = self.drawn[shelf], len(self.store.shelves_by_name[shelf].segments)
        beside = ([(row + down, column + right) for row, column in cells] for down, right in STEPS)
        (side,) = (side for side in beside if self.walkable.issuperset(side))
        start, end = Fraction(segment - 1, count), Fraction(segment, count)
        return [c for at, c in enumerate(side) if Fraction(at, len(side)) < end and Fraction(at + 1, len(side)) > start]

    def _stop(self, name):
        lengths = Counter()
        for piece in self.plan.placements:
            if piece.product == name and piece.space > 0:
                lengths[piece.shelf, piece.segment] += piece.space
        if not (lengths and self.store.products_by_name[name].fast_mover):
            return None
        front = self.front(*min(place for place in lengths if lengths[place] >= max(lengths.values()) - 1e-6))
        while len(front) > 2:
            front = front[1:-1]
        return front[0]

    def _steps_to(self, goal):
        steps, queue = {goal: 0}, deque([goal])
        while queue:
            row, column = here = queue.popleft()
            for there in ((row + down, column + right) for down, right in STEPS):
                if there in self.walkable and there not in steps:
                    steps[there] = steps[here] + 1
                    queue.append(there)
        return steps

    def nearer(self, here, goal):
        steps, around = self.steps_to(goal), ((here[0] + down, here[1] + right) for down, right in STEPS)
        return [there for there in around if steps.get(there) == steps[here] - 1]

    def _ways(self, here, goal):
        return 1 if here == goal else sum(self.ways(there, goal) for there in self.nearer(here, goal))

    def _all_paths(self, here, goal):
        onward = [[]] if here == goal else [p for c in self.nearer(here, goal) for p in self.all_paths(c, goal)]
        return [[here, *path] for path in onward]

    def random_path(self, here, goal, draw):
        path = [here]
        while path[-1] != goal:
            choices = self.nearer(path[-1], goal)
            path += draw.choices(choices, [self.ways(there, goal) for there in choices])
        return path

    def trips(self):
        """Each basket's legs, from each entrance."""
        for basket, entrance in product(self.store.baskets, self.drawn["entrance"]):
            left, visits = set(map(self.stop, basket)) - {None}, [entrance]
            while left:
                visits.append(min(sorted(left), key=self.steps_to(visits[-1]).get))
                left.remove(visits[-1])
            visits.append(min(self.drawn["checkout"], key=self.steps_to(visits[-1]).get))
            yield list(pairwise(visits))

    def simulated(self, times, seed):
        draw = random.Random(seed)
        return _tally([[self.random_path(*leg, draw) for leg in legs] for _ in range(times)] for legs in self.trips())

    def enumerated(self):
        """Every shopper takes every combination of shortest paths."""
        return _tally(list(product(*(self.all_paths(*leg) for leg in legs))) for legs in self.trips())

    def segment_shares(self, walked):
        places = ((shelf.name, at + 1) for shelf in self.store.shelves for at in range(len(shelf.segments)))
        return {place: fmean(walked.shares[cell] for cell in self.front(*place)) for place in places}

    def objective(self, walked, list_share):
        shares, total = self.segment_shares(walked), 0.0
        for piece in self.plan.placements:
            segment = self.store.shelves_by_name[piece.shelf].segments[piece.segment - 1]
            traffic = (1 - list_share) * segment.traffic + list_share * shares[piece.shelf, piece.segment]
            total += self.store.products_by_name[piece.product].potential * traffic * piece.space / segment.capacity
        return total


def _tally(walks_by_trip):
    """Each trip counts the same, and so does each of its walks. A walk is a path for each leg."""
    trips, shares, lengths = list(walks_by_trip), defaultdict(float), []
    for walks in trips:
        for cell, count in Counter(cell for walk in walks for cell in set().union(*walk)).items():
            shares[cell] += count / len(walks) / len(trips)
        lengths.append(fmean(sum(len(path) - 1 for path in walk) for walk in walks))
    return Walked(shares, fmean(lengths))
