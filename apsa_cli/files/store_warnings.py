"""Warns of what is legal in a store, but may not be what its author meant."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from statistics import median

from apsa_cli.domain.apsa.fit import misfits
from apsa_cli.domain.errors import did_you_mean, some_names, warn
from apsa_cli.domain.store import DEFAULT_FACING, Store
from apsa_cli.files.reading.names import folded

_MOST_WARNINGS = 10
# The default facing suits feet, where a product is up to about 60 facings long.
_MOST_FACINGS = 100
# Lengths are probably in two units if all products together take less than this share of the shelves.
_LEAST_FILL = 0.02
_OUTLIER_RATIO = 1e6


def warn_of_apsa_store(store: Store, default_facings: Collection[str]) -> None:
    """Issue every warning about a store for APSA. `default_facings` names the products without a min_facing."""
    warn_of_names(store)
    warn_of_misfits(misfits(store))
    warn_of_two_units(store, [p.least_space for p in store.products], sum(p.max_space for p in store.products))
    _warn_of_facings(store, default_facings)
    _warn_of_profits(store)


def warn_of_names(store: Store) -> None:
    warn_of_near_duplicates("products", store.listed)
    warn_of_near_duplicates("shelves", store.shelves_by_name)
    _warn_of_unused_fixtures(store)


def warn_of_near_duplicates(kind: str, names: Collection[str], key: Callable[[str], str] = folded) -> None:
    by_key = defaultdict(list)
    for name in dict.fromkeys(names):
        by_key[key(name)].append(name)
    alike = [spellings for spellings in by_key.values() if len(spellings) > 1]
    for first, second, *_ in alike[:_MOST_WARNINGS]:
        warn(f'"{first}" and "{second}" are taken for two {kind}; spell them alike if they are one')
    if len(alike) > _MOST_WARNINGS:
        warn(f"{len(alike) - _MOST_WARNINGS} more names of {kind} differ only in case or spacing")


def _warn_of_unused_fixtures(store: Store) -> None:
    wanted = {fixture for product in store.listed.values() for fixture in product.fixtures}
    for fixture in sorted({shelf.fixture for shelf in store.shelves} - wanted):
        warn(f'no product has the fixture "{fixture}", so its shelves stay empty{did_you_mean(fixture, wanted)}')


def warn_of_misfits(reason_by_product: Mapping[str, str]) -> None:
    reasons = list(reason_by_product.items())
    for name, reason in reasons[:_MOST_WARNINGS]:
        warn(f'product "{name}" fits nowhere: {reason}')
    if len(reasons) > _MOST_WARNINGS:
        warn(f"{len(reasons) - _MOST_WARNINGS} more products fit nowhere; the report lists them all")


def warn_of_two_units(store: Store, least_lengths: Collection[float], most_length: float) -> None:
    room, longest = sum(shelf.capacity for shelf in store.shelves), max(shelf.capacity for shelf in store.shelves)
    question = 'are products and shelves in the same unit? Name each in its header, as in "capacity (m)"'
    if median(least_lengths) > longest:
        warn(f"most products are longer than any shelf; {question}")
    elif (share := most_length / room) < _LEAST_FILL:
        warn(f"all products together fill at most {share:.2%} of the shelves; {question}")


def _warn_of_facings(store: Store, default_facings: Collection[str]) -> None:
    products = [store.products_by_name[name] for name in default_facings]
    if not products:
        return
    segment = median(segment.capacity for shelf in store.shelves for segment in shelf.segments)
    has_boundaries = any(len(shelf.segments) > 1 for shelf in store.shelves)
    can_be_slivers = has_boundaries or any(product.min_space <= DEFAULT_FACING for product in products)
    if can_be_slivers and min(segment, median(p.max_space for p in products)) > _MOST_FACINGS * DEFAULT_FACING:
        effect = "is tiny beside these lengths, so the plan may hold slivers"
    elif segment < 5 * DEFAULT_FACING or any(0 < product.min_space < DEFAULT_FACING for product in products):
        effect = "is long beside these lengths, so products get more than they need"
    else:
        return
    warn(
        f"min_facing is left at its default of {DEFAULT_FACING} for {len(products):,} of {len(store.products):,} "
        f"products. That {effect}; give the width of one pack as min_facing"
    )


def _warn_of_profits(store: Store) -> None:
    gains = [product.potential for product in store.products if product.potential > 0]
    if not gains:
        warn("no product earns anything, so the best plan stocks only what is required; check the profits and demands")
        return
    limit = _OUTLIER_RATIO * median(gains)
    if outliers := [p.name for p in store.products if (abs(p.potential) if p.required else p.potential) > limit]:
        warn(
            f"the potential of {some_names(outliers)} is over a million times the usual one, so that the rest of the "
            "plan hardly counts; to force a product in, mark it as required and give its true figures"
        )
