"""What a plan gains over today, and how sure that is."""

from dataclasses import dataclass

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.estimation.estimate import as_estimated, posterior_of
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


@dataclass(frozen=True)
class Gain:
    """`total` holds `from_new_products`, which is the profit of those that are not on the shelves today.

    The next two are `total` again, with the same plan scored at another elasticity. `without_new_products` is the
    least of the three if the new products add nothing, because they do not sell or only take sales from others.

    Where shelves can run empty, `from_fewer_empty_shelves` is the part of `total` that comes from today's products
    losing a smaller share of their sales. It is below 0 if they lose a greater share.

    Where the demand is estimated from counts of sales, `low` and `high` are a 90% interval for `total`. It allows for
    the noise in those counts, and takes the rest of the model as true.
    """

    total: float
    from_new_products: float
    at_half_elasticity: float
    at_double_elasticity: float
    without_new_products: float | None = None
    from_fewer_empty_shelves: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def range(self) -> tuple[float, float]:
        figures = self.total, self.at_half_elasticity, self.at_double_elasticity
        lows, highs = (
            [figure for figure in (*figures, *more) if figure is not None]
            for more in ((self.without_new_products, self.low), (self.high,))
        )
        return min(lows), max(highs)


def gain_of(recorded: Store, plan: Plan, settings: Settings) -> Gain:
    """Return the plan's gain in a store whose demand is still as recorded."""
    store = as_estimated(recorded, settings)
    today, rows = Today(store), rows_of(store, plan)
    demand = Demand(store, today, settings)
    before = demand.own_profits(today.rows)
    planned, half, double = (demand.own_profits(rows, factor) for factor in (1, 0.5, 2))

    def gain(profits: dict[str, float], over: dict[str, float] = before) -> float:
        more = sum(demand.after_substitution(profits).values()) - sum(demand.after_substitution(over).values())
        return more if abs(more) > 1e-9 * sum(map(abs, before.values())) else 0.0  # Less is the lengths' rounding.

    of_today = {name: profit for name, profit in planned.items() if name in before}
    # Rounding must not show as a change in the profit of today's products.
    new = gain(planned, over=of_today) if gain(of_today) else gain(planned)
    # A new product that loses money still does.
    least = min(
        gain({name: profit for name, profit in profits.items() if name in before or profit < 0})
        for profits in (planned, half, double)
    )
    fuller = gain(planned, over=demand.own_profits(rows, as_available_as_today=True)) if demand.refills else None
    interval: tuple[float, ...] = ()
    if posterior := posterior_of(recorded, settings):
        from apsa_cli.domain.sales.estimation.interval import gain_interval

        interval = gain_interval(posterior, store, today, rows, settings)
    return Gain(gain(planned), new, gain(half), gain(double), least, fuller, *interval)
