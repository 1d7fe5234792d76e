"""What a plan gains over today, and how sure that is."""

from dataclasses import dataclass

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.score import profits_of
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


@dataclass(frozen=True)
class Gain:
    """`total` holds `from_new_products`, which is the profit of those that are not on the shelves today.

    The next two are `total` again, with the same plan scored at another elasticity. `without_new_products` is the
    least of the three if the new products add nothing, because they do not sell or only take sales from others.
    """

    total: float
    from_new_products: float
    at_half_elasticity: float
    at_double_elasticity: float
    without_new_products: float | None = None

    @property
    def range(self) -> tuple[float, float]:
        figures = self.total, self.at_half_elasticity, self.at_double_elasticity
        least = self.total if self.without_new_products is None else self.without_new_products
        return min(least, *figures), max(figures)


def gain_of(store: Store, plan: Plan, settings: Settings) -> Gain:
    today, rows = Today(store), rows_of(store, plan)
    before = profits_of(store, today, today.rows, settings)
    planned, half, double = (profits_of(store, today, rows, settings, factor) for factor in (1, 0.5, 2))

    def over_today(profits: dict[str, float]) -> float:
        gain = sum(profits.values()) - sum(before.values())
        return gain if abs(gain) > 1e-9 * sum(map(abs, before.values())) else 0.0  # Less is the lengths' rounding.

    new = sum((profit for name, profit in planned.items() if name not in before), 0.0)
    if not over_today({name: profit for name, profit in planned.items() if name in before}):
        new = over_today(planned)  # Or rounding would show as a change in the profit of today's products.
    # A new product that loses money still does.
    least = min(
        over_today({name: profit for name, profit in profits.items() if name in before or profit < 0})
        for profits in (planned, half, double)
    )
    return Gain(over_today(planned), new, over_today(half), over_today(double), least)
