"""The priced bound's data: clusters of products that rules tie together, and the ways each can stand on a shelf."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.rules import RULE_KINDS
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.compiled import Array
from apsa_cli.solvers.groups import connected_groups

# A cluster of n inseparable parts has up to 2^n - 1 bundles. A rule that would make it larger is left out of the
# bound, which keeps the bound valid and only loosens it.
_MOST_PARTS = 6

PRODUCT = np.dtype([(name, "f8") for name in ("potential", "least", "most")] + [("home", "i4"), ("draws", "i4")])
SHELF = np.dtype([("capacity", "f8"), ("first", "i4"), ("end", "i4"), ("kind", "i4"), ("copies", "i4")])
CLUSTER = np.dtype([(name, "i4") for name in ("first_product", "end_product", "first_bundle", "end_bundle")])
# A bundle's charges are its products' π and then its pairs' η. Products are numbered like their prices.
BUNDLE = np.dtype([(name, "i4") for name in ("first_charge", "first_pair", "end_charge", "draws")])


class Market(NamedTuple):
    """The price vector is π, η, then μ by [copy, segment] from `mu_at`, ν from `nu_at`, and κ last."""

    products: Array
    shelves: Array
    capacities: Array
    weights: Array  # [copy, segment]
    fits: Array  # [a shelf's kind, product]
    clusters: Array
    bundles: Array
    charges: Array
    mu_at: int
    nu_at: int
    spare_moves: float  # max_moves, less the products that stand on a shelf today.


def build_market(problem: Problem) -> tuple[Market, list[int], list[frozenset[int]]]:
    """Also returns the problem's index of each of the market's products, and its H3 pairs."""
    clusters, rules = _clusters(problem)
    order = [product for parts in clusters for part in parts for product in part]
    number = {product: index for index, product in enumerate(order)}
    all_pairs: list[frozenset[int]] = []
    cluster_rows = []
    bundle_rows: list[tuple[int, int, int, bool]] = []
    charges: list[int] = []
    for parts, own_rules in zip(clusters, rules, strict=True):
        pairs = [frozenset((first, second)) for kind, first, second in own_rules if kind == "H3"]
        first_bundle = len(bundle_rows)
        for size in range(1, len(parts) + 1):
            for chosen in combinations(parts, size):
                members = {product for part in chosen for product in part}
                if all(
                    RULE_KINDS[kind].allows_on_a_shelf(first in members, second in members)
                    for kind, first, second in own_rules
                ):
                    first_charge = len(charges)
                    charges += sorted(number[product] for product in members)
                    charges += [
                        len(order) + len(all_pairs) + index for index, pair in enumerate(pairs) if pair & members
                    ]
                    draws = any(problem.draws_traffic[product] for product in members)
                    bundle_rows.append((first_charge, first_charge + len(members), len(charges), draws))
        cluster_rows.append((number[parts[0][0]], number[parts[-1][-1]] + 1, first_bundle, len(bundle_rows)))
        all_pairs += pairs

    kinds: dict[tuple[str, float, float], int] = {}
    fits: list[list[bool]] = []
    shelf_rows = []
    segments = 0
    for i, shelf in enumerate(problem.shelves):
        kind = kinds.setdefault((shelf.fixture, shelf.capacity, max(problem.capacities[i])), len(kinds))
        if kind == len(fits):
            fits.append([problem.fits(i, product) for product in order])
        shelf_rows.append((shelf.capacity, segments, segments + len(shelf.segments), kind, 1 + problem.has_boost))
        segments += len(shelf.segments)
    products = [
        (item.potential, item.least_space, item.max_space, problem.home[j], problem.draws_traffic[j])
        for j in order
        for item in [problem.products[j]]
    ]
    mu_at = len(order) + len(all_pairs)
    market = Market(
        np.array(products, PRODUCT),
        np.array(shelf_rows, SHELF),
        np.concatenate(problem.capacities, dtype=float),
        np.array([np.concatenate([weights[copy] for weights in problem.weights]) for copy in (0, 1)]),
        np.array(fits, np.bool_),
        np.array(cluster_rows, CLUSTER),
        np.array(bundle_rows, BUNDLE),
        np.array(charges, np.int32),
        mu_at,
        mu_at + 2 * segments,
        float((problem.settings.max_moves or 0) - problem.products_today),
    )
    return market, order, all_pairs


def _clusters(problem: Problem) -> tuple[list[list[list[int]]], list[list[tuple[str, int, int]]]]:
    """Clusters as lists of parts (products that H1 makes inseparable), and the other rules inside each."""
    usable = set(problem.usable)
    rules = [rule for rule in problem.rules if usable.issuperset(rule[1:])]
    parts = connected_groups(problem.usable, (rule[1:] for rule in rules if rule[0] == "H1"))
    clusters = {index: [part] for index, part in enumerate(parts)}
    cluster_of = {product: index for index, part in enumerate(parts) for product in part}
    # The rules that cost most go first, while there is room.
    others = sorted((rule for rule in rules if rule[0] != "H1"), key=lambda rule: ("H2", "H3", "L").index(rule[0]))
    for _, first, second in others:
        one, other = cluster_of[first], cluster_of[second]
        if one != other and len(clusters[one]) + len(clusters[other]) <= _MOST_PARTS:
            for part in clusters.pop(other):
                clusters[one].append(part)
                cluster_of |= dict.fromkeys(part, one)
    inside: dict[int, list[tuple[str, int, int]]] = {index: [] for index in clusters}
    for rule in others:
        if cluster_of[rule[1]] == cluster_of[rule[2]]:
            inside[cluster_of[rule[1]]].append(rule)
    return list(clusters.values()), list(inside.values())
