"""The one order of blocks that a chain's branches keep."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import option, warn
from apsa_cli.domain.sales.block_order import common_order
from apsa_cli.domain.sales.blocks import Block, shared_blocks_of
from apsa_cli.domain.sales.reading_order import lowest_numbers
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.chain.branches import Branch
from apsa_cli.experiments.chain.runs import BranchRuns, Solved


def chain_order(
    branches: Sequence[Branch], settings: Settings, runs: BranchRuns, is_wanted: bool
) -> tuple[dict[str, float], str]:
    """Return the `block_order` to give each product, and where it comes from. Both are empty for no common order."""
    articles = [article for own in branches for article in own.store.articles]
    stated = {(own.name, own.block_order) for own in articles if own.block_order is not None}
    if settings.groups == "free" or len(branches) < 2 or not any(map(shared_blocks_of, articles)):
        return {}, ""
    if not is_wanted:
        if stated:
            warn(f"{option('free_order')}: the products' own block_order still applies; empty that column to drop it")
        return {}, ""
    if len(dict(stated)) < len(stated):
        warn("the branches differ in their products' block_order, so each keeps its own order of blocks")
        return {}, ""
    ranks = lowest_numbers((own, own.block_order) for own in articles)
    if _is_complete(articles, ranks):  # Without any ranks, that means that no block has a sibling.
        return (_numbered(articles, ranks, {}), "the products' block_order") if ranks else ({}, "")
    derived, source = _derived_order(branches, articles, settings, runs)
    return _numbered(articles, ranks, derived), "the products' block_order, and then " * bool(ranks) + source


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


def _is_complete(articles: Sequence[Article], ranks: Mapping[Block, float]) -> bool:
    """Return whether no two siblings have the same rank, or both lack one."""
    blocks = {block for own in articles for block in shared_blocks_of(own)}
    return len({(block.within, ranks.get(block)) for block in blocks}) == len(blocks)


def _numbered(
    articles: Sequence[Article], stated: Mapping[Block, float], derived: Mapping[str, float]
) -> dict[str, float]:
    """Number the products by their blocks' stated ranks. The derived order decides ties, and the unranked come last."""
    ties = lowest_numbers((own, derived.get(own.name)) for own in articles)
    keys = {
        own.name: tuple((stated.get(block, math.inf), ties.get(block, math.inf)) for block in shared_blocks_of(own))
        for own in articles
    }
    numbers = {key: float(number) for number, key in enumerate(sorted(set(keys.values())), 1)}
    return {name: numbers[key] for name, key in keys.items() if key}


def in_order(branch: Branch, order: Mapping[str, float]) -> Branch:
    if not order:
        return branch
    articles = tuple(replace(own, block_order=order.get(own.name)) for own in branch.store.articles)
    return branch._replace(store=replace(branch.store, articles=articles))
