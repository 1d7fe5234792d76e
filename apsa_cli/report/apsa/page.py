"""report.html: one file that needs no network."""

from itertools import accumulate

from markupsafe import Markup

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import DEFAULT_FIXTURE, Store
from apsa_cli.figures.shelf_map import Block, blocks_by_shelf
from apsa_cli.report.apsa.assortment import group_names, group_shares
from apsa_cli.report.apsa.convergence import gap_svg
from apsa_cli.report.apsa.left_out import LeftOut, left_out
from apsa_cli.report.templating import render

# Steps of the golden angle keep any number of groups' hues far apart.
_FIRST_HUE, _HUE_STEP = 42, 137.5


def report(store: Store, result: Result, today: Plan | None) -> "ApsaReport":
    return ApsaReport(store, result, today, left_out(store, result))


class ApsaReport:
    def __init__(self, store: Store, result: Result, today: Plan | None, left_out: list[LeftOut]) -> None:
        self._store, self._result, self._today, self._left_out = store, result, today, left_out

    def sheets(self) -> dict[str, list[tuple[object, ...]]]:
        missing = ((product.name, product.group, product.potential, why) for product, why in self._left_out)
        return {"left_out": [("product", "group", "potential", "reason"), *missing]}

    def drawings(self) -> dict[str, str]:
        return {}

    def html(self) -> str:
        return render("apsa", **self._values(), convergence=Markup(gap_svg(self._result.trace)))

    def _values(self) -> dict[str, object]:
        """Return the values of the template, which another model's page may extend."""
        store, result = self._store, self._result
        planned = blocks_by_shelf(store, result.plan)
        existing = {} if self._today is None else blocks_by_shelf(store, self._today)
        capacities = [shelf.capacity for shelf in store.shelves]
        shares = group_shares(store, result)
        return {
            "store": store,
            "result": result,
            "planned": planned,
            "existing": existing,
            "shelves_today": {},  # By name, where today's traffic is not the plan's.
            "longest": max([row[-1].end for row in existing.values() if row] + capacities),
            "segment_starts": {
                shelf.name: list(accumulate((own.capacity for own in shelf.segments), initial=0))
                for shelf in store.shelves
            },
            "has_fixtures": any(shelf.fixture != DEFAULT_FIXTURE for shelf in store.shelves),
            "space_used": 100 * sum(placed.space for placed in result.plan.placements) / sum(capacities),
            "changes": {change.product: change for change in result.changes},
            "changed_shelves": {name for name, row in existing.items() if _lengths(row) != _lengths(planned[name])}
            | {change.to_shelf for change in result.changes},
            "left_out": self._left_out,
            "groups": group_names(store),
            "shares": shares,
            "largest_share": max(max(share.space, share.profit, 1) for share in shares),
            "colours": {share.group: _colour(rank) for rank, share in enumerate(shares)},
        }


def _colour(rank: int) -> str:
    """Return a group's colour. Hues come round again every five groups or so, and then differ in lightness."""
    return f"--hue:{round(_FIRST_HUE + _HUE_STEP * rank) % 360};--light:{(87, 76, 93)[rank // 5 % 3]}%"


def _lengths(row: list[Block]) -> list[tuple[str, float]]:
    return sorted((block.product.name, round(block.length, 6)) for block in row)
