"""The prices at which the sorting bound's pour is the best for each product and segment. Other bounds start there."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from apsa_cli.solvers.apsa.bounds.sorting import fixture_markets, pour
from apsa_cli.solvers.apsa.problem import NO_SHELF, Problem

_LEAST_WORTH = 0.05


class Prices(NamedTuple):
    """Of each product by its index in the problem, of some H3 pairs, and of a move."""

    products: "np.ndarray[Any, Any]"
    pairs: dict[frozenset[int], float]
    move: float
    rents: "Sequence[np.ndarray[Any, Any]]" = ()  # By shelf, plain and then boosted, if they are known.


class SortingDuals:
    """`rents` are by segment, with every shelf boosted. `worth` is by shelf, and never 0. It serves as a scale."""

    def __init__(self, problem: Problem) -> None:
        first = np.cumsum([0, *map(len, problem.capacities)])
        self.prices = Prices(np.zeros(len(problem.products)), {}, 0.0)
        self.rents, worth = np.zeros(first[-1]), np.zeros(len(problem.shelves))
        shelf_of = np.full(len(problem.products), NO_SHELF)
        for products, shelves in fixture_markets(problem):
            rent, previous = 0.0, 0.0
            for product, shelf, segment, space in reversed(list(pour(problem, products, shelves))):
                item, weight = problem.products[product], problem.weights[shelf][1][segment]
                # From the last drop up: a product that spans two segments is indifferent between them.
                rent += item.potential * (weight - previous)
                self.rents[first[shelf] + segment], previous = rent, weight
                self.prices.products[product] = max(0.0, item.max_space * (item.potential * weight - rent))
                worth[shelf] += item.potential * weight * space
                shelf_of[product] = shelf
        self.typical_worth = float(np.median(worth[worth > 0])) if worth.any() else problem.best_piece or 1.0
        self.worth = np.maximum(worth, _LEAST_WORTH * self.typical_worth)
        # By product: the worth of the shelf that it is poured into, or else of the poorest.
        self.stakes = np.where(shelf_of == NO_SHELF, self.worth.min(), self.worth[shelf_of])
