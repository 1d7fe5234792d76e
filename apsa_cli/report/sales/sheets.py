"""The sales model's own sheets of plan.xlsx."""

from collections.abc import Iterable, Mapping

from apsa_cli.domain.sales.stock import packs_high, stock_per_facing
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.files.sales.shelves import ADDRESS
from apsa_cli.report.sales.dropped import Dropped
from apsa_cli.report.sales.estimates import Estimate
from apsa_cli.report.sales.pictures import Pictures
from apsa_cli.report.sales.switching import Switch, describe_switch
from apsa_cli.report.sales.work import Step, shelves_in_working_order

Sheet = list[tuple[object, ...]]


def work_sheet(store: Store, steps: Iterable[Step]) -> Sheet:
    rows: Sheet = [("where", "action", "what", "detail", "step", *ADDRESS * bool(store.planograms))]
    for number, step in enumerate(steps, 1):
        rows.append(
            (step.shelf, step.action, step.name, step.detail, number, *_address(store.shelves_by_name[step.shelf]))
        )
    return rows


def left_out_sheet(store: Store, dropped: Iterable[Dropped], switches: Mapping[str, Switch]) -> Sheet:
    columns = ("product", "description", "group", "stocked_today", "demand", "profit", "period", "reason")
    rows: Sheet = [columns + ("substitutes", "share_passed_on", "buyers") * bool(switches)]
    for a, is_there, why in dropped:
        switch = switches.get(a.name)
        buyers = (switch.substitutes, switch.share, describe_switch(store, switch)) if switch else ()
        rows.append((a.name, a.description, a.group, is_there, a.demand, a.profit, store.demand_period, why, *buyers))
    return rows


def demand_sheet(estimates: Iterable[Estimate]) -> Sheet:
    rows: Sheet = [("product", "description", "group", "units", "weeks", "recorded", "estimated", "chain_demand")]
    for one in estimates:
        a = one.article
        rows.append((a.name, a.description, a.group, one.units, a.weeks, a.demand, one.demand, a.chain_demand))
    return rows


def positions_sheet(store: Store, pictures: Mapping[str, Pictures]) -> Sheet:
    """Return the places of a planogram's plan, bay by bay and from the top shelf down."""
    columns = (*ADDRESS, "shelf", "position", "product", "description", "group", "brand")
    rows: Sheet = [(*columns, "facings", "packs_high", "from", "to", "stock", "days_of_supply", "locked")]
    for shelf in shelves_in_working_order(store):
        for number, stand in enumerate(pictures[shelf.name].plan.stands, 1):
            a = store.articles_by_name[stand.place.product]
            each, span = stock_per_facing(a, shelf), (round(stand.place.start, 6), round(stand.place.end, 6))
            names = (*_address(shelf), shelf.name, number, a.name, a.description, a.group, a.brand)
            stock = None if each is None else each * stand.facings
            rows.append((*names, stand.facings, packs_high(a, shelf), *span, stock, stand.days, a.locked))
    return rows


def _address(shelf: Shelf) -> tuple[object, ...]:
    return (shelf.planogram, shelf.bay, shelf.level) if shelf.planogram else ()
