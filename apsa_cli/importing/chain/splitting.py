"""Divides what the chain's tables say among its branches."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import compress

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import warn
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.chain.periods import branch_periods, trading_by_branch
from apsa_cli.importing.demand import is_timed, shared_periods
from apsa_cli.importing.export import BY_NAME, Export
from apsa_cli.importing.labels import labels_of
from apsa_cli.importing.launches import EVENTS, ChainEvents, launches_and_stops
from apsa_cli.importing.products import merged
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.shelves import name_key
from apsa_cli.importing.summing.branch_lines import BranchLines
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.history import SELLING_TIMES, selling_times
from apsa_cli.importing.summing.lines import Lines


class ChainTables:
    """The chain's tables, from which those of each of its `count` branches are taken by the branch's number.

    Rows with a blank branch have the number `count`. In a list of products they serve each branch that has no row for
    that product, and in a list of shelves or a layout each branch that has no such rows at all.
    """

    def __init__(self, tables: Sequence[Lines], figures: Sequence[Figures], count: int, recipe: Recipe) -> None:
        self._figures, self._count, self._recipe = figures, count, recipe
        self._lines = {lines.export: lines for lines in tables}
        divided = {lines.export: lines for lines in tables if isinstance(lines, BranchLines)}
        self._trading = {f: trading_by_branch(divided[f.export], f, recipe) for f in figures if f.period}
        self._with_shelves = [lines for lines in tables if lines.export.is_shelves or lines.export.has_layout]
        self._with_own_rows = {
            (export.has_layout, branch)
            for export, lines in divided.items()
            if lines in self._with_shelves
            for branch in np.unique(lines.row_branch).tolist()
        }

    def _serving(self, branch: int, export: Export) -> list[int]:
        """Return the numbers of the table's rows that serve this branch, its own first."""
        if export.has_sales:
            return [branch]
        has_column = export.branch and export.branch.meaning != BY_NAME  # A file without a branch serves all.
        has_own = (export.is_shelves or export.has_layout) and (export.has_layout, branch) in self._with_own_rows
        return [branch] if has_column and has_own else [branch, self._count]

    def shelves_of(self, branch: int) -> list[Lines]:
        """Return the branch's lists of shelves and layouts. Its own version of a planogram replaces the common one."""
        found: list[tuple[Lines, Array]] = []  # Each table, with which of its rows are the branch's own.
        for lines in self._with_shelves:
            if not isinstance(lines, BranchLines):
                found.append((lines, np.zeros(len(lines), bool)))
            elif (rows := np.isin(lines.row_branch, self._serving(branch, lines.export))).any():
                found.append((lines.plain.of_rows(lines.frame.keep(rows)), lines.row_branch[rows] == branch))
        if len({bool(flag) for _, is_own in found for flag in np.unique(is_own)}) < 2:
            return [lines for lines, _ in found]
        subjects = {lines: _subjects(lines) for lines, _ in found}
        own = {subject for lines, is_own in found for subject in compress(subjects[lines], is_own)}
        kept = []
        for lines, is_own in found:
            is_replaced = ~is_own & np.array([subject in own for subject in subjects[lines]], bool)
            if is_replaced.any():
                warn(f"{lines.export.source}: is not used for the shelves that the branch's own file has too")
            kept += [lines.of_rows(lines.frame.keep(~is_replaced))] * (not is_replaced.all())
        return kept

    def figures_of(self, branch: int) -> list[Figures]:
        periods = branch_periods(self._figures, {f: own[branch] for f, own in self._trading.items() if branch in own})
        found = []
        for figures in self._figures:
            table = self._table_of(figures, branch) if figures.export.branch else figures.table
            if len(table):
                period = periods.get(figures)
                observed = period if figures.observed is figures.period else figures.observed
                found.append(replace(figures, table=table, period=period, observed=observed, coverages={}))
        return found

    def _table_of(self, figures: Figures, branch: int) -> pd.DataFrame:
        branches = self._lines[figures.export].branch
        spans = (np.searchsorted(branches, [own, own + 1]) for own in self._serving(branch, figures.export))
        tables = [merged(figures.table.iloc[start:end]) for start, end in spans if start < end]
        return reduce(pd.DataFrame.combine_first, tables) if tables else figures.table.iloc[:0]

    def launches_and_stops(self, renamed: Mapping[str, Mapping[str, str]]) -> ChainEvents:
        """Return the launches and stops that the whole chain's sales show, if those have times."""
        groups = shared_periods(self._figures)
        if self._recipe.whole_period or len(groups) != 1 or not all(is_timed(f, groups[0][0]) for f in groups[0][1]):
            return ChainEvents(pd.DataFrame(columns=EVENTS, dtype=float), self._count)
        times = pd.concat(
            selling_times(self._lines[figures.export].plain, *figures.sold).rename(renamed[figures.export.source])
            for figures in groups[0][1]
            if figures.sold
        )
        times = times.groupby(level=0, sort=False).agg(SELLING_TIMES)
        return ChainEvents(launches_and_stops(times, groups[0][0]).dropna(how="all"), self._count)


def _subjects(lines: Lines) -> list[tuple[bool, tuple[str, ...]]]:
    """Return what each row is about: a layout or else a list of shelves, and its planogram or else its shelf."""
    names = [(own.cells["planogram"],) if "planogram" in own.cells else own.name for own in labels_of(lines)]
    keys = {name: name_key(name) for name in set(names)}
    return [(lines.export.has_layout, keys[name]) for name in names]
