"""The one order of blocks that a chain's branches keep."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import option, warn
from apsa_cli.domain.sales.block_order import common_order
from apsa_cli.domain.sales.blocks import Block, shared_blocks_of
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.chain.branches import Branch
from apsa_cli.experiments.chain.runs import BranchRuns, Solved


def chain_order(
    branches: Sequence[Branch], settings: Settings, runs: BranchRuns, is_wanted: bool
) -> tuple[dict[str, float], str]:
    """Return the `block_order` to give each product, and where it comes from. Both are empty for no common order."""
    articles = [article for own in branches for article in own.store.articles]
    stated = {(own.name, own.block_order) for own in articles if own.block_order is not None}
    if settings.groups == "free" or len(branches) < 2 or not any(own.group or own.brand for own in articles):
        return {}, ""
    if not is_wanted:
        if stated:
            warn(f"{option('free_order')}: the products' own block_order still applies; empty that column to drop it")
        return {}, ""
    if len(dict(stated)) < len(stated):
        warn("the branches differ in their products' block_order, so each keeps its own order of blocks")
        return {}, ""
    ranks = _ranks(articles)
    if _is_complete(ranks):
        return _numbered(articles, ranks, {}), "the products' block_order"
    derived, source = _derived_order(branches, articles, settings, runs)
    return _numbered(articles, ranks, derived), "the products' block_order, and then " * bool(stated) + source


def _derived_order(
    branches: Sequence[Branch], articles: Sequence[Article], settings: Settings, runs: BranchRuns
) -> tuple[dict[str, float], str]:
    """Return the order that pays best in the branch that earns the most.

    Under a limit on changes the blocks can hardly move, so today's layouts give the order instead.
    """
    if settings.max_changes is None:
        largest = max(branches, key=lambda own: sum(article.profit for article in own.store.articles))
        pilot = runs.solve([largest], ", for the order of blocks", lambda *_: False)[largest.name]
        if isinstance(pilot, Solved):
            return common_order([(largest.store, pilot.plan)], articles), f"the best plan found for {largest.name}"
    layouts = [(own.store, own.store.today) for own in branches if own.store.today]
    return common_order(layouts, articles), "today's layouts" if layouts else "the list of products"


def _ranks(articles: Sequence[Article], order: Mapping[str, float] | None = None) -> dict[Block, float]:
    """Return each block's lowest number in this order, or else in the products' own cells. It is infinite for none."""
    ranks: dict[Block, float] = {}
    for article in articles:
        number = article.block_order if order is None else order.get(article.name)
        for block in shared_blocks_of(article):
            ranks[block] = min(ranks.get(block, math.inf), math.inf if number is None else number)
    return ranks


def _is_complete(ranks: Mapping[Block, float]) -> bool:
    """Return whether no two siblings have the same rank, or both lack one."""
    return len({(block.within, rank) for block, rank in ranks.items()}) == len(ranks)


def _numbered(
    articles: Sequence[Article], stated: Mapping[Block, float], derived: Mapping[str, float]
) -> dict[str, float]:
    """Number the products by their blocks' stated ranks. The derived order decides ties, and the unranked come last."""
    ties = _ranks(articles, derived)
    keys = {own.name: tuple((stated[block], ties[block]) for block in shared_blocks_of(own)) for own in articles}
    numbers = {key: float(number) for number, key in enumerate(sorted(set(keys.values())), 1)}
    return {name: numbers[key] for name, key in keys.items() if key}


def in_order(branch: Branch, order: Mapping[str, float]) -> Branch:
    if not order:
        return branch
    articles = tuple(replace(own, block_order=order.get(own.name)) for own in branch.store.articles)
    return branch._replace(store=replace(branch.store, articles=articles))
