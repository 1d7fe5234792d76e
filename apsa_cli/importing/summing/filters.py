"""Keeps the rows that `--where` wants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import did_you_mean, option, some_names, warn
from apsa_cli.files.reading.cells import is_number
from apsa_cli.files.reading.columns import Frame
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.conditions import USE_AN_OPERATOR
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.comparisons import having, meeting
from apsa_cli.importing.summing.left_out import leave_out, warn_of_rows

MOST_VALUES_SHOWN = 8


class Selection(NamedTuple):
    wanted: Frame
    in_period: Frame  # All rows of the wanted branches and days, which give the period.
    other_days: Frame  # The rows of the days that are not wanted.


def filtered(export: Export, frame: Frame, dates: str | None) -> Selection:
    wanted, in_period, in_time = (np.ones(len(frame), bool) for _ in range(3))
    times, branches = _time_columns(export), {field.index for field in export.all("branch")}
    for at, conditions in export.filters.items():
        rows = meeting(export, frame.columns[at], conditions, dates)
        if export.branch and at == export.branch.index:  # A row without a branch serves all.
            rows = rows | ~frame.columns[at].filled
        wanted &= rows
        if at in times | branches:
            in_period &= rows
            in_time &= rows | (at in branches)
            blank = ~frame.columns[at].filled & ~rows
            warn_of_rows(export, frame, blank, f'left out, since it has no "{export.table.headers[at]}"')
    kept = leave_out(export, frame, ~wanted, f"not wanted by {option('where')}")
    return Selection(kept, kept if (wanted == in_period).all() else frame.keep(in_period), frame.keep(~in_time))


def _time_columns(export: Export) -> set[int]:
    """Return the positions of the columns that say when.

    `Week>=10` shortens the period, even where another column gives the dates.
    """
    times = {field.index for field in export.all(*TIMES)}
    for at, conditions in export.filters.items() if times else ():
        heading = heading_of(export.table.headers[at])
        is_dated = any(day_readings(condition.value) and not is_number(condition.value) for condition in conditions)
        if is_dated or (heading and heading.meaning in ("date", "week", "month", "year", "period")):
            times.add(at)
    return times


def unmatched_values(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Iterator[str]:
    """Yield a fault for each value of `--where` that no row has.

    Next month's file may lack a value that is to be left out, so that is only refused if it looks mistyped.
    """
    for condition in recipe.where:
        columns = [
            (export, frame.columns[at])
            for export, frame in zip(exports, frames, strict=True)
            for at, conditions in export.filters.items()
            if condition in conditions
        ]
        if not (condition.value or condition.is_range) or any(
            having(export, column, condition, recipe.dates).any() for export, column in columns
        ):
            continue
        texts = sorted({text for _, column in columns for text in column.texts})
        said, there = flag("where", str(condition)), some_names(texts, MOST_VALUES_SHOWN) or "nothing"
        fault = f"{said}: no row has {'such a' if condition.is_range else 'that'} value; the column holds {there}"
        if condition.stray_operator:
            yield f"{said}: {condition.stray_operator} is no operator; {USE_AN_OPERATOR}"
        elif condition.operator != "!=" or (condition.value.isalpha() and did_you_mean(condition.value, texts)):
            yield fault
        elif columns:
            warn(fault)


@dataclass(frozen=True)
class Unwanted:
    """The products that a filter on a trait, such as their department, leaves out of every table."""

    names: set[str]
    keys: set[str]
    kept: set[str]

    def __contains__(self, name: object) -> bool:
        return name in self.names or (bool(self.keys) and name not in self.kept and code_key(str(name)) in self.keys)


def unwanted_products(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Unwanted:
    names = {code for export in exports for code in export.excluded}
    all_kept: set[str] = set()
    for header in dict.fromkeys(condition.header for condition in recipe.where):
        dropped: set[str] = set()
        kept: set[str] = set()
        for export, frame in zip(exports, frames, strict=True):
            circumstances = {field.index for field in export.all("branch", "kind", "void")} | _time_columns(export)
            codes = [
                frame.columns[field.index]
                for field in export.all("product", "other_code")
                if field.role == "product" or field.meaning != "id"
            ]
            for at, conditions in export.filters.items():
                if at not in circumstances and any(condition.header == header for condition in conditions):
                    rows = meeting(export, frame.columns[at], conditions, recipe.dates)
                    kept.update(text for column in codes for text in column.take(rows).texts)
                    dropped.update(text for column in codes for text in column.take(~rows).texts)
        names, all_kept = names | (dropped - kept), all_kept | kept
    return Unwanted(names, set(map(code_key, names)), all_kept)
