"""What a report says that the model assumes about stock, substitution and blocks."""

from collections.abc import Iterable

from apsa_cli.domain.sales.blocks import block_tolerance
from apsa_cli.domain.sales.demand import Demand, refill_days_of
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.wording import length, unit_of


def further_assumptions(store: Store, settings: Settings, demand: Demand) -> list[str]:
    """Return a sentence or two for each of those that is in use."""
    return list(filter(None, [_refills(store, settings, demand), _transfer(demand), _blocks(store, settings)]))


def _refills(store: Store, settings: Settings, demand: Demand) -> str:
    if not demand.refills:
        return ""
    intervals = {refill_days_of(store.articles_by_name[name], settings) or 0 for name in demand.refills}
    every = "day" if intervals == {1} else f"{_span(intervals)} days"
    return (
        f"Shelves are refilled every {every}{', depending on the product' * (len(intervals) > 1)}. Buyers come at "
        "random, and a sale is lost when the shelf is empty. A product whose stock is not known never runs out."
    )


def _transfer(demand: Demand) -> str:
    if not demand.sets:
        return ""
    share = _span(100 * own.transfer for own in demand.sets)
    return (
        f"In a set of substitutes with a transfer rate, about {share}% of a dropped product's profit passes to the "
        "others, and as much of what a product gains from more space is taken from them. This is apsa's own "
        "assumption: it is not measured from your sales, and we know of no published rate."
    )


def _blocks(store: Store, settings: Settings) -> str:
    if not store.planograms or settings.groups == "free" or not any(a.group or a.brand for a in store.articles):
        return ""
    if not (tolerance := block_tolerance(store, settings)):
        return "Blocks are strict rectangles: the block tolerance is 0."
    source = ", the median width of a pack" * (settings.block_tolerance is None)
    return f"Neighbouring blocks may overlap by the block tolerance of {length(tolerance)}{unit_of(store)}{source}."


def _span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(length, (ordered[0], ordered[-1]))))
