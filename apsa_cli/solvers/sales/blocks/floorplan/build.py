"""Divides the products into the floorplan's leaves, and builds random trees of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise

import numpy as np

from apsa_cli.solvers.annealing.operators import operator_table
from apsa_cli.solvers.annealing.random_stream import RandomStream
from apsa_cli.solvers.components import connected_components
from apsa_cli.solvers.runtime.records import Array, RecordMatrix, Records
from apsa_cli.solvers.sales.blocks.data import INNER, OUTER, BlockData
from apsa_cli.solvers.sales.blocks.floorplan.state import (
    OPERATOR_SHARES,
    Bay,
    CachedValue,
    Cell,
    Choice,
    Counters,
    Floorplan,
    FloorplanParameters,
    Leaf,
    Node,
    Operator,
    Rectangle,
    SavedNode,
)
from apsa_cli.solvers.sales.blocks.profits import CachedProfit
from apsa_cli.solvers.sales.problem import NONE

# Products that are in no block form leaves of at most this many.
_MOST_LOOSE_PRODUCTS = 16
# The cache of the leaves' values has about this many entries for each leaf, up to a limit.
_VALUES_FOR_EACH_LEAF, _MOST_VALUES = 2048, 2**21
# The products of each leaf of a group that must go to one planogram.
_Group = list[list[int]]


class Trees:
    """Makes the state of an annealer over floorplans, and gives it random trees."""

    def __init__(self, data: BlockData, weights: Array, is_vertical: bool) -> None:
        self._data, self._weights, self._is_vertical = data, weights, is_vertical
        self._planograms = len(data.first_shelves) - 1
        kinds = [np.unique(data.shelves["kind"][a:b]) for a, b in pairwise(data.first_shelves)]
        self._fits = np.column_stack([data.options["most"][:, own].any(axis=1) for own in kinds])
        # A tree is never empty. So that all groups can leave a planogram, there is an empty group for each.
        fillers: list[_Group] = [[[]]] * (self._planograms if self._planograms > 1 else 0)
        self._groups = [*fillers, *self._split_into_groups()]
        self._filler_count = len(fillers)

    def new_state(self, profits: RecordMatrix[CachedProfit]) -> Floorplan:
        data, leaves = self._data, [leaf for group in self._groups for leaf in group]
        node_count = 2 * len(leaves) + len(self._groups)
        bays, first_bays = _bays(data)
        worth = data.items["curve"]["scale"] * data.items["width"] ** (data.items["curve"]["elasticity"] - 1)
        starts = np.where(data.items["home"]["shelf"] == NONE, math.inf, data.items["home"]["start"])
        return Floorplan(
            data=data,
            parameters=FloorplanParameters.new(),
            profits=profits,
            weights=self._weights,
            leaves=self._leaves(leaves),
            products=np.array([j for leaf in leaves for j in sorted(leaf, key=lambda j: -worth[j])], int),
            listed_products=np.array([j for leaf in leaves for j in sorted(leaf, key=lambda j: starts[j])], int),
            bays=bays,
            first_bays=first_bays,
            operators=operator_table(Operator, OPERATOR_SHARES),
            random=RandomStream.new(),
            counters=Counters.new(),
            nodes=Node.array(node_count),
            rectangles=Rectangle.array(node_count),
            saved=SavedNode.array(8),
            wanted_areas=np.zeros(node_count),
            new_rectangles=Rectangle.array(node_count),
            visited=np.zeros(node_count + 2, int),
            cells=Cell.array(len(data.shelves) + 1),
            choices=Choice.array(data.constants.product_count),
            values=CachedValue.array(min(_MOST_VALUES, 2 ** math.ceil(math.log2(_VALUES_FOR_EACH_LEAF * len(leaves))))),
        )

    def plant(self, floorplan: Floorplan, random: np.random.Generator) -> None:
        """Give the floorplan trees with random cuts. Each leaf's area is one facing of each of its products."""
        nodes, rectangles, data = floorplan.nodes, floorplan.rectangles, self._data
        nodes[:], rectangles[:] = Node.new(), Rectangle.new(planogram=NONE)
        first_group, leaf = self._planograms, 0
        first_cut = first_group + len(self._groups)
        end = first_cut + len(self._groups) - self._planograms
        nodes["first_in_scope"][first_group:end], nodes["end_of_scope"][first_group:end] = first_group, end
        nodes["may_be_horizontal"][first_group:end] = not self._is_vertical
        for index, group in enumerate(self._groups, first_group):
            own, end = range(end, end + len(group)), end + 2 * len(group) - 1
            nodes["first_in_scope"][own.start : end], nodes["end_of_scope"][own.start : end] = own.start, end
            nodes["leaf"][own], leaf = range(leaf, leaf + len(group)), leaf + len(group)
            rectangles["area"][own] = [
                data.items["width"][own].sum() + 1e-3 * data.constants.typical_width for own in group
            ]
            nodes[index].rank, nodes["rank"][own] = self._rank(group[0], OUTER), [self._rank(p, INNER) for p in group]
            rectangles[index].area = rectangles["area"][own].sum()
            _join(nodes, index, list(own), own.stop, random)
        for root, groups in enumerate(self._assignment(rectangles["area"][first_group:first_cut], random)):
            _join(nodes, root, [first_group + group for group in groups], first_cut, random)
            first_cut += len(groups) - 1
            shelves, whole = data.shelves[data.first_shelves[root] : data.first_shelves[root + 1]], rectangles[root]
            whole.planogram, whole.right, whole.end = root, shelves["right"].max(), shelves["elevation"].max() + 1

    def _rank(self, products: list[int], depth: int) -> int:
        """Return the rank of the block that a leaf's products share at this depth."""
        block = self._data.blocks_of[products[0], depth] if products else NONE
        return NONE if block == NONE else self._data.blocks[block].rank

    def _split_into_groups(self) -> Iterator[_Group]:
        """Yield the outer blocks, each in as many parts as its products need different planograms."""
        data = self._data
        blocks_of = np.where(data.blocks_of < len(data.allowed_pieces), data.blocks_of, NONE)  # Without singles.
        members = defaultdict(list)
        for j in range(data.constants.product_count):
            members[blocks_of[j, 0]].append(j)
        for outer, products in members.items():
            for own in self._by_planograms(products, must_match=outer == NONE):
                if outer == NONE:
                    count = max(math.ceil(len(own) / _MOST_LOOSE_PRODUCTS), min(len(own), self._fits[own[0]].sum()))
                    yield from ([part.tolist()] for part in np.array_split(own, count))
                else:
                    inner = sorted(own, key=lambda j: blocks_of[j, 1])
                    yield [list(leaf) for _, leaf in groupby(inner, lambda j: blocks_of[j, 1])]

    def _by_planograms(self, products: list[int], must_match: bool) -> list[list[int]]:
        """Divide products by the planograms that take them: into equal sets of those, or into overlapping ones."""
        alike = defaultdict(list)
        for j in products:
            alike[self._fits[j].tobytes()].append(j)
        parts = list(alike.values())
        if must_match:
            return parts
        fits = self._fits[[own[0] for own in parts]]
        overlap, fits_somewhere = fits @ fits.T, np.asarray(fits.any(axis=1))
        overlap[~fits_somewhere, fits_somewhere.argmax()] = True  # Products that fit nowhere need no part of their own.
        components = connected_components(range(len(parts)), zip(*overlap.nonzero(), strict=True))
        return [sorted(j for part in component for j in parts[part]) for component in components]

    def _assignment(self, areas: Array, random: np.random.Generator) -> list[list[int]]:
        """Return each planogram's groups. Of the planograms that suit a group best, it goes to the least crowded."""
        data, planograms = self._data, np.arange(self._planograms)
        assigned = [[filler] for filler in range(self._filler_count)] or [[]]
        rooms, loads = np.bincount(data.shelves["planogram"], data.shelves["room"]), np.zeros(self._planograms)
        for group in self._filler_count + random.permutation(len(self._groups) - self._filler_count):
            products = [j for leaf in self._groups[group] for j in leaf]
            merits = (1 + len(products) * data.items["is_required"][products]) @ self._fits[products]
            away = planograms != self._today(products)[0]
            best = np.lexsort(((loads + areas[group]) / rooms, away, -merits))[0]
            assigned[best].append(group)
            loads[best] += areas[group]
        return assigned

    def _leaves(self, leaves: list[list[int]]) -> Records[Leaf]:
        ends = accumulate(map(len, leaves))
        return Leaf.from_rows((end - len(own), end, *self._today(own)) for own, end in zip(leaves, ends, strict=True))

    def _today(self, products: list[int]) -> tuple[int, float]:
        """Return the planogram that has most of these products today, and their mean position there."""
        homes = self._data.items["home"][products]
        homes = homes[homes["shelf"] != NONE]
        if not len(homes):
            return NONE, 0.0
        planograms = self._data.shelves["planogram"][homes["shelf"]]
        planogram = Counter(planograms.tolist()).most_common(1)[0][0]
        return planogram, float((homes["start"] + homes["length"] / 2)[planograms == planogram].mean())


