"""Each product's units a week, over all tables of sales."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from apsa_cli.domain.article import EVIDENCE_FIGURES
from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.dispersion import PEARSON_SUMS, dispersions
from apsa_cli.importing.launches import ChainEvents, days_on_sale, launches_and_stops, warn_of_launches_and_stops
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


def weekly_demand(tables: Sequence[Figures], recipe: Recipe, chain: ChainEvents | None) -> pd.DataFrame:
    """Return each product's `demand`, the EVIDENCE_FIGURES behind it, and whether its rows show that it `sold_none`.

    Rates of several periods add up, and their `weeks` are such that demand × weeks is still the units counted.
    A branch's own sales may be too few to show the launches and stops of its `chain`.
    """
    check_overlaps(tables, recipe)
    if (
        recipe.period
        and (any(f.period for f in tables) or not recipe.each)
        and not any(own and own.is_explicit for f in tables for own in (f.period, f.observed))
    ):
        warn(f"{option('period')} has no effect, since the files say what their sales cover")
    rates = [_rates(period, own, recipe, chain) for period, own in shared_periods(tables)]
    rows = pd.concat(rates or [pd.DataFrame(columns=["demand", "weeks"], dtype=float)])
    rows = rows.reindex(columns=["demand", "units_sold", *EVIDENCE_FIGURES, *PEARSON_SUMS])
    is_stated = rows.index.isin([name for own in tables if "weeks" in own.table for name in own.table.index])
    found = rows.assign(is_stated=is_stated) if rows.index.is_unique else _added(rows.assign(is_stated=is_stated))
    if returned := list(found.index[found["demand"] < 0]):
        warn(f"more of {some_names(returned)} came back than was sold, so its demand is 0")
    sold_none = (found["units_sold"] == 0) & found["demand"].notna() & ~found["is_stated"]
    return found[list(EVIDENCE_FIGURES)].assign(
        demand=found["demand"].clip(lower=0),
        weeks=found["weeks"].where(np.isfinite(found["weeks"]) & found["demand"].notna() & ~sold_none),
        dispersion=found["dispersion"].fillna(dispersions(found)),
        sold_none=sold_none,
    )


def counted_weeks(tables: Sequence[Figures], products: pd.Index, chain: ChainEvents | None = None) -> pd.Series:
    """Return the weeks in which each product could have sold, or NaN if they are not known or it has stopped."""
    weeks = []
    for period, own in shared_periods(tables):
        days = pd.Series(period.days, products)
        if chain:
            days = days_on_sale(chain.within(period, products), period).replace(np.inf, np.nan)
        weeks += [days.to_numpy() * _observed_share(figures) / DAYS_IN_A_WEEK for figures in own]
    return pd.Series(np.min(weeks, axis=0) if weeks else np.nan, products)


def _observed_share(figures: Figures) -> float:
    """Return the days of counting for each day of the table's period: 1, but 12 for a weekly mean over 12 weeks."""
    return figures.observed.days / figures.period.days if figures.observed and figures.period else np.nan


def _rates(period: Period, tables: Sequence[Figures], recipe: Recipe, chain: ChainEvents | None) -> pd.DataFrame:
    """Return the tables' sales for a week. The `weeks` of a product that has stopped selling are infinite."""
    rows = pd.concat([figures.table.assign(share=_observed_share(figures)) for figures in tables])
    numbers, distinct = pd.factorize(rows.index.to_numpy())
    names = pd.Index(distinct, dtype=object)
    sales = rows.groupby(numbers)  # Numbers are far quicker to group by than names.
    days: Array | float = period.days
    if period.clock:
        period.warn_of_gap(" and ".join(figures.export.source for figures in tables))
    if not recipe.whole_period and all(is_timed(figures, period) for figures in tables):
        events = launches_and_stops(sales.agg(SELLING_TIMES).set_axis(names), period, chain.branches if chain else 1)
        if chain:
            events = events.where(events.notna(), chain.within(period, names))
        warn_of_launches_and_stops(events, period)
        days = days_on_sale(events, period).to_numpy()
    rates = sales[list(rows.columns.intersection(["units", "units_sold", *PEARSON_SUMS]))].sum(min_count=1)
    is_counted = sales["share"].count() == sales.size()
    weeks = (sales["share"].min() * days / DAYS_IN_A_WEEK).where(is_counted)
    rates = rates.assign(demand=rates["units"] * DAYS_IN_A_WEEK / days, weeks=weeks)
    for column in rows.columns.intersection(EVIDENCE_FIGURES):  # A store's own figures do not hold for a sum.
        rates[column] = sales[column].first().where(sales.size() == 1)
    return rates.set_axis(names)


def _added(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the sum of each product's rates in several periods."""
    rate, weeks = rows["demand"].clip(lower=0), rows["weeks"]
    products = rows.assign(rate=rate, units=rate * weeks, is_counted=weeks.notna()).groupby(level=0, sort=False)
    sums = products[["demand", "units_sold", "rate", "units", *PEARSON_SUMS]].sum(min_count=1)
    weeks = (sums["units"] / sums["rate"]).where(sums["rate"] > 0, products["weeks"].max())
    stated = products[list(EVIDENCE_FIGURES)].first().where(products.size() == 1, axis=0)
    return sums.join(stated).assign(
        weeks=weeks.where(products["is_counted"].all()), is_stated=products["is_stated"].any()
    )


def is_timed(figures: Figures, shared: Period) -> bool:
    """Return whether the table's times of sale can be placed within the shared period.

    Weeks without a year may have been numbered anew, to run past New Year.
    """
    return "first_sold" in figures.table and figures.period is not None and {*figures.period.spans} <= {*shared.spans}


def check_overlaps(tables: Sequence[Figures], recipe: Recipe) -> None:
    if not recipe.add_up and (overlaps := list(_overlaps(tables, may_add_up=not recipe.each))):
        raise InputError(*overlaps)


def _overlaps(tables: Sequence[Figures], may_add_up: bool) -> Iterator[str]:
    """Yield a fault for two files that may hold the same sales, or two branches, which would be added up."""
    files = [(figures.export, coverage) for figures in tables for coverage in figures.coverages.values()]
    for (one, first), (other, second) in combinations(files, 2):
        are_distinct = one is other and one.has_distinct_parts
        follows = _follows(first, second, are_distinct) or _follows(second, first, are_distinct)
        if not (follows or first.branches.isdisjoint(second.branches) or first.products.isdisjoint(second.products)):
            lesser = one if second.period.clock and not first.period.clock else other
            fields = lesser.all("demand")[:1] * (one is not other)
            choices = ["give only one of them", *(f"add {lesser.mapping('ignore', p.header, True)}" for p in fields)]
            period = f", with {option('period', 'DAYS')} for all that they cover" * _are_undated(first, second)
            choices += [f"add {option('add_up')} for their sum{period}"] * may_add_up
            yield (
                f"{first.source} ({first.period}) and {second.source} ({second.period}) have sales of the same "
                f"products, perhaps at the same time; {', or '.join(choices)}"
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
