"""A store: its products, shelves and rules. The symbols are those of van Ommen (2021), section 3.1."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.rules import RULE_WORDS

DEFAULT_FIXTURE = "ambient"
DEFAULT_FACING = 0.1


@dataclass(frozen=True)
class Product:
    """A product category: `potential` is Φ, `min_space` l, `max_space` u and `min_facing` ψ."""

    name: str
    potential: float
    min_space: float
    max_space: float
    min_facing: float = DEFAULT_FACING
    fast_mover: bool = False
    group: str = ""
    required: bool = False
    fixtures: tuple[str, ...] = (DEFAULT_FIXTURE,)

    @property
    def least_space(self) -> float:
        """What the product takes at the least once it is selected."""
        return max(self.min_space, self.min_facing)


@dataclass(frozen=True)
class Segment:
    """A stretch of shelf: `capacity` is c and `traffic` f."""

    capacity: float
    traffic: float


@dataclass(frozen=True)
class Shelf:
    name: str
    segments: tuple[Segment, ...]
    fixture: str = DEFAULT_FIXTURE

    @cached_property
    def capacity(self) -> float:
        return sum(segment.capacity for segment in self.segments)

    @cached_property
    def attractiveness(self) -> float:
        """λ of Algorithm 1: the traffic, averaged over the shelf's length."""
        return sum(segment.traffic * segment.capacity for segment in self.segments) / self.capacity


@dataclass(frozen=True)
class Rule:
    """A pair in L, H1, H2 or H3. Under H2, `product` needs `other`."""

    kind: str
    product: str
    other: str


@dataclass(frozen=True)
class Store:
    """`length_unit` is the unit that its files state, if they do. It only serves to convert a plan's lengths."""

    name: str
    products: tuple[Product, ...]
    shelves: tuple[Shelf, ...]
    rules: tuple[Rule, ...] = ()
    length_unit: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for table in ("products", "shelves", "rules"):
            object.__setattr__(self, table, tuple(getattr(self, table)))
        if faults := [*self._product_faults(), *self._shelf_faults(), *self._rule_faults()]:
            raise InputError(*faults)

    @cached_property
    def products_by_name(self) -> dict[str, Product]:
        return {product.name: product for product in self.products}

    @cached_property
    def shelves_by_name(self) -> dict[str, Shelf]:
        return {shelf.name: shelf for shelf in self.shelves}

    def _product_faults(self) -> Iterator[str]:
        yield from _name_faults("product", [product.name for product in self.products])
        for product in self.products:
            for column in ("potential", "min_space", "max_space", "min_facing"):
                if fault := range_fault(column, getattr(product, column)):
                    yield f'product "{product.name}": {column} {fault}'
            if product.min_space > product.max_space:
                yield f'product "{product.name}": min_space is above max_space'
            if isinstance(product.fixtures, str) or not product.fixtures:
                yield f'product "{product.name}": fixtures must be a tuple of one or more names'

    def _shelf_faults(self) -> Iterator[str]:
        yield from _name_faults("shelf", [shelf.name for shelf in self.shelves])
        for shelf in self.shelves:
            if not shelf.segments:
                yield f'shelf "{shelf.name}" has no segments'
            for number, segment in enumerate(shelf.segments, 1):
                for column in ("capacity", "traffic"):
                    if fault := range_fault(column, getattr(segment, column)):
                        yield f'shelf "{shelf.name}", segment {number}: {column} {fault}'

    def _rule_faults(self) -> Iterator[str]:
        for rule in self.rules:
            if rule.kind not in RULE_WORDS:
                yield f'rule kind "{rule.kind}" is not one of {", ".join(RULE_WORDS)}'
            if rule.product == rule.other:
                yield f'rule {rule.kind} pairs "{rule.product}" with itself'
            for name in (rule.product, rule.other):
                if name not in self.products_by_name:
                    yield f'rule {rule.kind} names the unknown product "{name}"'


def _name_faults(kind: str, names: list[str]) -> Iterator[str]:
    if not names:
        yield f"a store needs at least one {kind}"
    for name, count in Counter(names).items():
        if count > 1:
            yield f'{kind} "{name}" appears {count} times'
