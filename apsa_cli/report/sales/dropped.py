"""Why each product is left out. A rule, a group or the limit is blamed only where the product would pay its way."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import is_broken
from apsa_cli.domain.result import Result
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.sales.blocks import Block, blocks_of
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.limits import facing_limits, size_fault
from apsa_cli.domain.sales.places import Place, Rows, places_by_product
from apsa_cli.domain.sales.reading_order import block_ranks
from apsa_cli.domain.sales.restrictions import Restrictions
from apsa_cli.domain.sales.stock import stock_per_facing
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Rule, Shelf, Store
from apsa_cli.report.sales.words import description_of

# Besides its group's shelves, a product is tried on this many of those where length comes cheapest.
_MOST_TRIALS, _MOST_RULES_NAMED = 8, 3
# A product with many facings gives them up in this many steps.
_STEPS = 24
_RULE_PHRASES = {"L": "apart from", "H1": "together with", "H3": "on one shelf with", "next_to": "next to"}


class Dropped(NamedTuple):
    article: Article
    is_there_today: bool
    reason: str


def dropped(store: Store, result: Result, today: Today, rows: Rows, demand: Demand) -> list[Dropped]:
    """Return the products that the plan leaves out: today's first, and among those the largest sales first."""
    inquiry = _Inquiry(store, result, today, rows, demand)
    missing = (article for article in store.articles if article.name not in result.evaluation.product_profits)
    found = [Dropped(article, article.name in today.places, inquiry.reason(article)) for article in missing]
    return sorted(found, key=lambda one: (not one.is_there_today, -one.article.profit))


