"""Each product's units a week, over all tables of sales."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import pandas as pd

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.importing.launches import days_on_sale
from apsa_cli.importing.period import Period, pooled
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.history import SELLING_TIMES, Coverage


def shared_periods(tables: Sequence[Figures]) -> list[tuple[Period, list[Figures]]]:
    """Group the tables by their period.

    Tables that follow each other in time share one period, from the first day of all to the last.
    """
    groups: dict[object, list[tuple[Period, Figures]]] = {}
    for figures in tables:
        if period := figures.period:
            groups.setdefault(period.clock or period.days, []).append((period, figures))
    return [(pooled([period for period, _ in own]), [figures for _, figures in own]) for own in groups.values()]


def weekly_demand(tables: Sequence[Figures], recipe: Recipe) -> pd.Series:
    if not recipe.add_up and (overlaps := list(_overlaps(tables))):
        raise InputError(*overlaps)
    if recipe.period and not any(figures.period and figures.period.is_explicit for figures in tables):
        warn(f"{option('period')} has no effect, since the files say what their sales cover")
    rates = []
    for period, own in shared_periods(tables):
        sales = pd.concat([figures.table for figures in own]).groupby(level=0, sort=False)
        units, days = sales["units"].sum(min_count=1), period.days
        if period.clock:
            period.warn_of_gap(" and ".join(figures.export.source for figures in own))
        if not recipe.whole_period and all(_is_timed(figures, period) for figures in own):
            days = days_on_sale(sales.agg(SELLING_TIMES), period)
        rates.append(units * DAYS_IN_A_WEEK / days)
    demand = pd.concat(rates).groupby(level=0, sort=False).sum(min_count=1) if rates else pd.Series(dtype=float)
    if returned := list(demand.index[demand < 0]):
        warn(f"more of {some_names(returned)} came back than was sold, so its demand is 0")
    return demand.clip(lower=0)


def _is_timed(figures: Figures, shared: Period) -> bool:
    """Return whether the table's times of sale can be placed within the shared period.

    Weeks without a year may have been numbered anew, to run past New Year.
    """
    return "first_sold" in figures.table and figures.period is not None and {*figures.period.spans} <= {*shared.spans}


def _overlaps(tables: Sequence[Figures]) -> Iterator[str]:
    """Yield a fault for two files that may hold the same sales, or two branches, which would be added up."""
    files = [(figures.export, coverage) for figures in tables for coverage in figures.coverages.values()]
    for (one, first), (other, second) in combinations(files, 2):
        are_distinct = one is other and one.has_distinct_parts
        follows = _follows(first, second, are_distinct) or _follows(second, first, are_distinct)
        if not (follows or first.products.isdisjoint(second.products)):
            lesser = one if second.period.clock and not first.period.clock else other
            fields = lesser.all("demand")[:1] * (one is not other)
            column = "".join(f" or add {lesser.mapping('ignore', field.header, True)}," for field in fields)
            yield (
                f"{first.source} ({first.period}) and {second.source} ({second.period}) have sales of the same "
                f"products, perhaps at the same time; give only one of them,{column} or add {option('add_up')} for "
                "their sum" + f", with {option('period', 'DAYS')} for all that they cover" * _are_undated(first, second)
            )


def _are_undated(*files: Coverage) -> bool:
    return not any(file.period.clock or file.period.is_explicit for file in files)


def _follows(earlier: Coverage, later: Coverage, are_distinct: bool) -> bool:
    """Return whether the later file goes on where the earlier one ends.

    An export may be cut in the middle of a day. Two exports that both have the whole day repeat its lines.
    """
    first, second = earlier.period, later.period
    if not first.clock or first.clock != second.clock:
        return False
    shares_one_day = first.end == second.start + 1 and max(first.days, second.days) > 1
    differ = bool(earlier.last_day - later.first_day and later.first_day - earlier.last_day)
    return first.end <= second.start or (shares_one_day and (are_distinct or differ))
