"""Chooses one layout for each part of a store, from those that the chains have found."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from apsa_cli.solvers.runtime.records import Records
from apsa_cli.solvers.sales.blocks.data import Placed


class Found(NamedTuple):
    """A feasible layout of one part."""

    profit: float
    changes: int
    layout: Records[Placed]


def pareto_front(found: Iterable[Found], change_price: float) -> list[Found]:
    """Return the layouts that earn this price for each change over all with fewer changes, from the fewest changes."""
    front: list[Found] = []
    for own in sorted(found, key=lambda own: (own.changes, -own.profit)):
        if not front or own.profit - front[-1].profit > change_price * (own.changes - front[-1].changes):
            front.append(own)
    return front


def nearest_to_today(front: Sequence[Found], tolerance: float) -> Found:
    """Return the layout with the fewest changes among those that earn within this share of the best."""
    return next(own for own in front if own.profit >= front[-1].profit - tolerance * abs(front[-1].profit))


def best_within(fronts: Sequence[Sequence[Found]], limit: int) -> list[Found] | None:
    """Return the most profitable choice with at most `limit` changes in all, or None if there is none.

    This is a multiple-choice knapsack problem, and is solved by dynamic programming over the changes.
    """
    best = np.zeros(min(limit, sum(front[-1].changes for front in fronts if front)) + 1)
    choices = []
    for front in fronts:
        profits = np.full((max(1, len(front)), len(best)), -math.inf)
        for row, own in zip(profits, front, strict=False):
            row[own.changes :] = own.profit + best[: max(0, len(best) - own.changes)]
        best = profits.max(axis=0)
        choices.append(profits.argmax(axis=0).astype(np.int32))
    if best[-1] == -math.inf:
        return None
    chosen, left = [], len(best) - 1
    for front, choice in zip(reversed(fronts), reversed(choices), strict=True):
        chosen.append(front[choice[left]])
        left -= chosen[-1].changes
    return chosen[::-1]
