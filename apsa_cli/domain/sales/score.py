"""The sales model's profit, and its constraints."""

from collections.abc import Iterator
from itertools import pairwise

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import collect_spaces, exceeds, is_broken, overfull_segments, whereabouts
from apsa_cli.domain.errors import some_names
from apsa_cli.domain.evaluation import Evaluation, Violation
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.rules import RULE_KINDS, RULE_WORDS
from apsa_cli.domain.sales.blocks import Blocking, block_faults
from apsa_cli.domain.sales.changes import changes_from, is_as_today
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.groups import Grouping, group_faults
from apsa_cli.domain.sales.limits import Limits, facing_limits, size_fault, stock_needs
from apsa_cli.domain.sales.places import Place, Rows, is_overfull_by_a_guess, places_by_product, rows_of
from apsa_cli.domain.sales.reading_order import order_faults
from apsa_cli.domain.sales.restrictions import Restrictions
from apsa_cli.domain.sales.stock import stock_per_facing
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Rule, Store

# What must be repaired under any limit on changes.
FIRM_CONSTRAINTS = ("listed", "required", "fixture", "rule", "on_shelf", "level", "planogram", "locked")


def score(store: Store, plan: Plan, settings: Settings) -> Evaluation:
    """Return the plan's profit and violations. An overfull shelf is scored as if scaled to fit, like today's."""
    today = Today(store)
    spaces = collect_spaces(store, plan, delisted=today.delisted)
    rows = rows_of(store, plan)
    guessed = {shelf.name for shelf in store.shelves if is_overfull_by_a_guess(shelf, rows[shelf.name], store.listed)}
    measured = {name: {shelf: own[shelf] for shelf in own if shelf not in guessed} for name, own in spaces.items()}
    violations = [Violation("capacity", message) for message in overfull_segments(store, measured)]
    violations += _firm_violations(store, rows, {name: set(shelves) for name, shelves in spaces.items()}, settings)
    violations += Restrictions(store, settings).violations(today, places_by_product(rows))

    tolerated: list[Violation] = []
    for fault, is_todays in _untidiness(store, today, rows, settings):
        (tolerated if is_todays and settings.max_changes is not None else violations).append(fault)
    if settings.max_changes is not None and (count := len(changes_from(store, today, rows))) > settings.max_changes:
        violations.append(Violation("changes", f"the plan takes {count} changes, over its {settings.max_changes}"))
    profits = Demand(store, today, settings).profits(rows)
    return Evaluation(sum(profits.values(), 0.0), tuple(violations), 0, profits, tuple(tolerated))


def _firm_violations(
    store: Store, rows: Rows, shelves_of: dict[str, set[str]], settings: Settings
) -> Iterator[Violation]:
    for name in shelves_of:
        if name not in store.listed:
            yield Violation("listed", f'"{name}" is not a product of the store')
        elif store.articles_by_name[name].max_facings == 0:
            yield Violation("listed", f'"{name}" is on a shelf, but its max_facings is 0')
    for article in store.articles:
        if article.required and article.name not in shelves_of:
            yield Violation("required", f'"{article.name}" is required but on no shelf')
        for name in sorted(shelves_of.get(article.name, ())):
            if (fixture := store.shelves_by_name[name].fixture) not in article.fixtures:
                needs = " or ".join(article.fixtures)
                yield Violation("fixture", f'"{article.name}" needs {needs}, but shelf "{name}" is {fixture}')
    for rule in settings.active_rules(store):
        shelves = shelves_of.get(rule.product, set()), shelves_of.get(rule.other, set())
        if is_broken(rule, *shelves):
            yield Violation("rule", f"the rule {RULE_WORDS[rule.kind]} is broken: {whereabouts(rule, *shelves)}")
        elif RULE_KINDS[rule.kind].needs_neighbours:
            for shelf in sorted(shelves[0] & shelves[1]):
                if not _are_neighbours(rule, rows[shelf]):
                    said = f'other products stand between "{rule.product}" and "{rule.other}" on shelf "{shelf}"'
                    yield Violation("rule", f"the rule {RULE_WORDS[rule.kind]} is broken: {said}")


def _are_neighbours(rule: Rule, row: list[Place]) -> bool:
    return any({left.product, right.product} == {rule.product, rule.other} for left, right in pairwise(row))


def _untidiness(store: Store, today: Today, rows: Rows, settings: Settings) -> Iterator[tuple[Violation, bool]]:
    """Yield each fault that a limit on changes lets stay, and whether it is today's."""
    limits = facing_limits(store, settings)
    for name, places in places_by_product(rows).items():
        if article := store.articles_by_name.get(name):
            is_todays = is_as_today(old := today.places.get(name, []), places)
            # On a shelf that was scaled to fit, what stays has the facings that today's layout states.
            stays = is_todays and settings.max_changes is not None and len(old) == len(places)
            for fault in _place_faults(store, article, old if stays else places, limits[name], settings):
                yield fault, is_todays
    if settings.groups == "free":
        return
    listed = {shelf: [place for place in row if place.product in store.listed] for shelf, row in rows.items()}
    if store.planograms:
        yield from block_faults(Blocking(store, listed, settings), Blocking(store, today.rows, settings))
    else:
        yield from group_faults(Grouping(store, listed), Grouping(store, today.rows))
    yield from order_faults(store, listed, today.rows, settings)


def _place_faults(
    store: Store, article: Article, places: list[Place], limits: Limits, settings: Settings
) -> Iterator[Violation]:
    who, shelves = f'"{article.name}"', list(dict.fromkeys(place.shelf for place in places))
    if len(places) > 1:
        yield Violation("one_place", f"{who} stands in {len(places)} places, on {some_names(shelves)}")
    for shelf in shelves:
        if fault := size_fault(article, store.shelves_by_name[shelf]):
            yield Violation("size", f'{who} on shelf "{shelf}" is {fault}')
    length = sum(place.stated for place in places)
    count = length / article.width
    has = f"{who} has {count:.8g} facing{'s' * (count != 1)}"
    for_stock = limits.fewest_with(stock_per_facing(article, store.shelves_by_name[shelves[0]]))
    if exceeds(length, round(count) * article.width) or exceeds(round(count) * article.width, length):
        yield Violation("facings", f"{has}, which is no whole number")
    elif round(count) < for_stock > limits.fewest:
        needs = stock_needs(article, settings)
        constraint, why = ("days", "days of supply") if needs["days"] >= needs["cases"] else ("cases", "case packs")
        yield Violation(constraint, f"{has}, but needs {for_stock} for its {why}")
    elif round(count) < limits.fewest:
        yield Violation("facings", f"{has}, but needs {limits.fewest}")
    elif round(count) > limits.most and article.max_facings != 0:
        yield Violation("facings", f"{has}, but may have {limits.most}")
