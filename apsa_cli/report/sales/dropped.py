"""Why each product is left out. A rule, a group or the limit is blamed only where the product would pay its way."""

import heapq
from collections import defaultdict
from itertools import islice, pairwise
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import is_broken
from apsa_cli.domain.result import Result
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.sales.demand import elasticity_of
from apsa_cli.domain.sales.limits import facing_limits, size_fault
from apsa_cli.domain.sales.places import Rows
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Rule, Shelf, Store
from apsa_cli.report.sales.words import description_of

# Besides its group's shelves, a product is tried on this many of those where length comes cheapest.
_MOST_TRIALS, _MOST_RULES_NAMED = 8, 3
# A product with many facings gives them up in this many steps.
_STEPS = 24


class Dropped(NamedTuple):
    article: Article
    is_there_today: bool
    reason: str


def dropped(store: Store, result: Result, today: Today, rows: Rows) -> list[Dropped]:
    """Return the products that the plan leaves out: today's first, and among those the largest sales first."""
    inquiry = _Inquiry(store, result, today, rows)
    missing = (article for article in store.articles if article.name not in result.evaluation.product_profits)
    found = [Dropped(article, article.name in today.places, inquiry.reason(article)) for article in missing]
    return sorted(found, key=lambda one: (not one.is_there_today, -one.article.profit))


class _Inquiry:
    def __init__(self, store: Store, result: Result, today: Today, rows: Rows) -> None:
        self._store, self._result, self._today, self._rows = store, result, today, rows
        self._settings, self._limits = result.settings, facing_limits(store, result.settings)
        self._shelves_of = {name: set(shelves) for name, shelves in result.plan.spaces().items()}
        self._rules_of: dict[str, list[Rule]] = defaultdict(list)
        for rule in self._settings.active_rules(store):
            self._rules_of[rule.product].append(rule)
            self._rules_of[rule.other].append(rule)
        self._homes: dict[str, dict[str, Shelf]] = defaultdict(dict)
        for shelf in store.shelves:
            for place in rows[shelf.name]:
                self._homes[store.articles_by_name[place.product].group][shelf.name] = shelf
        self._offers = {shelf.name: self._length_on_offer(shelf) for shelf in store.shelves}
        usual = store.width_of("")
        self._cheapest = sorted(store.shelves, key=lambda s: self._cost(s, usual) / max(s.attractiveness, 1e-9) ** 0.5)

    def reason(self, article: Article) -> str:
        if misfit := self._limits[article.name].misfit:
            return f"It fits nowhere: {misfit}"
        if article.profit <= 0:
            return "It loses money" if article.profit < 0 else "It earns nothing"
        is_bound = self._settings.groups == "together" and article.group
        homes = self._homes.get(article.group, {}) if is_bound else {}
        others = islice((shelf for shelf in self._cheapest if self._suits(article, shelf)), _MOST_TRIALS)
        paying = [shelf for shelf in (*homes.values(), *others) if self._would_pay(article, shelf)]
        if not paying:
            return "Other products earn more in its space"
        if homes and not (paying := [shelf for shelf in paying if shelf.name in homes]):
            return "Beside its group, other products earn more in its space"
        broken = [self._broken_rules(article, shelf) for shelf in paying]
        if all(broken):
            named = dict.fromkeys(self._named(rule) for rules in broken for rule in rules)
            return f"It would break {' or '.join(islice(named, _MOST_RULES_NAMED))}"
        if self._settings.max_changes == 0:
            return "No changes are allowed"
        if self._settings.max_changes == len(self._result.changes):
            return "The changes that are allowed gain more elsewhere"
        within = ", within the limit on changes" * (self._settings.max_changes is not None)
        return f"The search found no place where it adds profit{within}"

    def _named(self, rule: Rule) -> str:
        one, other = (description_of(self._store, name) for name in (rule.product, rule.other))
        word = {"L": "apart from", "H1": "together with", "H3": "on one shelf with"}.get(
            rule.kind, RULE_WORDS[rule.kind]
        )
        return f"the rule “{one} {word} {other}”"

    def _broken_rules(self, article: Article, shelf: Shelf) -> list[Rule]:
        def shelves(name: str) -> set[str]:
            return {shelf.name} if name == article.name else self._shelves_of.get(name, set())

        return [r for r in self._rules_of.get(article.name, ()) if is_broken(r, shelves(r.product), shelves(r.other))]

    def _least_length(self, article: Article) -> float:
        return self._limits[article.name].fewest_with(article.stock_per_facing) * article.width

    def _suits(self, article: Article, shelf: Shelf) -> bool:
        is_long_enough = self._least_length(article) <= shelf.capacity
        return shelf.fixture in article.fixtures and is_long_enough and not size_fault(article, shelf)

    def _would_pay(self, article: Article, shelf: Shelf) -> bool:
        length = self._least_length(article)
        share = length * shelf.attractiveness / self._today.exposures[article.name]
        earned = article.profit * share ** elasticity_of(article, self._settings)
        return self._suits(article, shelf) and earned > self._cost(shelf, length)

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
            profit, power = (
                self._result.evaluation.product_profits[article.name],
                elasticity_of(article, self._settings),
            )
            count, fewest = (
                max(1, round(place.length / article.width)),
                round(self._least_length(article) / article.width),
            )
            may_leave = not (article.required or article.name in self._rules_of)
            counts = [*range(count, fewest, -max(1, count // _STEPS)), min(count, fewest), *[0] * may_leave]
            earnings = [profit * (n / count) ** power if n else 0.0 for n in counts]
            lengths = [(more - fewer) * place.length / count for more, fewer in pairwise(counts)]
            offers.append([((a - b) / size, size) for (a, b), size in zip(pairwise(earnings), lengths, strict=True)])
        return [(0.0, max(0.0, shelf.capacity - sum(place.length for place in row))), *heapq.merge(*offers)]
