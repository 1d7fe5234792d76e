"""Whether the groups and brands of a planogram stand as blocks."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, groupby
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.errors import some_names
from apsa_cli.domain.evaluation import Violation
from apsa_cli.domain.planogram import Planogram
from apsa_cli.domain.sales.places import Rows
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


class Block(NamedTuple):
    """A group, a brand, or a product that has neither and so is a block of its own.

    `within` names the group that it lies in. It is empty for an outer block: a group, or what has no group.
    """

    kind: str  # "group", "brand" or "product"
    name: str
    within: str = ""

    def __str__(self) -> str:
        return f'{self.kind} "{self.name}"' + f' of group "{self.within}"' * bool(self.within)


def blocks_of(article: Article) -> tuple[Block, ...]:
    """Return the product's outer block, and then its block within that if the outer one is a group."""
    own = (
        Block("brand", article.brand, article.group) if article.brand else Block("product", article.name, article.group)
    )
    return (Block("group", article.group), own) if article.group else (own,)


def shared_blocks_of(article: Article) -> list[Block]:
    """Return the product's group and its brand, as far as it has them."""
    return [block for block in blocks_of(article) if block.kind != "product"]


def block_tolerance(store: Store, settings: Settings) -> float:
    return store.median_width if settings.block_tolerance is None else settings.block_tolerance


class Box(NamedTuple):
    """A block's extent: along its planogram, and from the elevation of its lowest shelf to that of its highest."""

    left: float
    right: float
    lowest: float
    highest: float

    def joined(self, other: "Box") -> "Box":
        left, lowest = min(self.left, other.left), min(self.lowest, other.lowest)
        return Box(left, max(self.right, other.right), lowest, max(self.highest, other.highest))

    def shares_an_elevation(self, other: "Box") -> bool:
        return self.lowest <= other.highest and other.lowest <= self.highest

    def overlap(self, other: "Box") -> float:
        """Return how far one would have to slide for the two to stand side by side."""
        return min(self.right - other.left, other.right - self.left)


class Blocking:
    """The blocks of a layout that holds only listed products.

    `boxes` is by planogram and block, `pieces` counts them by shelf and block, and `planograms` has those in which an
    outer block stands, by block and fixture.
    """

    def __init__(self, store: Store, rows: Rows, settings: Settings) -> None:
        self._store, self._rows, self._is_vertical = store, rows, settings.groups == "vertical"
        self.tolerance = block_tolerance(store, settings)
        self.boxes: dict[str, dict[Block, Box]] = {name: {} for name in store.planograms}
        self.pieces: Counter[tuple[str, Block]] = Counter()
        self.planograms: dict[tuple[Block, str], dict[str, None]] = defaultdict(dict)
        for planogram in store.planograms.values():
            self._add(planogram)

    def _add(self, planogram: Planogram) -> None:
        boxes = self.boxes[planogram.name]
        for bay, shelf in ((own, shelf) for own in planogram.bays for shelf in own.shelves):
            row, elevation = self._rows[shelf.name], planogram.elevations[shelf.name]
            nested = [blocks_of(self._store.articles_by_name[place.product]) for place in row]
            for place, blocks in zip(row, nested, strict=True):
                own = Box(bay.left + place.start, bay.left + place.end, elevation, elevation)
                boxes |= {block: own.joined(boxes.get(block, own)) for block in blocks}
                self.planograms[blocks[0], shelf.fixture][planogram.name] = None
            for depth in (0, 1):
                pieces = groupby(nested, lambda blocks: blocks[depth : depth + 1])  # noqa: B023 (it is used at once)
                self.pieces.update((shelf.name, block[0]) for block, _ in pieces if block)

    @cached_property
    def overlaps(self) -> dict[tuple[str, Block, Block], float]:
        """By planogram and sorted pair of blocks: the overlap of two that should stand side by side, and do not."""
        found = {}
        for planogram, boxes in self.boxes.items():
            siblings = defaultdict(list)
            for block in sorted(boxes):
                siblings[block.within].append(block)
            for one, other in (pair for blocks in siblings.values() for pair in combinations(blocks, 2)):
                if self.must_be_beside(one, other, boxes) and exceeds(boxes[one].overlap(boxes[other]), self.tolerance):
                    found[planogram, one, other] = boxes[one].overlap(boxes[other])
        return found

    def must_be_beside(self, one: Block, other: Block, boxes: dict[Block, Box]) -> bool:
        if one.kind == other.kind == "product":
            return False
        are_columns = self._is_vertical and not one.within and "product" not in (one.kind, other.kind)
        return are_columns or boxes[one].shares_an_elevation(boxes[other])


def block_faults(plan: Blocking, today: Blocking) -> Iterator[tuple[Violation, bool]]:
    """Yield each fault, and whether today's layout is at least as untidy there."""
    for (block, fixture), planograms in plan.planograms.items():
        if len(planograms) > 1 and block.kind == "group":
            fault = f"{block} stands in the planograms {some_names(list(planograms))}, but may have only one"
            yield _violation(block, fault), planograms.keys() <= today.planograms.get((block, fixture), {}).keys()
    for (shelf, block), count in plan.pieces.items():
        if count > 1 and block.kind != "product":
            fault = f'{block} stands in {count} pieces on shelf "{shelf}"'
            yield _violation(block, fault), count <= today.pieces[shelf, block]
    for (planogram, one, other), overlap in plan.overlaps.items():
        fault = (
            f'{one} and {other} do not stand side by side in planogram "{planogram}": they overlap by '
            f"{overlap:.6g}, where {plan.tolerance:.6g} is allowed"
        )
        yield _violation(one, fault), (planogram, one, other) in today.overlaps


def _violation(block: Block, message: str) -> Violation:
    return Violation("brand" if block.within else "group", message)
