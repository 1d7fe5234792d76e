"""Each product's units a week, over all tables of sales."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import pandas as pd

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.domain.sales.limits import DAYS_IN_A_WEEK
from apsa_cli.importing.period import Period, pooled
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.summing.figures import Figures

_Dated = tuple[Figures, Period]


def weekly_demand(tables: Sequence[Figures], recipe: Recipe) -> pd.Series:
    """Tables that follow each other in time share one period, from the first day of all to the last."""
    sales = [(figures, figures.period) for figures in tables if figures.period]
    if not recipe.add_up and (overlaps := list(_overlaps(sales))):
        raise InputError(*overlaps)
    if recipe.period and not any(period.is_told for _, period in sales):
        warn(f"{option('period')} has no effect, since the files say what their sales cover")
    shared: dict[str, Period] = {}
    for clock in dict.fromkeys(period.clock for _, period in sales if period.clock):
        own = [(figures, period) for figures, period in sales if period.clock == clock]
        shared[clock] = pooled([period for _, period in own])
        shared[clock].warn_of_gap(" and ".join(figures.export.source for figures, _ in own))
    rates = [f.table["units"] * DAYS_IN_A_WEEK / shared.get(period.clock, period).days for f, period in sales]
    demand = pd.concat(rates).groupby(level=0, sort=False).sum(min_count=1) if rates else pd.Series(dtype=float)
    if returned := list(demand.index[demand < 0]):
        warn(f"more of {some_names(returned)} came back than was sold, so its demand is 0")
    return demand.clip(lower=0)


def _overlaps(sales: Sequence[_Dated]) -> Iterator[str]:
    """The same sales in two files, or two branches in a file each, would be added up."""
    selling = [(figures, period) for figures, period in sales if (figures.table["units"] > 0).any()]
    for (one, first), (other, second) in combinations(selling, 2):
        follow = first.clock == second.clock != "" and (first.end <= second.start or second.end <= first.start)
        sold = (figures.table.index[figures.table["units"] > 0] for figures in (one, other))
        if not follow and len(next(sold).intersection(next(sold))):
            lesser = (one if second.clock and not first.clock else other).export
            column = "".join(
                f" or add {lesser.mapping('ignore', pick.header, True)}," for pick in lesser.all("demand")[:1]
            )
            yield (
                f"{one.export.source} ({first}) and {other.export.source} ({second}) have sales of the same products, "
                f"perhaps at the same time; give only one of them,{column} or add {option('add_up')} for their sum"
                + f", with {option('period', 'DAYS')} for all that they cover"
                * (not first.clock and not second.clock)
            )
