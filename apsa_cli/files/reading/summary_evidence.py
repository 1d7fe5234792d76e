"""How unlikely it is that a real row would agree, as this one does, with the sums, means or extremes of other rows.

Round figures, repeated figures and sorted lists all agree easily, so each column's own values set its odds.
"""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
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
_FEW_FIGURES, _ROUND_FIGURES_CHANCE = 20, 1e-3
# A correlation, and the rows that it takes to show one. Fewer must be in proportion.
_TOGETHER, _FEWEST_PAIRS = 0.95, 5
# Values crowd around their mean, so their density is counted within this many roundings of it.
_NEIGHBOURHOOD = 10
_DECIMALS = 6


class Evidence(NamedTuple):
    chance: float
    agreeing: int  # Columns.
    unexplained: int
    has_sum: bool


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
        apart = _independent(agreeing, others)
        tied = [at for at, column in apart.items() if column.ties]
        # Round figures come in sets. Another row with all the same ties shows that.
        together = sum(all(other[at] == row[at] for at in tied) for other in others) / len(others)
        chance = math.prod(agreeing[at].chance for at in tied)
        chance = max(chance, together * min((agreeing[at].chance_of_any_tie for at in tied), default=1.0))
        chance *= math.prod(column.chance for column in apart.values() if not column.ties)
        telling = [column for column in apart.values() if not column.is_routine]
        if len(telling) < 2 and not any(column.ties or "sum" in column.kinds for column in telling):
            chance = max(chance, _ROUND_FIGURES_CHANCE)
        has_sum = any("sum" in column.kinds for column in agreeing.values())
        astray = sum(at not in agreeing and "constant" not in column.kinds for at, column in columns.items())
        return Evidence(chance * _UNEXPLAINED_ODDS**astray, len(agreeing), unexplained, has_sum)

    return min(map(evidence, [("sum", "mean")] if unexplained else _FAMILIES))


def _independent(columns: dict[int, "_Column"], rows: Sequence[Values]) -> dict[int, "_Column"]:
    """Of columns that rise and fall together, as a pack's width and its least space do, only the most telling."""

    def go_together(one: int, other: int) -> bool:
        pairs = [(a, b) for row in rows if (a := row[one]) is not None and (b := row[other]) is not None]
        if len(pairs) < _FEWEST_PAIRS:
            return len(set(pairs)) > 1 and all(math.isclose(a * pairs[0][1], b * pairs[0][0]) for a, b in pairs)
        with suppress(statistics.StatisticsError):  # A constant column goes with none.
            return abs(statistics.correlation(*zip(*pairs, strict=True))) > _TOGETHER
        return False

    kept: dict[int, _Column] = {}
    for at in sorted(columns, key=lambda at: columns[at].chance):
        if not any(go_together(at, other) for other in kept):
            kept[at] = columns[at]
    return kept


def _tolerance(shown: float) -> float:
    last_digit = 1.0 if shown.is_integer() else 10.0 ** int(Decimal(repr(shown)).as_tuple().exponent)
    return min(0.501 * last_digit, _ROUGHEST * abs(shown)) + 1e-12 * abs(shown)


class _Column:
    """`kinds` are the statistics that the value equals, and `chance` is how likely a real row is to hit on it."""

    def __init__(self, value: float, values: list[float]) -> None:
        self.kinds = _statistics_equal_to(value, values) if values else set()
        self.ties, self.chance, self.chance_of_any_tie = values.count(value), 1.0, 1.0
        self.is_routine = False  # A tie among a few figures that recur.
        if not self.kinds:
            return
        count, lone = len(values), sum(times == 1 for times in Counter(values).values())
        step = math.gcd(*(round(number * 10**_DECIMALS) for number in {value, *values})) / 10**_DECIMALS
        span = (max(value, *values) - min(value, *values)) or 1.0
        if self.ties:
            self.chance_of_any_tie = min(1.0, max(1 - lone / count, count * step / span, 0.01))
            self.is_routine = self.chance_of_any_tie > 0.5 and len(set(values)) <= _FEW_FIGURES
            is_sorted = values in (sorted(values), sorted(values, reverse=True))
            self.chance = self.chance_of_any_tie * (1.0 if is_sorted else self.ties / count)
        else:
            width = max(step, 2 * _tolerance(value))
            neighbours = sum(abs(other - value) <= _NEIGHBOURHOOD * width for other in values)
            density = max(width / span, neighbours / count / (2 * _NEIGHBOURHOOD))
            self.chance = (lone + 0.5) / (count + 1) * min(1.0, density)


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
