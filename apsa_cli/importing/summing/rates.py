"""Tells a column that counts the units of a known time from one that holds an average rate."""

import re
from contextlib import suppress

import numpy as np

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.export import Export
from apsa_cli.importing.period import Period
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.headings import qualifiers_in
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.periods import ASSUMED, Timing
from apsa_cli.importing.summing.titles import titled_period

_PER = re.compile(r"(?<![a-z])(per|pro|je|par|por)(?![a-z])|/", re.IGNORECASE)
# A count has fractions only for weighed goods. A mean of two or more counts has them in half its rows or more.
_MOST_FRACTIONS = 0.25


def observed_period(export: Export, timing: Timing, quantity: Array, recipe: Recipe) -> Period | None:
    """Return the period in which the units were counted, if it is known.

    That of a rate, such as a mean for a week, is not the rate's own, and only `--period` or a title gives it.
    """
    demand = export.one("demand")
    qualifiers = qualifiers_in(demand.header) | demand.qualifiers if demand else {}
    if timing.period.basis == ASSUMED or (export.one(*TIMES) and timing.rows is None):
        return None
    if demand and demand.header == "demand" and timing.period.is_explicit and timing.period.days == DAYS_IN_A_WEEK:
        return None  # It is a store's own rate.
    if not demand or demand.covers or export.one(*TIMES) or "period" not in demand.qualifiers:
        return None if "average" in qualifiers else timing.period
    names_its_time = "recent" in qualifiers or any(map(str.isdigit, demand.header))
    has_fractions = (quantity % 1 != 0).sum() > _MOST_FRACTIONS * np.count_nonzero(quantity)
    is_named_a_rate = export.is_psa or "average" in qualifiers or _PER.search(demand.header)
    if not (is_named_a_rate or (has_fractions and not names_its_time)):
        return timing.period
    if recipe.period:
        return Period(((0, recipe.period),), is_explicit=True)
    with suppress(InputError):  # The demand does not depend on how the title's dates are read.
        return titled_period(export, recipe.dates)
    return None
