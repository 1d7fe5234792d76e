"""How products and changes are named to a shop."""

import math

from apsa_cli.domain.plan import Change
from apsa_cli.domain.sales.limits import SIZES
from apsa_cli.domain.sales.reading_order import block_ranks
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.files.sales.shelves import shelf_name
from apsa_cli.report.wording import counted, length

LOSS_BY_REPAIRS = "The plan earns less than today because it must put right what today's layout breaks."
# A distance along a planogram's shelf is given in steps of at most this share of the shelf's length.
_COARSEST_STEP = 1 / 500


def description_of(store: Store, product: str) -> str:
    article = store.articles_by_name.get(product)
    return (article.description if article else "") or product


def full_name(store: Store, product: str) -> str:
    description = description_of(store, product)
    return product if description == product else f"{description} ({product})"


def bay_name(bay: str) -> str:
    """Return `bay 2` for the bay named 2. The only bay of a planogram may have no name."""
    return bay if not bay or bay.casefold().startswith("bay") else f"bay {bay}"


def address_of(shelf: Shelf, seen_from: Shelf | None = None) -> str:
    """Return `Cereals bay 2 level 3`, less the planogram and the bay where the other shelf has the same."""
    planogram = "" if seen_from and seen_from.planogram == shelf.planogram else shelf.planogram
    bay = "" if seen_from and not planogram and seen_from.bay == shelf.bay else shelf.bay
    return shelf_name(planogram, bay, shelf.level or 0)


def shelf_with_address(shelf: Shelf) -> str:
    """Return the shelf's name, followed by its address in a planogram if the name does not give that."""
    return f"{shelf.name} ({address_of(shelf)})" if shelf.planogram and shelf.name != address_of(shelf) else shelf.name


def distance_on(shelf: Shelf, distance: float) -> str:
    """Format a distance along a shelf. In a planogram it is no finer than a tape measure shows: 635 mm, not 635.31."""
    digits = max(0, math.ceil(-math.log10(_COARSEST_STEP * shelf.capacity)))
    if not shelf.planogram or not round(distance, digits):
        return length(distance)
    return f"{distance:,.{digits}f}".rstrip("0").rstrip(".") if digits else f"{distance:,.0f}"


def describe_facings(facings: float, stack: int) -> str:
    return counted(facings, "facing") + f", {stack} high" * (stack > 1)


def rival_plans(store: Store, settings: Settings) -> str:
    """Name the plans that the bound holds for, as `plan with at most 10 changes that keeps the groups together`."""
    articles, limit = store.articles, settings.max_changes
    has_limits = any(a.min_facings > 1 or a.max_facings is not None or a.min_space or a.max_space for a in articles)
    has_blocks = any(a.group or (a.brand and store.planograms) for a in articles)
    kept = {
        _blocks_kept(store, settings): settings.groups != "free" and has_blocks,
        f"the {'blocks' if store.planograms else 'groups'} in their order": block_ranks(store, settings),
        "each product in one place": True,
        "your rules": settings.active_rules(store),
        "the required products": any(article.required for article in articles),
        "the locked products": any(article.locked for article in articles),
        "the limits on facings": has_limits,
        "the limits on where a product stands": any(
            a.on_shelf or (store.planograms and (a.planogram or a.min_level or a.max_level)) for a in articles
        ),
        f"{counted(settings.min_days or 0, 'day')} of supply": settings.min_days,
        f"{counted(settings.min_cases or 0, 'case')} on the shelf": settings.min_cases,
        "each product on a shelf that suits it": len(store.shelves_by_fixture) > 1
        or any(getattr(shelf, allowed) is not None for shelf in store.shelves for _, allowed, _ in SIZES),
    }
    *others, last = [condition for condition, applies in kept.items() if applies]
    changes = "" if limit is None else f" with at most {counted(limit, 'change')}"
    return f"plan{changes} that keeps {', '.join(others)}{' and ' * bool(others)}{last}"


def _blocks_kept(store: Store, settings: Settings) -> str:
    if not store.planograms:
        return "the groups together"
    has_groups, has_brands = any(a.group for a in store.articles), any(a.brand for a in store.articles)
    if settings.groups == "vertical":
        return (
            f"the groups in columns{' with their brands in blocks' * has_brands}"
            if has_groups
            else "the brands in columns"
        )
    return f"the {' and '.join(['groups'] * has_groups + ['brands'] * has_brands)} in blocks"


def describe_step(store: Store, change: Change, is_moved_along: bool) -> str:
    before, after = length(change.facings_before or 0), counted(change.facings_after or 0, "facing")
    was = "at their full width" if change.facings_before == change.facings_after else f"instead of {before}"
    step = {
        "enters": f"new on {change.to_shelf}, {after}",
        "leaves": f"comes off {change.from_shelf}",
        "moves": f"from {change.from_shelf} to {change.to_shelf}, {after}",
        "gathered": f"gathered in one place on {change.to_shelf}, {after}",
        "resized": f"{after} {was}, {'at another position ' * is_moved_along}on {change.to_shelf}",
        "reordered": f"to another position on {change.to_shelf}",
    }[change.kind]
    return f"{full_name(store, change.product)}: {step}"
