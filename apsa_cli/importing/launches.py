"""Finds the products that were launched, or that stopped selling, within the period.

A product that sells at a steady rate has each of its n days with a sale anywhere among the shop's trading days. The
chance that all n fall in a given share s of those days is then sⁿ. Where that is tiny, it did not sell throughout.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.importing.period import Period

EVENTS = ["launched", "stopped"]
_CHANCE = 1e-4
_FEWEST_SELLING_DAYS = 4
# A shorter time without sales may be an empty shelf. Taking a product for stopped does more harm, so it takes longer.
_DAYS_BEFORE_A_LAUNCH, _DAYS_AFTER_A_STOP = 14, 21
# A product that sells in bursts has long pauses of its own.
_TIMES_ITS_LONGEST_PAUSE = 2
_MOST_NAMED = 10


class ChainEvents(NamedTuple):
    """The launches and stops that a whole chain's sales show, and the number of its branches."""

    days: pd.DataFrame
    branches: int

    def within(self, period: Period, products: pd.Index) -> pd.DataFrame:
        """Return those of these products that lie well within one branch's period."""
        days = self.days
        since_launch, since_stop = (period.days_from(days[column].to_numpy()) for column in EVENTS)
        is_new, has_stopped = period.days - since_launch >= _DAYS_BEFORE_A_LAUNCH, since_stop >= _DAYS_AFTER_A_STOP
        return days.where(np.transpose([is_new, has_stopped])).set_axis(days.index.astype(object)).reindex(products)


def launches_and_stops(times: pd.DataFrame, period: Period, branches: int = 1) -> pd.DataFrame:
    """Return the day on which each product was `launched` and on which it `stopped`, or NaN.

    Among many `branches`, one will have a long silence by chance, so the limit is divided by their number (Bonferroni).
    """
    first, last, count = times["first_sold"], times["last_sold"], times["selling_days"]
    before, until = (pd.Series(period.trading_days_before(day.to_numpy()), times.index) for day in (first, last))
    total = period.trading_days_before(np.array([period.end]))[0]
    least_pause = (_TIMES_ITS_LONGEST_PAUSE * times["longest_pause"]).where(count >= _FEWEST_SELLING_DAYS)
    since_first, since_last = (pd.Series(period.days_from(day.to_numpy()), times.index) for day in (first, last))
    # The first sale opens the time in which the others are counted.
    has_stopped = ((until - before) / (total - before)) ** (count - 1) < _CHANCE / branches
    has_stopped &= since_last >= least_pause.clip(lower=_DAYS_AFTER_A_STOP)
    is_new = (1 - before / total) ** count < _CHANCE / branches
    is_new &= (period.days - since_first >= least_pause.clip(lower=_DAYS_BEFORE_A_LAUNCH)) & ~has_stopped
    return pd.DataFrame({"launched": first.where(is_new), "stopped": last.where(has_stopped)})


def days_on_sale(events: pd.DataFrame, period: Period) -> pd.Series:
    """Return the days to divide each product's units by, given its launch or stop.

    They are infinite for one that has stopped selling, so that it has no demand.
    """
    days = pd.Series(period.days_from(events["launched"].to_numpy()), events.index)
    return days.clip(lower=0).fillna(period.days).mask(events["stopped"].notna(), np.inf)


def warn_of_launches_and_stops(events: pd.DataFrame, period: Period) -> None:
    advice = f"to average over the whole period instead, add {option('whole_period')}"
    if len(launched := events["launched"][events["stopped"].isna()].dropna()):
        since = period.day_name(launched.iloc[0], " on ") * (len(launched) == 1)
        warn(
            f"{some_names(list(launched.index), _MOST_NAMED)} was launched{since or ' within the period'}, by its "
            f"first sale, so its demand is for the time since then; {advice}"
        )
    if len(stopped := events["stopped"].dropna()):
        since = period.day_name(stopped.iloc[0] - 1, " after ") * (len(stopped) == 1)
        warn(
            f"{some_names(list(stopped.index), _MOST_NAMED)} stopped selling{since}, so its demand is 0 and a plan "
            f"leaves it out; {advice}"
        )
