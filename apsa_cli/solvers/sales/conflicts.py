"""Names the planner's rules that conflict, by a deletion filter (Chinneck and Dravnieks, 1991).

The filter drops rules for as long as there is still no plan. It tries whole halves first, so a few rules among many
take few searches.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import groupby
from typing import Any, NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import option, some_names
from apsa_cli.domain.grouping import LIST_ITEM
from apsa_cli.domain.rules import RULE_KINDS, RULE_WORDS
from apsa_cli.domain.sales.blocks import Block, block_tolerance, blocks_of
from apsa_cli.domain.sales.reading_order import block_ranks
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


# A product's cell, a row of the rules, the name of a setting, or `block_order` for that whole column.
_Requirement = _Cell | Rule | str


def has_own_rules(shop: Shop) -> bool:
    """Return whether the store has any rule beyond required products, groups and the thesis's rules."""
    has_cells = any(article.locked or article.on_shelf for article in shop.store.articles)
    has_neighbours = any(RULE_KINDS[rule.kind].needs_neighbours for rule in shop.rules)
    return bool(shop.store.planograms or shop.settings.min_cases or shop.ranks or has_cells or has_neighbours)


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
    yield from ["block_order"] * bool(shop.ranks)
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
        blanks |= {} if "block_order" in kept else {"block_order": None}
        articles.append(replace(article, **blanks))
    if settings.max_changes is not None:  # Today's untidiness may stay, and that depends on all products.
        return replace(store, articles=tuple(articles), rules=rules), replace(settings, max_changes=NO_LIMIT)
    # A product that no rule concerns can be left out, which makes the search short.
    concerned = {name for rule in rules for name in (rule.product, rule.other)}
    concerned |= _rank_setters(articles, block_ranks(store, settings))
    articles = [a for a in articles if a.required or a.locked or a.planogram or a.name in concerned] or articles[:1]
    if store.planograms:
        settings = replace(settings, block_tolerance=block_tolerance(store, settings))
    return replace(store, articles=tuple(articles), rules=rules), settings


def _rank_setters(articles: Sequence[Article], ranks: Mapping[Block, float]) -> set[str]:
    """Return one product for each block whose `block_order` is that block's rank."""
    pairs = ((block, article) for article in articles for block in blocks_of(article) if block in ranks)
    return set({block: article.name for block, article in pairs if article.block_order == ranks[block]}.values())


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
        elif own == "block_order":
            yield f"block_order: {_order_among(shop, requirements)}"
        elif isinstance(own, str):
            yield option(own, f"{getattr(shop.settings, own):g}")


def _order_among(shop: Shop, requirements: Sequence[_Requirement]) -> str:
    """Say in which order the blocks of the products in these requirements must stand."""
    names = {own.product for own in requirements if not isinstance(own, str)}
    names |= {own.other for own in requirements if isinstance(own, Rule)}
    blocks = {block for name in names for block in blocks_of(shop.store.articles_by_name[name]) if block in shop.ranks}
    by_rank, orders = sorted(blocks, key=lambda block: (block.within, shop.ranks[block], block)), []
    for within, run in groupby(by_rank, lambda block: block.within):
        siblings = list(run)
        if shop.ranks[siblings[0]] < shop.ranks[siblings[-1]]:
            orders.append(some_names([block.name for block in siblings]) + f' within "{within}"' * bool(within))
    return f"the order is {'; '.join(orders)}" if orders else "blocks stand in that order"


def _said_of(shop: Shop, cell: _Cell) -> str:
    value = getattr(shop.store.articles_by_name[cell.product], cell.column)
    if cell.column == "locked":
        return f"locked {whereabouts(shop.today, shop.today.places.get(cell.product, []))}"
    return cell.column + ("" if value is True else f' "{value}"' if isinstance(value, str) else f" {value}")
