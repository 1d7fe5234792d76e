"""Merges the products of all .psa files, so that each has one code, one size and one movement."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isclose
from typing import NamedTuple

from apsa_cli.files.reading.units import convert
from apsa_cli.importing.codes import spellings
from apsa_cli.importing.psa.packs import Pack, whole_packs
from apsa_cli.importing.psa.records import ID, UPC, Performance, Planogram, Position, Product, Project
from apsa_cli.importing.psa.shelving import Shelf


class Placed(NamedTuple):
    project: Project
    shelf: Shelf
    position: Position

    @property
    def width_in_cm(self) -> float:
        return convert(self.position.pack.size.width, self.project.unit, "cm")


class Trade(NamedTuple):
    """What one Product or Performance row says of a product's trade."""

    project: Project
    product: Product
    performance: Performance

    @property
    def daily_movement(self) -> float:
        return self.performance.movement / self.project.days

    @property
    def unit_cost(self) -> float:
        """The cost of a unit, or 0. Without a case size, a cost below the price can only be that of a unit."""
        cost, units = self.performance.case_cost, self.product.case_size
        return cost / units if units else cost * (cost < self.performance.price)


@dataclass(eq=False)
class Entry:
    """One product of the store, with all that the files say of it."""

    code: str
    records: list[tuple[Project, Product]] = field(default_factory=list)
    trades: list[Trade] = field(default_factory=list)
    places: list[Placed] = field(default_factory=list)
    is_in_a_planogram: bool = False

    @property
    def is_left_out(self) -> bool:
        """Whether it is only on fixtures that are left out."""
        return self.is_in_a_planogram and not self.places

    @cached_property
    def narrowest(self) -> Placed | None:
        """The place with the narrowest facing, which the others can best be counted in."""
        return min(self.places, key=lambda placed: (not placed.width_in_cm, placed.width_in_cm), default=None)

    @cached_property
    def source(self) -> tuple[Project, Product]:
        """The file and the Product row that give its size."""
        if placed := self.narrowest:
            return placed.project, placed.position.product
        return max(self.records, key=lambda record: bool(record[1].size.width))

    @property
    def pack(self) -> Pack:
        return self.narrowest.position.pack if self.narrowest else Pack(self.source[1].size)

    @cached_property
    def ranked_trades(self) -> list[Trade]:
        """The figures with the largest movement first. That one counts, since each may be the whole shop's."""
        return sorted(self.trades, key=lambda trade: (not trade.daily_movement, -trade.daily_movement))

    def is_narrowest(self, placed: Placed) -> bool:
        return self.narrowest is not None and isclose(placed.width_in_cm, self.narrowest.width_in_cm, rel_tol=0.01)

    def facings(self, placed: Placed) -> int:
        """Return how many of the store's facings take the length of this position."""
        if self.is_narrowest(placed) or not (self.narrowest and placed.width_in_cm):
            return placed.position.wide
        return whole_packs(placed.position.wide * placed.width_in_cm, self.narrowest.width_in_cm)

    @property
    def max_stack(self) -> int:
        return max((placed.position.high for placed in self.places if self.is_narrowest(placed)), default=0)

    @property
    def stock_per_facing(self) -> float:
        """The units behind a facing of trays or cases, or 0 for single units, which the store counts itself."""
        if not self.narrowest or self.pack.units == 1:
            return 0
        _, shelf, position = self.narrowest
        depth = position.pack.size.depth
        deep = max(whole_packs(shelf.depth, depth), 1) if shelf.depth and depth else position.deep
        return position.pack.units * position.high * deep


class Catalogue:
    """The products of all files. `key` is the kind of code that tells them apart, or None if neither does alone."""

    def __init__(
        self, projects: Sequence[Project], planograms: Iterable[tuple[Project, Planogram, list[Shelf]]]
    ) -> None:
        codes = _spelt_codes(projects)
        self.key = _key(projects, codes)
        by_code: dict[str, Entry] = {}
        self.entry_of: dict[Product, Entry] = {}
        names = _own_codes(codes) if self.key is None else {product: own[self.key] for product, own in codes.items()}
        for project in projects:
            for product in project.products:
                self.entry_of[product] = entry = by_code.setdefault(names[product], Entry(names[product]))
                entry.records.append((project, product))
        self.entries = list(by_code.values())
        for project, planogram, shelves in planograms:
            self._add(project, planogram, shelves)
        for entry in self.entries:
            overridden = {trade.product for trade in entry.trades}
            entry.trades += (Trade(file, own, own.performance) for file, own in entry.records if own not in overridden)

    def _add(self, project: Project, planogram: Planogram, shelves: Sequence[Shelf]) -> None:
        for product, performance in planogram.performance.items():
            self.entry_of[product].trades.append(Trade(project, product, performance))
        for position in planogram.positions:
            self.entry_of[position.product].is_in_a_planogram |= position.wide > 0
        for shelf in shelves:
            for position in shelf.positions:
                self.entry_of[position.product].places.append(Placed(project, shelf, position))


def _spelt_codes(projects: Sequence[Project]) -> dict[Product, tuple[str, str]]:
    """Return each product's codes, with the leading zeros that any file has."""
    upcs, ids = (
        spellings([product.codes[kind] for product in project.products] for project in projects) for kind in (UPC, ID)
    )
    pairs = ((product, *product.codes) for project in projects for product in project.products)
    return {product: (upcs.get(upc, upc), ids.get(id_, id_)) for product, upc, id_ in pairs}


def _key(projects: Sequence[Project], codes: dict[Product, tuple[str, str]]) -> int | None:
    """Return the first file's key if it tells all products apart, or else the other code if that does."""
    for kind in (UPC, ID) if projects[0].key == UPC else (ID, UPC):
        is_unique = all(
            len({codes[product][kind] for product in project.products} - {""}) == len(project.products)
            for project in projects
        )
        # An ID that is not the key may number the products anew in each file.
        if is_unique and (all(project.key == kind for project in projects) or not _ambiguous(codes.values(), kind)):
            return kind
    return None


def _ambiguous(pairs: Iterable[tuple[str, str]], kind: int) -> set[str]:
    """Return the codes of this kind that go with several of the other kind."""
    others = defaultdict(set)
    for pair in pairs:
        if all(pair):
            others[pair[kind]].add(pair[1 - kind])
    return {code for code, own in others.items() if len(own) > 1}


def _own_codes(codes: dict[Product, tuple[str, str]]) -> dict[Product, str]:
    """Return each product's UPC, or its ID if it has none, or both if it shares its UPC."""
    shared = _ambiguous(codes.values(), UPC)
    return {product: f"{upc} {id_}".strip() if upc in shared else upc or id_ for product, (upc, id_) in codes.items()}
