"""Warns of what is legal in a store of articles, but may not be what its author meant."""

import re
from collections.abc import Mapping
from itertools import pairwise

from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.planogram import Planogram
from apsa_cli.domain.sales.limits import SIZES, facing_limits, size_fault
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.names import loosely_folded
from apsa_cli.files.sales.articles import OF_PLANOGRAMS
from apsa_cli.files.store_sources import named_in
from apsa_cli.files.store_warnings import warn_of_misfits, warn_of_names, warn_of_near_duplicates, warn_of_two_units

# Stands in for a missing max_facings: a product that could fill a whole shelf would hide a second unit.
_USUAL_FACINGS = 2
_OF_PLANOGRAMS = {
    "shelves": ("bay", "level", "elevation"),
    "products": OF_PLANOGRAMS,
}


def warn_of_planogram_columns(grids: Mapping[str, Grid]) -> None:
    """Warn of the filled columns that only a store with planograms reads."""
    for table, columns in _OF_PLANOGRAMS.items():
        if filled := [column for column in columns if named_in(grids.get(table), column)]:
            warn(
                f"{grids[table].source}: the column {some_names(filled)} is ignored, because the store has no "
                "planograms; to plan bays and brand blocks, give the shelves the columns planogram, bay and level"
            )


def warn_of_planograms(store: Store) -> None:
    warn_of_near_duplicates("planograms", store.planograms, loosely_folded)
    for planogram in store.planograms.values():
        warn_of_near_duplicates("bays", [bay.name for bay in planogram.bays], loosely_folded)
        _warn_of_odd_geometry(planogram)


def _warn_of_odd_geometry(planogram: Planogram) -> None:
    """Warn of bays that a sort has put out of order, and of elevations in another unit than the heights."""
    names = [bay.name for bay in planogram.bays]
    numbers = [int(found[1]) for name in names if (found := re.fullmatch(r"(?:bay\W*)?(\d{1,9})", name.casefold()))]
    if len(numbers) == len(names) and sorted(numbers) not in (numbers, numbers[::-1]):
        warn(
            f'planogram "{planogram.name}": its bays stand in the order in which they are listed, {some_names(names)}; '
            "list them from left to right"
        )
    pairs = (pair for bay in planogram.bays for pair in pairwise(bay.shelves) if planogram.is_to_scale)
    gaps = ((lower, planogram.elevations[upper.name] - planogram.elevations[lower.name]) for lower, upper in pairs)
    if high := [shelf.name for shelf, gap in gaps if shelf.height and exceeds(shelf.height, gap)]:
        warn(
            f"the height of shelf {some_names(high, 3)} reaches past the elevation of the shelf above; "
            "height is the room for packs, and both need the same unit"
        )


def _warn_of_products_as_sets(store: Store) -> None:
    """Warn of a `substitutes` cell that lists other products, which only takes its product out of its group's set."""
    for article in (own for own in store.articles if own.substitutes):
        names = [article.substitutes, *re.split(r"\s*[,;|]\s*", article.substitutes)]
        named = [store.articles_by_name[name] for name in names if name in store.articles_by_name]
        if outside := [other.name for other in named if other.substitute_set != article.substitute_set]:
            warn(
                f'the substitutes cell of "{article.name}" names the product "{outside[0]}", but is read as the name '
                "of a set; give the same name to all products between which buyers switch"
            )
            return


def _warn_of_idle_evidence(store: Store) -> None:
    if uncounted := [own.name for own in store.articles if own.weeks is None and own.chain_demand and own.chain_weeks]:
        warn(f"the chain_demand of {some_names(uncounted)} is not used, since its weeks is blank; write 0 if it is new")
    if halves := [own.name for own in store.articles if (own.chain_demand is None) != (own.chain_weeks is None)]:
        warn(f"{some_names(halves)} has only one of chain_demand and chain_weeks, so that is not used")


def warn_of_sales_store(store: Store, today: Today) -> None:
    articles, limits = store.articles, facing_limits(store, Settings(model="sales", groups="free"))
    warn_of_names(store)
    for kind, column in (("groups", "group"), ("brands", "brand"), ("sets of substitutes", "substitutes")):
        warn_of_near_duplicates(kind, [getattr(article, column) for article in articles], loosely_folded)
    _warn_of_products_as_sets(store)
    _warn_of_idle_evidence(store)
    if store.today and (absent := [a.name for a in articles if a.locked and a.name not in today.places]):
        warn(f"{some_names(absent)} is locked but not in today's layout, and so stays off the shelves")
    warn_of_misfits({name: limit.misfit for name, limit in limits.items() if limit.misfit})
    usual_most = (a.max_space or a.width * (a.max_facings or _USUAL_FACINGS) for a in articles)
    warn_of_two_units(store, [limits[a.name].fewest * a.width for a in articles], sum(usual_most))
    if not any(article.unit_profit > 0 and (article.demand or article.chain_demand) for article in articles):
        warn("no product earns anything, so the best plan stocks only what is required; check the profits and demands")
    elif 2 * sum(article.unit_profit < 0 for article in articles) > len(articles):
        warn("most products are sold at a loss; are prices and costs both for one pack, and in the same unit?")
    unfit = (article for article in articles if limits[article.name].misfit)
    if 2 * sum(all(size_fault(article, shelf) for shelf in store.shelves) for article in unfit) > len(articles):
        warn("most products are too large or heavy for any shelf; name the unit of each size and weight in its header")
    for own, allowed, _ in SIZES:
        if any(getattr(s, allowed) is not None for s in store.shelves) and all(
            getattr(a, own) is None for a in articles
        ):
            warn(f"the shelves' {allowed} limits nothing, since no product has a {own}")
    today.warn_of_likely_mistakes()
