"""report.html under the routes model: APSA's page at the walked traffic, with the floor and some shoppers' routes."""

from collections import defaultdict
from functools import cached_property

from markupsafe import Markup

from apsa_cli.domain.arranging import listed_part
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.routes.floor import Cell
from apsa_cli.domain.routes.traffic import Routes, with_walked_traffic
from apsa_cli.domain.store import Store
from apsa_cli.report.apsa.convergence import gap_svg, profit_svg
from apsa_cli.report.apsa.page import ApsaReport
from apsa_cli.report.routes import floor_drawing
from apsa_cli.report.routes.left_out import RoutesInquiry
from apsa_cli.report.routes.looseness import why_bound_is_loose
from apsa_cli.report.routes.sample import with_sampled_baskets
from apsa_cli.report.routes.shoppers import Walks
from apsa_cli.report.templating import render


def report(store: Store, result: Result, today: Plan | None) -> "RoutesReport":
    return RoutesReport(store, result, today)


class WalkedLayout:
    """The plan or today's layout, with its traffic. Only the drawings rest on the baskets of `sample`."""

    def __init__(self, title: str, store: Store, sample: Store, plan: Plan, list_share: float) -> None:
        routes = Routes(store, plan)
        self.title, self.mean_walk = title, routes.mean_walk
        self.stop_segments, self.segment_shares = routes.stop_segments, routes.segment_shares
        self.store = with_walked_traffic(store, list_share, self.segment_shares)
        drawn = routes if sample is store else Routes(sample, plan)
        self.cell_shares: dict[Cell, float] = drawn.shares_passing(store.floor_plan.open_cells)
        self.walks = Walks(sample, drawn)

    @cached_property
    def fast_movers(self) -> dict[str, dict[int, list[str]]]:
        """The fast-movers by the shelf and the segment of their stops."""
        names: dict[str, dict[int, list[str]]] = defaultdict(dict)
        for name, (shelf, number) in sorted(self.stop_segments.items(), key=lambda item: item[1]):
            names[shelf].setdefault(number, []).append(name)
        return dict(names)


class RoutesReport(ApsaReport):
    def __init__(self, store: Store, result: Result, today: Plan | None) -> None:
        self._given, self._sample, share = store, with_sampled_baskets(store), result.settings.list_share
        self._planned = planned = WalkedLayout("Plan", store, self._sample, result.plan, share)
        self._existing = today and WalkedLayout("Today", store, self._sample, listed_part(store, today), share)
        super().__init__(planned.store, result, today, RoutesInquiry(store, planned.store, result).left_out())

    def sheets(self) -> dict[str, list[tuple[object, ...]]]:
        layouts = {"": self._planned} | ({"_today": self._existing} if self._existing else {})
        columns = (name + suffix for suffix in layouts for name in ("share_passing", "walked_traffic"))
        rows: list[tuple[object, ...]] = [("shelf", "segment", "given_traffic", *columns)]
        for shelf in self._given.shelves:
            for number, segment in enumerate(shelf.segments, 1):
                row = [shelf.name, number, segment.traffic]
                for layout in layouts.values():
                    walked = layout.store.shelves_by_name[shelf.name].segments[number - 1]
                    row += [layout.segment_shares[shelf.name, number], walked.traffic]
                rows.append(tuple(row))
        return super().sheets() | {"traffic": rows}

    def html(self) -> str:
        looseness, existing = why_bound_is_loose(self._result), self._existing
        return render(
            "routes",
            **self._values() | {"shelves_today": existing.store.shelves_by_name if existing else {}},
            convergence=Markup((profit_svg if looseness else gap_svg)(self._result.trace)),
            looseness=looseness,
            layouts=[existing, self._planned] if existing else [self._planned],
            shoppers=self._planned.walks.typical_shoppers(),
            baskets=len(self._given.baskets),
            baskets_drawn=len(self._sample.baskets),
            drawing=floor_drawing.FloorDrawing(self._given),
            geometry=floor_drawing,
        )
