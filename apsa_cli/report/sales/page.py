"""report.html for a shop: one file that needs no network."""

import hashlib
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.score import FIRM_CONSTRAINTS
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import DEFAULT_FIXTURE, Shelf, Store
from apsa_cli.report.sales.assumptions import further_assumptions
from apsa_cli.report.sales.dropped import dropped
from apsa_cli.report.sales.pictures import Picture, shelf_pictures
from apsa_cli.report.sales.supply import supplies
from apsa_cli.report.sales.switching import describe_switch, profit_passed_on, switches
from apsa_cli.report.sales.words import LOSS_BY_REPAIRS, full_name, rival_plans
from apsa_cli.report.sales.work import Step, work_list
from apsa_cli.report.templating import render

_SOONEST = 12
# In pixels: what one line of text takes, and the least and the most that the longest shelf may then take on a phone.
_LINE, _SHORTEST_PICTURE, _LONGEST_PICTURE = 26, 160, 4_000


class ShelfPage(NamedTuple):
    """Steps come with their numbers. Those in `fetched` take a product off this shelf during an earlier one's turn."""

    shelf: Shelf
    today: Picture
    plan: Picture
    steps: list[tuple[int, Step]]
    fetched: list[tuple[int, Step]]

    @property
    def length_needed(self) -> float | None:
        """At the stated widths, if that is more than the shelf has. It then keeps products that were scaled to fit."""
        needed = sum(stand.stated_length for stand in self.plan.stands)
        return needed if exceeds(needed, self.shelf.capacity) else None


def report(store: Store, result: Result, today: Plan | None) -> "SalesReport":
    return SalesReport(store, result)


class SalesReport:
    def __init__(self, store: Store, result: Result) -> None:
        self._store, self._result, self._today = store, result, Today(store)
        self._rows = rows_of(store, result.plan)
        pictures = shelf_pictures(store, result, self._today, self._rows)
        self._steps = work_list(store, result, pictures)
        pages = {shelf.name: ShelfPage(shelf, *pictures[shelf.name], [], []) for shelf in store.shelves}
        for number, step in enumerate(self._steps, 1):
            pages[step.page].steps.append((number, step))
            if step.shelf != step.page:
                pages[step.shelf].fetched.append((number, step))
        self._pages = list(pages.values())
        self._demand = Demand(store, self._today, result.settings)
        self._dropped = dropped(store, result, self._today, self._rows, self._demand)
        self._switches = switches(store, self._today, self._demand, self._demand.own_profits(self._rows))

    def sheets(self) -> dict[str, list[tuple[object, ...]]]:
        work = ((step.shelf, step.action, step.name, step.detail, at) for at, step in enumerate(self._steps, 1))
        sheets: dict[str, list[tuple[object, ...]]] = {"work": [("where", "action", "what", "detail", "step"), *work]}
        return (sheets if self._store.today else {}) | {"left_out": self._left_out_rows()}

    def _left_out_rows(self) -> list[tuple[object, ...]]:
        store = self._store
        columns = ("product", "description", "group", "stocked_today", "demand", "profit", "period", "reason")
        rows: list[tuple[object, ...]] = [columns + ("substitutes", "share_kept", "buyers") * bool(self._switches)]
        for a, is_there, why in self._dropped:
            switch = self._switches.get(a.name)
            buyers = (switch.substitutes, switch.share, describe_switch(store, switch)) if switch else ()
            rows.append(
                (a.name, a.description, a.group, is_there, a.demand, a.profit, store.demand_period, why, *buyers)
            )
        return rows

    def html(self) -> str:
        store, places = self._store, [place for row in self._rows.values() for place in row]
        longest, lengths = max(shelf.capacity for shelf in store.shelves), sorted(place.length for place in places)
        narrow = lengths[len(lengths) // 20] if lengths else longest
        planned = supplies(store, self._demand, (page.plan for page in self._pages)).values()
        return render(
            "sales",
            store=store,
            result=self._result,
            date=date.today().isoformat(),
            rivals=rival_plans(store, self._result.settings),
            full_name=full_name,
            loss_by_repairs=LOSS_BY_REPAIRS,
            pages=self._pages,
            has_work=bool(self._steps),
            work_key=hashlib.sha256(repr((store.name, self._steps)).encode()).hexdigest()[:16],
            dropped=self._dropped,
            delisted=self._today.delisted,
            newcomers=sum(change.kind == "enters" for change in self._result.changes),
            assumptions=further_assumptions(store, self._result.settings, self._demand),
            has_substitution=bool(self._demand.sets),
            switches=self._switches,
            describe_switch=describe_switch,
            passed_on=profit_passed_on(store, self._switches),
            soonest=sorted((one for one in planned if one.days is not None), key=lambda one: one.days or 0)[:_SOONEST],
            busiest=sorted((one for one in planned if one.days is None), key=lambda o: -o.sales_per_facing)[:_SOONEST],
            supplies_today=supplies(store, self._demand, (page.today for page in self._pages)),
            has_lost_sales=bool(self._demand.refills),
            firm_constraints=FIRM_CONSTRAINTS,
            longest=longest,
            picture_pixels=round(min(max(_LINE * longest / narrow, _SHORTEST_PICTURE), _LONGEST_PICTURE)),
            edges={s.name: list(accumulate((part.capacity for part in s.segments), initial=0)) for s in store.shelves},
            has_traffic=len({part.traffic for shelf in store.shelves for part in shelf.segments}) > 1,
            has_fixtures=any(shelf.fixture != DEFAULT_FIXTURE for shelf in store.shelves),
            has_days=any(article.stock_per_facing for article in store.articles),
            has_own_elasticities=any(article.elasticity is not None for article in store.articles),
            space_used=100 * sum(lengths) / sum(shelf.capacity for shelf in store.shelves),
        )
