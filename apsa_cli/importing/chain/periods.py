"""The period of each branch: the chain's, unless the branch opened or closed within it.

A small branch may just happen to sell nothing in the first days. So a silence at either end counts only if it is much
longer than the branch's other pauses, and is unlikely at a steady rate: by the hypergeometric chance that none of its
days with a sale falls there, or by the binomial chance that none of its buyers comes then.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import held_warnings, warn
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.demand import is_timed, shared_periods
from apsa_cli.importing.period import CALENDAR, Period, pooled
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.branch_lines import BranchLines
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.periods import timing_of

_CHANCE = 1e-3
_LEAST_DAYS, _TIMES_ITS_LONGEST_PAUSE = 3, 2  # A branch may be shut for the weekend.
# Buyers are not counted, so they are taken to be few. A line may be in grams.
_UNITS_OF_A_BUYER, _MOST_UNITS_OF_A_LINE = 5, 50


class Trading(NamedTuple):
    """When one branch has rows in one table, and about how many buyers. They are infinite for a stated period."""

    period: Period
    buyers: float


def trading_by_branch(lines: BranchLines, figures: Figures, recipe: Recipe) -> dict[int, Trading]:
    assert figures.sold is not None
    (timing, quantity), branches = figures.sold, np.unique(lines.branch).tolist()
    period, whole = timing.period, lines.selection.in_period
    in_period = lines if len(whole) == len(lines) else lines.of_rows(whole)
    if timing.rows is None and not timing.columns:
        if not lines.export.one(*TIMES):
            return dict.fromkeys(branches, Trading(period, np.inf))
        return {at: Trading(_own_period(in_period, at, recipe), np.inf) for at in branches}

    def totals(branch: Array, spans: Array, weights: Array | None = None) -> Array:
        width, height = len(period.spans) + 1, int(in_period.row_branch.max()) + 1
        cells = branch * np.int32(width) + spans + 1
        return np.bincount(cells, weights, height * width).reshape(height, width)[:, 1:]

    if timing.rows is None:
        by_column = (_capped(lines.numbers(field)) for field in timing.columns)
        units = np.transpose([np.bincount(lines.row_branch, own) for own in by_column])
        has_rows = np.maximum.accumulate(units > 0, 1) & np.maximum.accumulate(units[:, ::-1] > 0, 1)[:, ::-1]
    else:
        with held_warnings():
            spans = timing.rows if in_period is lines else timing_of(in_period, recipe).rows
        units = totals(lines.row_branch, timing.rows, _capped(quantity))
        has_rows = units > 0 if spans is None else totals(in_period.row_branch, spans) > 0
    buyers = (np.maximum(units / _UNITS_OF_A_BUYER, 1) * has_rows).sum(axis=1)
    own_spans = {at: tuple(period.spans[span] for span in np.flatnonzero(has_rows[at])) for at in branches}
    return {at: Trading(replace(period, spans=own or period.spans), buyers[at]) for at, own in own_spans.items()}


def _capped(units: Array) -> Array:
    return np.asarray(np.minimum(np.abs(np.nan_to_num(units)), _MOST_UNITS_OF_A_LINE))


def _own_period(lines: BranchLines, branch: int, recipe: Recipe) -> Period:
    own = lines.plain.of_rows(lines.frame.keep(lines.row_branch == branch))
    own.selection = own.selection._replace(in_period=own.frame)
    with held_warnings():
        return timing_of(own, recipe).period


def branch_periods(figures: Sequence[Figures], trading: Mapping[Figures, Trading]) -> dict[Figures, Period]:
    """Return one branch's period in each of the chain's tables in which it has this trading."""
    periods = {table: own.period for table, own in trading.items()}
    for chain, tables in shared_periods(figures):
        own = [table for table in tables if table in trading]
        # Weeks without a year are numbered anew when tables are pooled.
        if not (own and chain.clock and (chain.clock == CALENDAR or all(is_timed(table, chain) for table in tables))):
            continue
        period = pooled([periods[table] for table in own])
        if {*period.spans} <= {*chain.spans}:
            bounds = _bounds(period, sum(trading[table].buyers for table in own), chain)
            periods |= {table: replace(periods[table], bounds=bounds) for table in own}
    return periods


def _bounds(own: Period, buyers: float, chain: Period) -> tuple[float, ...]:
    """Return those ends of the chain's period at which the branch is taken to have been open."""
    starts, ends = (chain.days - chain.days_from(days) for days in np.array(sorted(set(own.spans))).T)
    pause, length = (starts[1:] - ends[:-1]).max(initial=0), (ends - starts).mean()
    others = np.maximum(chain.days - length * np.arange(len(starts)), length)

    def is_shut(days: float) -> bool:
        chance = min(np.prod(np.maximum(1 - days / others, 0)), (1 - days / chain.days) ** buyers)
        return days >= _LEAST_DAYS and days > _TIMES_ITS_LONGEST_PAUSE * pause and bool(chance < _CHANCE)

    has_opened, has_closed = is_shut(starts[0]), is_shut(chain.days - ends.max())
    if has_opened:
        warn(f"its sales start later than the chain's{own.day_name(own.start, ', on ')}, so its period starts then")
    if has_closed:
        warn(f"its sales end earlier than the chain's{own.day_name(own.end - 1, ', on ')}, so its period ends then")
    return (chain.start,) * (not has_opened) + (chain.end,) * (not has_closed)
