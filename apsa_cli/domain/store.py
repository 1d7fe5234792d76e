"""A store: its products, shelves and rules. The symbols are those of van Ommen (2021), section 3.1."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from statistics import median

from apsa_cli.domain.article import DEFAULT_FIXTURE as DEFAULT_FIXTURE
from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.planogram import Planogram, planogram_faults, planograms_of
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.routes.floor import Cell, Drawing, FloorPlan, floor_plan, without_empty_ends
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.shelf import Segment as Segment
from apsa_cli.domain.shelf import Shelf as Shelf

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
class Rule:
    """A pair in L, H1, H2 or H3, or under the sales model's next_to. Under H2, `product` needs `other`."""

    kind: str
    product: str
    other: str


@dataclass(frozen=True)
class SalesReading:
    """What the files of a store for APSA give under the sales model: a store of articles, or else their problems."""

    read_beside: tuple[tuple[Product, ...], tuple[Shelf, ...], tuple[Rule, ...]]  # What they gave under APSA.
    store: "Store | None"
    problems: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class TableReading:
    """What reading the `floor` or the `baskets` gave. Its messages are held until the routes model uses the table."""

    table: str
    rows: tuple[tuple[str, ...], ...]  # There are none if it has problems.
    problems: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Store:
    """A store has `products` for APSA, or `articles` and perhaps `today` for the sales model.

    `length_unit` is the unit that its files state, if they do. It only serves to convert a plan's lengths.
    `demand_period`, such as `day` or `4 weeks`, names the period of the articles' demand in reports.
    `read_store` sets `sales_reading` and `table_readings` when it is not told a model, so that one store serves all.
    The routes model also reads `floor`, the rows of a drawing, and `baskets`, each with its products' names.
    """

    name: str
    products: tuple[Product, ...] = ()
    shelves: tuple[Shelf, ...] = ()
    rules: tuple[Rule, ...] = ()
    length_unit: str | None = field(default=None, compare=False)
    articles: tuple[Article, ...] = field(default=(), kw_only=True)
    today: Plan | None = field(default=None, kw_only=True)
    demand_period: str = field(default="week", kw_only=True, compare=False)
    sales_reading: SalesReading | None = field(default=None, kw_only=True, compare=False, repr=False)
    floor: Drawing = field(default=(), kw_only=True, repr=False)
    baskets: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True, repr=False)
    table_readings: tuple[TableReading, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        for table in ("products", "shelves", "rules", "articles"):
            object.__setattr__(self, table, tuple(getattr(self, table)))
        object.__setattr__(self, "floor", without_empty_ends(_rows_of_texts("floor", self.floor)))
        object.__setattr__(self, "baskets", _rows_of_texts("baskets", self.baskets))
        faults = [*self._product_faults(), *self._shelf_faults(), *self._rule_faults()]
        if faults := faults or list(self._reference_faults()):
            raise InputError(*faults)

    @cached_property
    def listed(self) -> Mapping[str, Product | Article]:
        """The products or the articles, by name."""
        return self.products_by_name or self.articles_by_name

    @cached_property
    def articles_by_name(self) -> dict[str, Article]:
        return {article.name: article for article in self.articles}

    @cached_property
    def products_by_name(self) -> dict[str, Product]:
        return {product.name: product for product in self.products}

    @cached_property
    def shelves_by_name(self) -> dict[str, Shelf]:
        return {shelf.name: shelf for shelf in self.shelves}

    @cached_property
    def shelves_by_fixture(self) -> dict[str, list[Shelf]]:
        shelves: dict[str, list[Shelf]] = {}
        for shelf in self.shelves:
            shelves.setdefault(shelf.fixture, []).append(shelf)
        return shelves

    @cached_property
    def planograms(self) -> dict[str, Planogram]:
        """The planograms by name. It is empty if the store is only a list of shelves."""
        return planograms_of(self.shelves)

    @cached_property
    def floor_plan(self) -> FloorPlan:
        """The floor, checked against the shelves. A fault in it is raised here, since only one model needs it."""
        return floor_plan(self.floor, self.shelves, f"{self.name}: floor")

    def width_of(self, product: str) -> float:
        """Return a product's width, or the median width for one that is no longer listed."""
        return self.articles_by_name[product].width if product in self.articles_by_name else self.median_width

    @cached_property
    def median_width(self) -> float:
        return median(article.width for article in self.articles)

    @property
    def may_serve_sales(self) -> bool:
        """Whether it has articles, or a sales reading that still belongs to its products, shelves and rules."""
        reading = self.sales_reading
        return bool(self.articles or (reading and reading.read_beside == (self.products, self.shelves, self.rules)))

    def for_sales(self) -> "Store":
        """Return the store with its articles."""
        if self.articles:
            return self
        if self.sales_reading is None or not self.may_serve_sales:
            raise InputError(
                f"{self.name}: the sales model needs each product's demand, unit_profit and width, and this store has "
                'only its potential; build it from Article, or read it with model="sales"'
            )
        for message in self.sales_reading.warnings:
            warn(message)
        if (shop := self.sales_reading.store) is None:
            raise InputError(*self.sales_reading.problems)
        return shop if shop.name == self.name else replace(shop, name=self.name)

    def release_table_messages(self) -> None:
        """Issue the held warnings, and raise the held problems, of a floor or baskets that have not been replaced."""
        readings = [reading for reading in self.table_readings if reading.rows == getattr(self, reading.table)]
        for message in chain.from_iterable(reading.warnings for reading in readings):
            warn(message)
        if problems := [problem for reading in readings for problem in reading.problems]:
            raise InputError(*problems)

    def _product_faults(self) -> Iterator[str]:
        everything: list[Product | Article] = [*self.products, *self.articles]
        yield from _name_faults("product", [product.name for product in everything])
        if self.products and (self.articles or self.today):
            yield "a store has products for APSA, or articles and today for the sales model, but not both"
        if any(isinstance(product, Article) for product in self.products):
            yield "give each Article under articles=, and not among the products"
            return
        for article in self.articles:
            yield from (f'product "{article.name}": {fault}' for fault in article.faults())
        for product in self.products:
            for column in ("potential", "min_space", "max_space", "min_facing"):
                if fault := range_fault(column, getattr(product, column)):
                    yield f'product "{product.name}": {column} {fault}'
            if product.min_space > product.max_space:
                yield f'product "{product.name}": min_space is above max_space'
        for item in everything:
            if isinstance(item.fixtures, str) or not item.fixtures:
                yield f'product "{item.name}": fixtures must be a tuple of one or more names'

    def _shelf_faults(self) -> Iterator[str]:
        yield from _name_faults("shelf", [shelf.name for shelf in self.shelves])
        faults = [fault for shelf in self.shelves for fault in shelf.faults()]
        yield from faults or planogram_faults(self.shelves)

    def _reference_faults(self) -> Iterator[str]:
        """Yield each cell of an article that names something unknown, or that contradicts another article's."""
        planograms = {shelf.planogram for shelf in self.shelves if shelf.planogram}
        by_transfer: dict[tuple[str, str], dict[float, Article]] = {}
        for article in self.articles:
            if article.on_shelf and article.on_shelf not in self.shelves_by_name:
                yield f'product "{article.name}": on_shelf names the unknown shelf "{article.on_shelf}"'
            if article.planogram and planograms and article.planogram not in planograms:
                yield f'product "{article.name}": planogram names the unknown planogram "{article.planogram}"'
            if article.transfer is not None:
                by_transfer.setdefault(article.substitute_set, {}).setdefault(article.transfer, article)
        for first, *others in (own.values() for own in by_transfer.values()):
            for other in others:
                yield (
                    f'products "{first.name}" and "{other.name}" are substitutes, but have the transfers '
                    f"{first.transfer:g} and {other.transfer:g}; a set of substitutes has one"
                )

    def _rule_faults(self) -> Iterator[str]:
        for rule in self.rules:
            if rule.kind not in RULE_WORDS:
                yield f'rule kind "{rule.kind}" is not one of {", ".join(RULE_WORDS)}'
            if rule.product == rule.other:
                yield f'rule {rule.kind} pairs "{rule.product}" with itself'
            for name in (rule.product, rule.other):
                if name not in self.listed:
                    yield f'rule {rule.kind} names the unknown product "{name}"'


def _rows_of_texts(table: str, given: Iterable[Iterable[str]]) -> tuple[tuple[str, ...], ...]:
    """Return the floor or the baskets as tuples. Raise InputError if they are anything but lists of texts."""
    rows = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else None
    if rows is None or any(issubclass(kind, str) or not issubclass(kind, Iterable) for kind in set(map(type, rows))):
        example = '[["A", "."], ["#", "entrance"]]' if table == "floor" else '[["milk", "bread"], ["tea"]]'
        raise InputError(f"{table} must be a list of lists of names, such as {example}")
    texts = tuple(map(tuple, rows))
    if not all(issubclass(kind, str) for kind in set(map(type, chain.from_iterable(texts)))):
        cells = ((Cell(row, column), text) for row, own in enumerate(texts) for column, text in enumerate(own))
        cell, value = next(found for found in cells if not isinstance(found[1], str))
        if table == "floor":
            raise InputError(f'floor, cell {cell}: {value!r} is not a text; give each name as a str, and a wall as "#"')
        raise InputError(f"baskets: basket {cell.row + 1} holds {value!r}; give each product's name as a str")
    return texts


def _name_faults(kind: str, names: list[str]) -> Iterator[str]:
    if not names:
        yield f"a store needs at least one {kind}"
    for name, count in Counter(names).items():
        if count > 1:
            yield f'{kind} "{name}" appears {count} times'
