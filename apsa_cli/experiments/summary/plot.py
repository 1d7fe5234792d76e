"""A summary's plot: its rows along the axis, and a series for each of its columns."""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from apsa_cli.experiments.summary.cells import Cell, label_order
from apsa_cli.experiments.summary.query import Query, number_in
from apsa_cli.figures.plots import new_figure, save_figure, series_styles

_MOST_TICKS, _LONGEST_LABEL, _MOST_IN_LEGEND = 40, 30, 25
# Series stand this share of the least step apart in all, so that their whiskers do not hide each other.
_DODGE = 0.15


def save_plot(query: Query, cells: Sequence[Cell], folder: Path, name: str) -> None:
    rows = list(dict.fromkeys(cell.row for cell in cells))
    columns = sorted({cell.column for cell in cells}, key=label_order)
    numbers = [number for row in rows if len(row) == 1 and (number := number_in(row[0])) is not None]
    is_scale = len(set(numbers)) == len(rows) and query.rows != ["store"]
    places = dict(zip(rows, numbers if is_scale else range(len(rows)), strict=True))
    step = min((after - before for before, after in pairwise(places.values())), default=1)
    labels = [_short(row) for row in rows]
    with new_figure(7, 3.6) as figure:
        axes = figure.subplots()
        handles: list[Any] = []
        for index, (column, style) in enumerate(zip(columns, series_styles(), strict=False)):
            own = [cell for cell in cells if cell.column == column and cell.runs]
            shift = _DODGE * step * ((index + 0.5) / len(columns) - 0.5)
            handles.append(
                axes.errorbar(
                    [places[cell.row] + shift for cell in own],
                    [cell.estimate.mean for cell in own],
                    [cell.estimate.high - cell.estimate.mean if cell.interval else math.nan for cell in own],
                    linestyle="-" if is_scale else "",
                    capsize=3,
                    **style,
                )
            )
        every = -(-len(rows) // _MOST_TICKS)
        is_crowded = sum(map(len, labels)) > 2 * _MOST_TICKS
        axes.set_xticks(list(places.values())[::every], labels[::every], rotation=90 * is_crowded)
        axes.set(xlabel=", ".join(query.rows), ylabel=query.figure)
        axes.grid(axis="y", color="#e3e6ea")
        if query.columns and len(columns) <= _MOST_IN_LEGEND:
            figure.legend(
                handles, list(map(_short, columns)), title=", ".join(query.columns), loc="outside right upper"
            )
        save_figure(figure, folder, name)


def _short(label: Sequence[str]) -> str:
    text = ", ".join(label)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
