"""What a .psa file holds: a project with its products, and its planograms with their fixtures and positions."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from apsa_cli.importing.psa.packs import Pack, Size

# The places of a product's two codes.
UPC, ID = 0, 1


class Performance(NamedTuple):
    """A product's figures of trade, each of which is 0 if it is unknown."""

    movement: float
    price: float
    case_cost: float


@dataclass(eq=False)
class Product:
    row: int
    codes: tuple[str, str]  # The UPC and the ID.
    name: str
    category: str
    brand: str
    size: Size
    weight: float
    case_size: float
    performance: Performance
    outer_packs: dict[int, Pack]


class Position(NamedTuple):
    row: int
    product: Product
    x: float
    y: float
    z: float
    pack: Pack  # As the shopper sees it.
    wide: int
    high: int
    deep: int


class Fixture(NamedTuple):
    row: int
    kind: str
    x: float
    width: float
    y: float
    top: float
    z: float
    depth: float
    usable_height: float
    can_combine: bool  # Its products may run on to the next shelf.
    segments_before: int
    positions: list[Position]


class Segment(NamedTuple):
    x: float
    offset: float
    width: float


@dataclass(eq=False)
class Planogram:
    row: int
    name: str
    height: float
    performance: dict[Product, Performance] = field(default_factory=dict)
    segments: list[Segment] = field(default_factory=list)
    fixtures: list[Fixture] = field(default_factory=list)

    @property
    def positions(self) -> list[Position]:
        return [position for fixture in self.fixtures for position in fixture.positions]


@dataclass(eq=False)
class Project:
    """One file. `key` is the code that identifies a product, or None if both do. Movement is for `days`."""

    path: Path
    key: int | None
    days: float
    unit: str
    products: list[Product]
    planograms: list[Planogram]
