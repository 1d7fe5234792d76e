"""What the solver takes from the domain about a whole store, and the parts into which a store falls."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.sales.blocks import Block, Blocking
from apsa_cli.domain.sales.demand import Demand, SubstituteSet
from apsa_cli.domain.sales.limits import facing_limits
from apsa_cli.domain.sales.places import Place
from apsa_cli.domain.sales.reading_order import Inversion, block_ranks, inversions
from apsa_cli.domain.sales.restrictions import Restrictions
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Rule, Shelf, Store
from apsa_cli.solvers.components import connected_components

# A product, a planogram or a fixture, as its kind and its name.
_Node = tuple[str, str]


class Part(NamedTuple):
    """Some shelves with the products that may stand there. No rule, group or set of substitutes leads out of it."""

    shop: "Shop"
    shelves: Sequence[Shelf]
    articles: Sequence[Article]
    rules: Sequence[Rule]
    sets: Sequence[SubstituteSet]
    places: Mapping[str, list[Place]]  # Today's, with those of the products that are no longer listed.


class Shop:
    """A store under given settings, with what is worked out only once for all its parts."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self.store, self.settings, self.today = store, settings, Today(store)
        self.demand, self.restrictions = Demand(store, self.today, settings), Restrictions(store, settings)
        self.limits, self.rules = facing_limits(store, settings), settings.active_rules(store)

    @cached_property
    def blocking_today(self) -> Blocking:
        return Blocking(self.store, self.today.rows, self.settings)

    @cached_property
    def ranks(self) -> dict[Block, int]:
        """The blocks' ranks by `block_order`, as whole numbers from 0."""
        ranks = block_ranks(self.store, self.settings)
        numbers = {rank: number for number, rank in enumerate(sorted(set(ranks.values())))}
        return {block: numbers[rank] for block, rank in ranks.items()}

    @cached_property
    def inversions_today(self) -> dict[str, set[Inversion]]:
        """By planogram or fixture."""
        found = defaultdict(set)
        for inversion in inversions(self.store, self.today.rows, self.settings):
            found[inversion.where].add(inversion)
        return found

    def must_stock(self, article: Article) -> bool:
        return article.required or (article.locked and article.name in self.today.places)

    def may_stay(self, name: str) -> bool:
        """Return whether a limit on changes lets one of today's listed products stay where it is."""
        article = self.store.articles_by_name[name]
        shelves = [self.store.shelves_by_name[place.shelf] for place in self.today.places[name]]
        are_open = all(s.fixture in article.fixtures and not self.restrictions.fault(article, s) for s in shelves)
        return are_open and article.max_facings != 0

    def whole(self) -> Part:
        shelves = [shelf for own in self.store.shelves_by_fixture.values() for shelf in own]
        return Part(self, shelves, self.store.articles, self.rules, self.demand.sets, self.today.places)

    def parts(self) -> list[Part]:
        """Return the connected components of the planograms and the products.

        Planograms that no product can use, and products that fit nowhere, go with the first part.
        """
        store = self.store
        nodes = [*(("planogram", name) for name in store.planograms), *(("product", name) for name in store.listed)]
        components = connected_components(nodes, self._links())
        usable = [own for own in components if {"planogram", "product"} <= {kind for kind, _ in own}]
        number_of = {node: number for number, own in enumerate(usable) for node in own}
        parts = [_Members([], [], [], [], {}) for _ in range(max(1, len(usable)))]

        def part_of(kind: str, name: str) -> _Members:
            return parts[number_of.get((kind, name), 0)]

        for planogram in store.planograms.values():
            part_of("planogram", planogram.name).shelves.extend(planogram.shelves)
        for article in store.articles:
            part_of("product", article.name).articles.append(article)
        for rule in self.rules:
            part_of("product", rule.product).rules.append(rule)
        for substitutes in self.demand.sets:
            part_of("product", substitutes.products[0]).sets.append(substitutes)
        for name, places in self.today.places.items():
            part_of("planogram", store.shelves_by_name[places[0].shelf].planogram).places[name] = places
        return [Part(self, *members) for members in parts]

    def _links(self) -> Iterator[tuple[_Node, _Node]]:
        """Yield the links between products and planograms. One that any planogram may take is linked to its fixture."""
        store, first_of_group, open_fixtures = self.store, dict[object, str](), set[str]()
        for article in store.articles:
            product = "product", article.name
            for place in self.today.places.get(article.name, ()):
                yield product, ("planogram", store.shelves_by_name[place.shelf].planogram)
            if article.on_shelf:
                yield product, ("planogram", store.shelves_by_name[article.on_shelf].planogram)
            elif not (article.locked or self.limits[article.name].misfit):
                for fixture in article.fixtures:
                    named = self.restrictions.planograms_for(article, fixture)
                    yield from ((product, ("planogram", name)) for name in named)
                    if not named:
                        yield product, ("fixture", fixture)
                        open_fixtures.add(fixture)
            for fixture in article.fixtures if article.group and self.settings.groups != "free" else ():
                yield product, ("product", first_of_group.setdefault((article.group, fixture), article.name))
        for shelf in store.shelves:
            if shelf.fixture in open_fixtures:
                yield ("fixture", shelf.fixture), ("planogram", shelf.planogram)
        for rule in self.rules:
            yield ("product", rule.product), ("product", rule.other)
        for substitutes in self.demand.sets:
            yield from ((("product", substitutes.products[0]), ("product", name)) for name in substitutes.products)


class _Members(NamedTuple):
    shelves: list[Shelf]
    articles: list[Article]
    rules: list[Rule]
    sets: list[SubstituteSet]
    places: dict[str, list[Place]]