def _join(nodes: Records[Node], top: int, children: list[int], first_cut: int, random: np.random.Generator) -> None:
    """Join the children by vertical cuts into a random tree below `top`. The cuts are the nodes from `first_cut` on."""
    shuffled = random.permutation(children)
    ranked = np.flatnonzero(nodes["rank"][shuffled] != NONE)
    shuffled[ranked] = sorted(shuffled[ranked], key=lambda child: nodes[child].rank)
    waiting = shuffled.tolist()
    for cut in range(first_cut, first_cut + len(children) - 1):
        at = random.integers(len(waiting) - 1) if len(ranked) else 0
        first, second = waiting.pop(at), waiting.pop(at)
        nodes[cut].first_child, nodes[cut].second_child = first, second
        nodes[first].parent = nodes[second].parent = cut
        waiting.insert(at if len(ranked) else len(waiting), cut)
    nodes[top].first_child, nodes[waiting[0]].parent = waiting[0], top


def _bays(data: BlockData) -> tuple[Records[Bay], Array]:
    rows, planograms, kinds = [], [], dict[object, int]()
    for (planogram, left), run in groupby(
        range(len(data.shelves)), lambda s: (data.shelves[s].planogram, data.shelves[s].left)
    ):
        own = list(run)
        shelves = data.shelves[own]
        kind = kinds.setdefault((*shelves["kind"], *shelves["elevation"]), len(kinds))
        rows.append((left, left + shelves["room"].max(), own[0], own[-1] + 1, kind))
        planograms.append(planogram)
    # A shelf's room allows for rounding. Bays that overlapped by that much could both count one part of a rectangle.
    bays, has_next = Bay.from_rows(rows), np.flatnonzero(np.diff(planograms) == 0)
    bays["right"][has_next] = bays["left"][has_next + 1]
    return bays, np.searchsorted(planograms, np.arange(len(data.first_shelves)))
