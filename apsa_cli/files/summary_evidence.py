"""How unlikely it is that a real row would agree, as this one does, with the sums, means or extremes of other rows.

Round figures, repeated figures and sorted lists all agree easily, so each column's own values set its odds.
"""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

Values = Sequence[float | None]
# A figure is rounded to the digits that it shows, and a sum of rounded figures drifts a little further.
_ROUGHEST, _DRIFT = 0.05, 1e-3
# A summary may hold a figure of another kind, such as a weighted mean, but seldom does.
_UNEXPLAINED_ODDS = 20.0
# Sums and means mix freely in one row. Any product is the least in something, so those count only one at a time.
_FAMILIES = [("sum", "mean", kind) for kind in ("least", "greatest", "median")] + [("count",), ("deviation",)]
# Where a few round figures recur, they go together in ways that no count shows, so they never settle it alone.
_ROUND_FIGURES_CHANCE = 1e-3
_DECIMALS = 6


class Evidence(NamedTuple):
    chance: float
    agreeing: int  # Columns.
    unexplained: int


def is_near(shown: float, true: float) -> bool:
    return abs(shown - true) <= _ROUGHEST * abs(shown) and abs(shown - true) <= _tolerance(shown)


def is_sum(shown: float, total: float) -> bool:
    return shown != 0 and (is_near(shown, total) or abs(shown - total) <= _DRIFT * abs(total))


def weigh(row: Values, others: Sequence[Values]) -> Evidence:
    columns = {
        at: _Column(value, [number for other in others if (number := other[at]) is not None])
        for at, value in enumerate(row)
        if value is not None
    }
    unexplained = sum(not column.kinds for column in columns.values())

    def evidence(family: tuple[str, ...]) -> Evidence:
        agreeing = {at: column for at, column in columns.items() if column.kinds.intersection(family)}
        tied = [at for at, column in agreeing.items() if column.ties]
        # Columns go together, as a pack's width and its least space do. A row that has all the ties shows that.
        together = sum(all(other[at] == row[at] for at in tied) for other in others) / len(others)
        chance = math.prod(agreeing[at].chance for at in tied)
        chance = max(chance, together * min((agreeing[at].chance_of_any_tie for at in tied), default=1.0))
        chance *= math.prod(column.chance for column in agreeing.values() if not column.ties)
        telling = [column for column in agreeing.values() if not column.ties or column.chance_of_any_tie <= 0.5]
        if len(telling) < 2 and not any(column.ties or "sum" in column.kinds for column in telling):
            chance = max(chance, _ROUND_FIGURES_CHANCE)
        astray = sum(at not in agreeing and "constant" not in column.kinds for at, column in columns.items())
        return Evidence(chance * _UNEXPLAINED_ODDS**astray, len(agreeing), unexplained)

    return min(map(evidence, [("sum", "mean")] if unexplained else _FAMILIES))


def _tolerance(shown: float) -> float:
    last_digit = 1.0 if shown.is_integer() else 10.0 ** int(Decimal(repr(shown)).as_tuple().exponent)
    return min(0.501 * last_digit, _ROUGHEST * abs(shown)) + 1e-12 * abs(shown)


class _Column:
    """`kinds` are the statistics that the value equals, and `chance` is how likely a real row is to hit on it."""

    def __init__(self, value: float, values: list[float]) -> None:
        self.kinds = _statistics_equal_to(value, values) if values else set()
        self.ties, self.chance, self.chance_of_any_tie = values.count(value), 1.0, 1.0
        if not self.kinds:
            return
        count, lone = len(values), sum(times == 1 for times in Counter(values).values())
        step = math.gcd(*(round(number * 10**_DECIMALS) for number in {value, *values})) / 10**_DECIMALS
        span = (max(value, *values) - min(value, *values)) or 1.0
        if self.ties:
            self.chance_of_any_tie = min(1.0, max(1 - lone / count, count * step / span, 0.01))
            is_sorted = values in (sorted(values), sorted(values, reverse=True))
            self.chance = self.chance_of_any_tie * (1.0 if is_sorted else self.ties / count)
        else:
            self.chance = (lone + 0.5) / (count + 1) * min(1.0, max(step, 2 * _tolerance(value)) / span)


def _statistics_equal_to(value: float, values: list[float]) -> set[str]:
    count, total = len(values), math.fsum(values)
    kinds = {"count"} if value == count > 2 else set()
    if count > 1 and is_sum(value, total) and value not in values:
        kinds.add("sum")
    if min(values) == max(values):
        return kinds | ({"constant"} if value in (values[0], 0) else set())
    squares = math.fsum((other - total / count) ** 2 for other in values)
    figures = [("mean", total / count), ("median", statistics.median(values))]
    figures += (("deviation", math.sqrt(squares / size)) for size in (count, count - 1))
    kinds |= {kind for kind, figure in figures if is_near(value, figure)}
    extremes = {"least": min(values), "greatest": max(values)}
    return kinds | {
        kind for kind, figure in extremes.items() if value == figure or (is_near(value, figure) and value not in values)
    }
