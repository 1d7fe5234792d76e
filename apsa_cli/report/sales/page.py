"""report.html for a shop, which is one file that needs no network, and its planograms' drawings."""

import hashlib
from dataclasses import replace
from datetime import date
from functools import cached_property

from apsa_cli.domain.errors import collected_warnings
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.estimation.estimate import with_demand
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.score import FIRM_CONSTRAINTS
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.assumptions import further_assumptions
from apsa_cli.report.sales.colours import MOST_COLOURS
from apsa_cli.report.sales.dropped import dropped
from apsa_cli.report.sales.estimates import estimates
from apsa_cli.report.sales.pictures import shelf_pictures
from apsa_cli.report.sales.planogram.images import pack_images
from apsa_cli.report.sales.planogram.packs import Layout
from apsa_cli.report.sales.planogram.pages import FixturePage, fixture_pages
from apsa_cli.report.sales.planogram.poster import poster
from apsa_cli.report.sales.planogram.shading import CLASS_COLOURS, MODES
from apsa_cli.report.sales.sheets import Sheet, demand_sheet, left_out_sheet, positions_sheet, work_sheet
from apsa_cli.report.sales.shelf_pages import shelf_page_values
from apsa_cli.report.sales.supply import supplies
from apsa_cli.report.sales.switching import describe_switch, profit_passed_on, switches
from apsa_cli.report.sales.words import LOSS_BY_REPAIRS, distance_on, full_name, rival_plans
from apsa_cli.report.sales.work import work_list
from apsa_cli.report.templating import render

_SOONEST, _MOST_ESTIMATES = 12, 40
# The page draws this many planograms as it opens, and the others when they come into sight.
_DRAWN_AT_ONCE = 5


def report(store: Store, result: Result, today: Plan | None) -> "SalesReport":
    return SalesReport(store, result)


class SalesReport:
    def __init__(self, recorded: Store, result: Result) -> None:
        store, self._estimates = with_demand(recorded, result.demand), estimates(recorded, result)
        today, rows = Today(store), rows_of(store, result.plan)
        self._store, self._today, self._date = store, today, date.today().isoformat()
        self._demand = demand = Demand(store, today, result.settings)
        self._pictures = shelf_pictures(store, result, today, rows)
        self._steps = work_list(store, result, self._pictures)
        self._dropped = dropped(store, result, today, rows, demand)
        self._switches = switches(store, today, demand, demand.own_profits(rows))
        before = {shelf: own.today for shelf, own in self._pictures.items()}
        after = {shelf: own.plan for shelf, own in self._pictures.items()}
        profits_today = result.current.product_profits if result.current else {}
        self._old = Layout("today", before, profits_today, supplies(store, demand, before.values()))
        self._new = Layout("plan", after, result.evaluation.product_profits, supplies(store, demand, after.values()))
        with collected_warnings() as warnings:
            drawn = self._old.profits.keys() | self._new.profits.keys() if store.planograms else ()
            self._images = pack_images(article for article in store.articles if article.name in drawn)
        self._result = replace(result, warnings=(*result.warnings, *warnings))

    def sheets(self) -> dict[str, Sheet]:
        store = self._store
        sheets = {"positions": positions_sheet(store, self._pictures)} if store.planograms else {}
        sheets |= {"work": work_sheet(store, self._steps)} if store.today else {}
        sheets |= {"left_out": left_out_sheet(store, self._dropped, self._switches)}
        return sheets | ({"demand": demand_sheet(self._estimates)} if self._estimates else {})

    def drawings(self) -> dict[str, str]:
        return {page.file: poster(self._store, page, self._date) for page in self._fixtures}

    def html(self) -> str:
        store, planned = self._store, self._new.supplies.values()
        stands = [stand for picture in self._new.pictures.values() for stand in picture.stands]
        return render(
            "sales",
            store=store,
            result=self._result,
            date=self._date,
            rivals=rival_plans(store, self._result.settings),
            full_name=full_name,
            loss_by_repairs=LOSS_BY_REPAIRS,
            has_work=bool(self._steps),
            work_key=hashlib.sha256(repr((store.name, self._steps)).encode()).hexdigest()[:16],
            dropped=self._dropped,
            estimates=self._estimates,
            most_estimates=_MOST_ESTIMATES,
            delisted=self._today.delisted,
            newcomers=sum(change.kind == "enters" for change in self._result.changes),
            assumptions=further_assumptions(store, self._result.settings, self._demand),
            has_substitution=bool(self._demand.sets),
            switches=self._switches,
            describe_switch=describe_switch,
            passed_on=profit_passed_on(store, self._switches),
            soonest=sorted((one for one in planned if one.days is not None), key=lambda one: one.days or 0)[:_SOONEST],
            busiest=sorted((one for one in planned if one.days is None), key=lambda o: -o.sales_per_facing)[:_SOONEST],
            supplies_today=self._old.supplies,
            has_lost_sales=bool(self._demand.refills),
            firm_constraints=FIRM_CONSTRAINTS,
            has_traffic=len({part.traffic for shelf in store.shelves for part in shelf.segments}) > 1,
            has_days=any(a.stock_per_facing for a in store.articles) or any(s.days is not None for s in stands),
            has_own_elasticities=any(article.elasticity is not None for article in store.articles),
            space_used=100 * sum(s.place.length for s in stands) / sum(shelf.capacity for shelf in store.shelves),
            **(self._fixture_values() if store.planograms else shelf_page_values(store, self._pictures, self._steps)),
        )

    def _fixture_values(self) -> dict[str, object]:
        return {
            "fixtures": self._fixtures,
            "images": list(dict.fromkeys(self._images.values())),
            "colour_modes": MODES,
            "class_colours": CLASS_COLOURS,
            "most_swatches": MOST_COLOURS,
            "drawn_at_once": _DRAWN_AT_ONCE,
            "distance_on": distance_on,
        }

    @cached_property
    def _fixtures(self) -> list[FixturePage]:
        if not self._store.planograms:
            return []
        layouts = [self._new, self._old] if self._result.current else [self._new]
        return fixture_pages(self._store, self._result, self._pictures, layouts, self._images)
