"""The objective that ShelfSpaceAllocation.jl minimises over whole facings n in rectangular blocks:

    0.5 × empty width + 10 × Σ unit_margin × (monthly_demand − sold) + 0.1 × Σ up_down_order_criteria × level × n
    sold = min(monthly_demand, 30 / replenishment_interval × total_length / depth × n)

A shelf limits a pack's height and weight, but not its depth. A product may stand on several shelves.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from benchmarks.shelf_study.fixture import Fixture, StudyProduct, StudyShelf

_EMPTY_WIDTH_WEIGHT, _LOST_MARGIN_WEIGHT, _HEIGHT_WEIGHT = 0.5, 10.0, 0.1
_DAYS_IN_A_MONTH = 30
# Lengths may pass a limit by this much, which is rounding.
_TOLERANCE = 1e-6


class Position(NamedTuple):
    """Some facings of a product, side by side from `start`."""

    product: StudyProduct
    shelf: StudyShelf
    facings: int
    start: float

    @property
    def end(self) -> float:
        return self.start + self.facings * self.product.width


class Score(NamedTuple):
    """The objective's three terms, before they are weighted."""

    empty_width: float
    lost_margin: float
    height_penalty: float

    @property
    def objective(self) -> float:
        weights = _EMPTY_WIDTH_WEIGHT, _LOST_MARGIN_WEIGHT, _HEIGHT_WEIGHT
        return sum(weight * term for weight, term in zip(weights, self, strict=True))


def score(fixture: Fixture, layout: Sequence[Position]) -> Score:
    supply: dict[str, float] = defaultdict(float)
    for at in layout:
        supply[at.product.name] += at.facings * _supply_of_a_facing(at.product, at.shelf)
    return Score(
        sum(shelf.total_width for shelf in fixture.shelves) - sum(at.facings * at.product.width for at in layout),
        sum(own.unit_margin * max(0.0, own.monthly_demand - supply[own.name]) for own in fixture.products),
        sum(at.product.up_down_order_criteria * at.shelf.level * at.facings for at in layout),
    )


def saving(product: StudyProduct, shelf: StudyShelf, facings: int) -> float:
    """Return by how much the objective falls if a product that was left out gets these facings on one shelf."""
    sold = min(product.monthly_demand, facings * _supply_of_a_facing(product, shelf))
    height_penalty = product.up_down_order_criteria * shelf.level * facings
    return Score(facings * product.width, product.unit_margin * sold, -height_penalty).objective


def takes(shelf: StudyShelf, product: StudyProduct) -> bool:
    return product.height <= shelf.total_height and product.weight <= shelf.product_max_unit_weight


def _supply_of_a_facing(product: StudyProduct, shelf: StudyShelf) -> float:
    """Return the packs that one facing can sell in a month. A depth or an interval of 0 sets no limit."""
    divisor = product.replenishment_interval * product.depth
    return _DAYS_IN_A_MONTH * shelf.total_length / divisor if divisor else math.inf


def faults(fixture: Fixture, layout: Sequence[Position]) -> list[str]:
    """Return every constraint that the layout breaks."""
    return [*_product_faults(layout), *_shelf_faults(layout), *_block_faults(fixture, layout)]


def _product_faults(layout: Sequence[Position]) -> Iterator[str]:
    facings: dict[StudyProduct, int] = defaultdict(int)
    for at in layout:
        facings[at.product] += at.facings
        if not takes(at.shelf, at.product):
            yield f"product {at.product.name} is too high or too heavy for shelf {at.shelf.name}"
    for product, count in facings.items():
        if count not in product.facings:
            limits = f"{product.min_facing:g} to {product.max_facing:g}"
            yield f"product {product.name} has {count} facings, outside its {limits}"


def _shelf_faults(layout: Sequence[Position]) -> Iterator[str]:
    for at in layout:
        if at.start < -_TOLERANCE or at.end > at.shelf.total_width + _TOLERANCE:
            yield f"product {at.product.name} passes an end of shelf {at.shelf.name}"
    for left, right in pairwise(sorted(layout, key=lambda at: (at.shelf.name, at.start, at.end))):
        if left.shelf == right.shelf and left.end > right.start + _TOLERANCE:
            yield f"products {left.product.name} and {right.product.name} overlap on shelf {left.shelf.name}"


class _Rectangle(NamedTuple):
    left: float
    right: float
    lowest: int
    highest: int


def _block_faults(fixture: Fixture, layout: Sequence[Position]) -> Iterator[str]:
    """A block stands in one module, and no other block reaches into the smallest rectangle around it."""
    members: dict[tuple[str, str], list[Position]] = defaultdict(list)
    for at in layout:
        members[at.product.blocking_field, at.shelf.module].append(at)
    rectangles = {}
    for key, own in members.items():
        ranks = [fixture.ranks[at.shelf.name] for at in own]
        rectangles[key] = _Rectangle(min(at.start for at in own), max(at.end for at in own), min(ranks), max(ranks))
    for ((block, module), a), ((other, other_module), b) in combinations(rectangles.items(), 2):
        overlap = min(a.right - b.left, b.right - a.left)
        if block == other:
            yield f"block {block} stands in the modules {module} and {other_module}"
        elif module == other_module and a.lowest <= b.highest and b.lowest <= a.highest and overlap > _TOLERANCE:
            yield f"the rectangles of blocks {block} and {other} overlap by {overlap:.6g}"
