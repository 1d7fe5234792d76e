"""The true optimum of a small store by dynamic programming. It shares nothing with the product's solvers.

Every length must be a whole number of `unit`s. Once it is settled which segments a product touches, the lengths are
a network flow, so some optimum has whole lengths too.
"""

import math
from itertools import product as every


def optimum(store, settings, unit=1.0, home=None):
    """The best objective, or None if no plan is feasible."""
    values = [shelf_values(store, shelf, settings, unit) for shelf in store.shelves]
    names = [product.name for product in store.products]
    best = -math.inf
    for places in every(*([*range(len(values))] + [None] * (not p.required) for p in store.products)):
        where = dict(zip(names, places, strict=True))
        if not all(
            rule_holds(rule.kind, where[rule.product], where[rule.other]) for rule in settings.active_rules(store)
        ):
            continue
        if settings.max_moves is not None:
            shelf_names = {name: None if at is None else store.shelves[at].name for name, at in where.items()}
            if sum(shelf_names[name] != home.get(name) for name in names) > settings.max_moves:
                continue
        masks = [sum(1 << j for j, at in enumerate(places) if at == i) for i in range(len(values))]
        best = max(best, sum(by_mask[mask] for by_mask, mask in zip(values, masks, strict=True)))
    return None if best == -math.inf else best


def rule_holds(kind, first, second):
    if kind == "L":
        return first is None or first != second
    if kind == "H1":
        return first == second
    return first is None or first == second or (kind == "H3" and second is None)


def shelf_values(store, shelf, settings, unit=1.0):
    """The best value of each set of products on the shelf, by bit mask."""
    plain = walk(store, shelf, unit, lambda traffic: traffic)
    if settings.model == "apsa":
        return plain
    boosted = walk(store, shelf, unit, lambda traffic: traffic + settings.bonus * traffic ** (1 - settings.delta))
    fast = sum(1 << j for j, product in enumerate(store.products) if product.fast_mover)
    return [boosted[mask] if mask & fast else plain[mask] for mask in range(len(plain))]


def walk(store, shelf, unit, density):
    """From the left, cell by cell: leave the cell empty, or start a product there."""
    cells = [k for k, segment in enumerate(shelf.segments) for _ in range(round(segment.capacity / unit))]
    worth = [density(shelf.segments[k].traffic) * unit / shelf.segments[k].capacity for k in cells]
    best = [[-math.inf] * (1 << len(store.products)) for _ in range(len(cells) + 1)]
    best[0][0] = 0.0
    for start in range(len(cells)):
        best[start + 1] = list(map(max, best[start + 1], best[start]))
        for j, product in enumerate(store.products):
            least, most, facing = (round(x / unit) for x in (product.min_space, product.max_space, product.min_facing))
            for end in range(start + max(least, 1), min(start + most, len(cells)) + 1):
                covered = cells[start:end]
                if shelf.fixture in product.fixtures and all(covered.count(k) >= facing for k in covered):
                    gain = product.potential * sum(worth[start:end])
                    for mask, value in enumerate(best[start]):
                        if not mask >> j & 1 and value + gain > best[end][mask | 1 << j]:
                            best[end][mask | 1 << j] = value + gain
    return best[-1]
