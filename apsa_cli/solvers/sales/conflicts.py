"""Names the planner's rules that conflict, by a deletion filter (Chinneck and Dravnieks, 1991).

The filter drops rules for as long as there is still no plan. It tries whole halves first, so a few rules among many
take few searches.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import option, some_names
from apsa_cli.domain.grouping import LIST_ITEM
from apsa_cli.domain.rules import RULE_KINDS, RULE_WORDS
from apsa_cli.domain.sales.blocks import block_tolerance
from apsa_cli.domain.sales.restrictions import whereabouts
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Rule, Store
from apsa_cli.solvers.sales.search.annealer import NO_LIMIT
from apsa_cli.solvers.sales.shop import Shop

_MOST_SEARCHES, _MOST_LINES = 80, 20
# The cells that hold a product's own rules, and their values where they are blank.
_BLANKS = {
    own.name: own.default
    for name in ("required", "locked", "on_shelf", "min_level", "max_level", "planogram")
    for own in fields(Article)
    if own.name == name
}


class _Cell(NamedTuple):
    product: str
    column: str


# A product's cell, a row of the rules, or the name of a setting.
_Requirement = _Cell | Rule | str


def has_own_rules(shop: Shop) -> bool:
    """Return whether the store has any rule beyond required products, groups and the thesis's rules."""
    has_cells = any(article.locked or article.on_shelf for article in shop.store.articles)
    has_neighbours = any(RULE_KINDS[rule.kind].needs_neighbours for rule in shop.rules)
    return bool(shop.store.planograms or shop.settings.min_cases or has_cells or has_neighbours)


def conflict_lines(shop: Shop, has_plan: Callable[[Store, Settings], bool], suspects: Collection[str]) -> list[str]:
    """Return lines that name rules under which there is no plan, or none if only the limit on changes is in the way.

    Of several conflicts, one that concerns only the suspected products is preferred.
    """
    kept, searches = dict.fromkeys(_requirements(shop)), 0
    if shop.settings.max_changes is not None and has_plan(*_with_only(shop, list(kept))):
        return []
    others = {own: None for own in kept if suspects and isinstance(own, _Cell) and own.product not in suspects}
    waiting = [batch for batch in ([own for own in kept if own not in others], list(others)) if batch]
    while waiting and searches < _MOST_SEARCHES:
        own = waiting.pop()
        rest = dict.fromkeys(kept.keys() - set(own))
        searches += 1
        if not has_plan(*_with_only(shop, list(rest))):
            kept = {requirement: None for requirement in kept if requirement in rest}
        elif len(own) > 1:
            waiting += [own[len(own) // 2 :], own[: len(own) // 2]]
    if len(kept) < 2:  # One rule alone fails only where its product fits nowhere, which the error says already.
        return []
    lines = list(_described(shop, list(kept)))
    more = [f"and {len(lines) - _MOST_LINES} more"] * (len(lines) > _MOST_LINES)
    head = "the conflict is among these rules:" if waiting else "these rules conflict; drop or change one of them:"
    return [head, *(LIST_ITEM + line for line in [*lines[:_MOST_LINES], *more])]


def _requirements(shop: Shop) -> Iterator[_Requirement]:
    """Yield all that can be dropped. The filter tries the first ones first."""
    yield from (name for name in ("min_days", "min_cases") if getattr(shop.settings, name))
    yield from ["groups"] * (shop.settings.groups != "free")
    yield from shop.rules
    for column, blank in reversed(_BLANKS.items()):
        yield from (_Cell(a.name, column) for a in shop.store.articles if getattr(a, column) != blank)


def _with_only(shop: Shop, requirements: Sequence[_Requirement]) -> tuple[Store, Settings]:
    """Return the store and its settings with only these requirements, and with any number of changes."""
    store, settings, kept = shop.store, shop.settings, set(requirements)
    dropped: dict[str, Any] = {"min_days": None, "min_cases": None, "groups": "free"}
    settings = replace(settings, **{name: value for name, value in dropped.items() if name not in kept})
    rules = tuple(rule for rule in shop.rules if rule in kept)
    articles = []
    for article in store.articles:
        blanks: dict[str, Any] = {c: blank for c, blank in _BLANKS.items() if _Cell(article.name, c) not in kept}
        articles.append(replace(article, **blanks))
    if settings.max_changes is not None:  # Today's untidiness may stay, and that depends on all products.
        return replace(store, articles=tuple(articles), rules=rules), replace(settings, max_changes=NO_LIMIT)
    # A product that no rule concerns can be left out, which makes the search short.
    concerned = {name for rule in rules for name in (rule.product, rule.other)}
    articles = [a for a in articles if a.required or a.locked or a.planogram or a.name in concerned] or articles[:1]
    if store.planograms:
        settings = replace(settings, block_tolerance=block_tolerance(store, settings))
    return replace(store, articles=tuple(articles), rules=rules), settings


def _described(shop: Shop, requirements: Sequence[_Requirement]) -> Iterator[str]:
    alike = defaultdict(list)
    for requirement in requirements:
        if isinstance(requirement, _Cell):
            alike[_said_of(shop, requirement)].append(requirement.product)
    yield from (f"{some_names(names)}: {said}" for said, names in reversed(alike.items()))
    for own in requirements:
        if isinstance(own, Rule):
            yield f'"{own.product}" and "{own.other}": the rule {RULE_WORDS[own.kind]}'
        elif own == "groups":
            blocks = "groups and brands stand as blocks" if shop.store.planograms else "groups stand together"
            yield f"{option('groups', shop.settings.groups)}: {blocks}"
        elif isinstance(own, str):
            yield option(own, f"{getattr(shop.settings, own):g}")


def _said_of(shop: Shop, cell: _Cell) -> str:
    value = getattr(shop.store.articles_by_name[cell.product], cell.column)
    if cell.column == "locked":
        return f"locked {whereabouts(shop.today, shop.today.places.get(cell.product, []))}"
    return cell.column + ("" if value is True else f' "{value}"' if isinstance(value, str) else f" {value}")