class _Inquiry:
    def __init__(self, store: Store, result: Result, today: Today, rows: Rows, demand: Demand) -> None:
        self._store, self._result, self._rows, self._demand = store, result, rows, demand
        self._settings, self._limits = result.settings, facing_limits(store, result.settings)
        self._restrictions, self._places = Restrictions(store, result.settings), places_by_product(rows)
        self._shelves_of = {name: set(shelves) for name, shelves in result.plan.spaces().items()}
        self._ranked = set(block_ranks(store, result.settings))
        self._own_profits = demand.own_profits(rows)
        totals = ((own, sum(max(0.0, self._own_profits.get(name, 0)) for name in own.products)) for own in demand.sets)
        self._sets = {name: (own, total) for own, total in totals for name in own.products}
        self._rules_of: dict[str, list[Rule]] = defaultdict(list)
        for rule in self._settings.active_rules(store):
            self._rules_of[rule.product].append(rule)
            self._rules_of[rule.other].append(rule)
        self._homes: dict[Block, dict[str, Shelf]] = defaultdict(dict)
        for shelf in store.shelves:
            for place in rows[shelf.name]:
                for block in self._blocks(store.articles_by_name[place.product]):
                    self._homes[block][shelf.name] = shelf
        self._offers = {shelf.name: self._length_on_offer(shelf) for shelf in store.shelves}
        usual = store.width_of("")
        prices = {s.name: self._cost(s, usual) / max(s.attractiveness, 1e-9) ** 0.5 for s in store.shelves}
        # By fixture and planogram, where an empty name stands for any planogram.
        self._cheapest: dict[tuple[str, str], list[Shelf]] = defaultdict(list)
        self._ranks: dict[str, int] = {}
        for rank, shelf in enumerate(sorted(store.shelves, key=lambda shelf: prices[shelf.name])):
            self._ranks[shelf.name] = rank
            for planogram in {"", shelf.planogram}:
                self._cheapest[shelf.fixture, planogram].append(shelf)

    def reason(self, article: Article) -> str:
        if article.locked:
            return "It is locked, and is not on the shelves today"
        if misfit := self._limits[article.name].misfit:
            return f"It fits nowhere: {misfit}"
        if article.profit <= 0:
            return "It loses money" if article.profit < 0 else "It earns nothing"
        block = next((own for own in reversed(self._blocks(article)) if own in self._homes), None)
        homes = self._homes[block] if block else {}
        others = islice((shelf for shelf in self._open_shelves(article) if self._suits(article, shelf)), _MOST_TRIALS)
        paying = [shelf for shelf in (*homes.values(), *others) if self._would_pay(article, shelf)]
        if not paying:
            return "Other products earn more in its space"
        if block and not (paying := [shelf for shelf in paying if shelf.name in homes]):
            return f"Beside its {block.kind}, other products earn more in its space"
        broken = [self._broken_rules(article, shelf) for shelf in paying]
        if all(broken):
            named = dict.fromkeys(self._named(rule) for rules in broken for rule in rules)
            return f"It would break {' or '.join(islice(named, _MOST_RULES_NAMED))}"
        if self._settings.max_changes == 0:
            return "No changes are allowed"
        if self._settings.max_changes == len(self._result.changes):
            return "The changes that are allowed gain more elsewhere"
        within = ", within the limit on changes" * (self._settings.max_changes is not None)
        in_order = " and keeps the block order" * (not self._ranked.isdisjoint(self._blocks(article)))
        return f"The search found no place where it adds profit{in_order}{within}"

    def _blocks(self, article: Article) -> list[Block]:
        """Return the group and the brand that the product must stand with, the outer one first."""
        kinds = () if self._settings.groups == "free" else ("group", "brand") if self._store.planograms else ("group",)
        return [block for block in blocks_of(article) if block.kind in kinds]

    def _open_shelves(self, article: Article) -> Iterator[Shelf]:
        """Return the shelves of the product's fixtures and planograms, from the one where length comes cheapest."""
        if article.on_shelf:
            return iter([self._store.shelves_by_name[article.on_shelf]])
        keys = (
            (own, name) for own in article.fixtures for name in self._restrictions.planograms_for(article, own) or [""]
        )
        return heapq.merge(*(self._cheapest[key] for key in keys), key=lambda shelf: self._ranks[shelf.name])

    def _named(self, rule: Rule) -> str:
        one, other = (description_of(self._store, name) for name in (rule.product, rule.other))
        return f"the rule “{one} {_RULE_PHRASES.get(rule.kind, RULE_WORDS[rule.kind])} {other}”"

    def _broken_rules(self, article: Article, shelf: Shelf) -> list[Rule]:
        def shelves(name: str) -> set[str]:
            return {shelf.name} if name == article.name else self._shelves_of.get(name, set())

        return [r for r in self._rules_of.get(article.name, ()) if is_broken(r, shelves(r.product), shelves(r.other))]

    def _fewest_facings(self, article: Article, shelf: Shelf) -> int:
        return self._limits[article.name].fewest_with(stock_per_facing(article, shelf))

    def _suits(self, article: Article, shelf: Shelf) -> bool:
        return (
            shelf.fixture in article.fixtures
            and self._fewest_facings(article, shelf) * article.width <= shelf.capacity
            and not (size_fault(article, shelf) or self._restrictions.fault(article, shelf))
        )

    def _would_pay(self, article: Article, shelf: Shelf) -> bool:
        length = self._fewest_facings(article, shelf) * article.width
        place = Place(article.name, shelf.name, 0.0, length, length, length * shelf.attractiveness)
        return self._suits(article, shelf) and self._worth([place]) > self._cost(shelf, length)

    def _worth(self, places: list[Place], share: float = 1.0) -> float:
        """Return what a product adds to the plan with this share of these places, after lost sales and substitution."""
        name = places[0].product
        shrunk = [replace(place, length=share * place.length, exposure=share * place.exposure) for place in places]
        profit = self._demand.own_profits({"": shrunk})[name]
        if name not in self._sets or profit <= 0:
            return profit
        substitutes, total = self._sets[name]
        of_others = max(0.0, total - self._own_profits.get(name, 0))
        return substitutes.earned(of_others + profit) - substitutes.earned(of_others)

    def _cost(self, shelf: Shelf, length: float) -> float:
        """Return what the shelf's products lose by making this much room."""
        cost = 0.0
        for rate, offered in self._offers[shelf.name]:
            if length <= 1e-9 * shelf.capacity:
                break
            cost, length = cost + rate * offered, length - offered
        return cost if length <= 1e-9 * shelf.capacity else float("inf")

    def _length_on_offer(self, shelf: Shelf) -> list[tuple[float, float]]:
        """List the length that could be freed, as (loss for each unit, length): gaps, then the weakest facings."""
        row, offers = self._rows[shelf.name], []
        for place in row:
            article = self._store.articles_by_name[place.product]
            if article.locked:
                continue
            count, fewest = max(1, round(place.length / article.width)), self._fewest_facings(article, shelf)
            may_leave = not (article.required or article.name in self._rules_of)
            counts = [*range(count, fewest, -max(1, count // _STEPS)), min(count, fewest), *[0] * may_leave]
            earnings = [self._worth(self._places[article.name], n / count) if n else 0.0 for n in counts]
            lengths = [(more - fewer) * place.length / count for more, fewer in pairwise(counts)]
            offers.append([((a - b) / size, size) for (a, b), size in zip(pairwise(earnings), lengths, strict=True)])
        return [(0.0, max(0.0, shelf.capacity - sum(place.length for place in row))), *heapq.merge(*offers)]
