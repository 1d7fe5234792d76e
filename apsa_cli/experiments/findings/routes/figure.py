"""Profit against the mean walk, with a panel for each floor and list share."""

from collections.abc import Iterable, Sequence
from itertools import cycle, pairwise
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.findings.routes.cases import APSA, Case, Scores
from apsa_cli.experiments.statistics import CONFIDENCE, Estimate, mean_of
from apsa_cli.experiments.typeset.document import Picture
from apsa_cli.experiments.typeset.labels import as_heading
from apsa_cli.figures.plots import BLUE, GREEN, ORANGE, PURPLE, RED, new_figure, save_figure

_NAME = "profit_against_walk"
_LONGEST_TITLE = 44
# From a point to the middle of its name, as shares of a panel's width and height.
_NAME_SIZE = np.array([0.095, 0.06])
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])


def save_frontiers(cases: Sequence[Case], folder: Path) -> Picture:
    floors, shares = list(dict.fromkeys(case.floor for case in cases)), sorted({case.list_share for case in cases})
    deltas = sorted({boost.delta for case in cases for boost in case.thesis if boost != APSA})
    colours = dict(zip(deltas, cycle((GREEN, ORANGE, RED, PURPLE)), strict=False))
    with new_figure(max(6.5, 3.2 * len(shares)), 0.8 + 2.9 * len(floors)) as figure:
        panels = figure.subplots(len(floors), len(shares), squeeze=False)
        entries: dict[str, Any] = {}
        for case in cases:
            axes = panels[floors.index(case.floor), shares.index(case.list_share)]
            _draw(axes, case, colours)
            entries |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        for axes in panels.flat:
            axes.set_visible(axes.has_data())
        for axes in panels[-1]:
            axes.set_xlabel("Mean walk (steps)")
        for axes in panels[:, 0]:
            axes.set_ylabel("Profit against APSA's plan (%)")
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=3)
        save_figure(figure, folder, _NAME)
    return Picture(
        _NAME,
        "Profit against the mean walk, both under the routes model, as means over the stores. The line joins the best "
        "plans found within each limit on the walk, and ends at the best without a limit. The band and the whiskers "
        f"are paired {CONFIDENCE:.0%} intervals of the gain over APSA's plan.",
    )


def _draw(axes: Axes, case: Case, colours: dict[float, str]) -> None:
    walks, gains = zip(*(_point(case, scores) for scores in case.frontier.values()), strict=True)
    axes.plot(
        walks,
        [gain.mean for gain in gains],
        "o-",
        color=BLUE,
        markersize=3.5,
        label="the routes model, by limit on the walk",
    )
    if gains[0].size > 1:
        axes.fill_between(walks, [g.low for g in gains], [g.high for g in gains], color=BLUE, alpha=0.2, linewidth=0)
    for delta, colour in colours.items():
        points = [_point(case, own) for boost, own in case.thesis.items() if boost != APSA and boost.delta == delta]
        if points:
            style: Any = {"color": colour, "linewidth": 0.6, "markersize": 3, "markerfacecolor": "white"}
            label = f"APSA+, δ = {delta:g}, at other bonuses"
            axes.plot([walk for walk, _ in points], [gain.mean for _, gain in points], "o-", label=label, **style)
    named = []
    for boost, scores in case.thesis.items():
        if boost == APSA or boost.bonus == Settings.bonus:
            walk, gain = _point(case, scores)
            name, colour = ("APSA", "black") if boost == APSA else (f"δ = {boost.delta:g}", colours[boost.delta])
            label = f"APSA, and APSA+ at bonus {Settings.bonus:g}" if boost == APSA else ""
            axes.plot(walk, gain.mean, "s", color=colour, markersize=5.5, label=label)
            if gain.size > 1:
                axes.plot([walk, walk], [gain.low, gain.high], color=colour, linewidth=1)
            named.append((name, colour, (walk, gain.mean)))
    axes.margins(0.1)
    _name_points(axes, named)
    axes.axhline(0, color="#c3cad3", linewidth=0.6, zorder=0)
    title = as_heading(case.label).readable.replace(", list share", ",\nlist share")
    axes.set_title("\n".join(fill(line, _LONGEST_TITLE) for line in title.splitlines()), fontsize="medium")


def _name_points(axes: Axes, named: Iterable[tuple[str, str, tuple[float, float]]]) -> None:
    """Write each name beside its point, on the side that is farthest from the lines and from the other names."""
    axes.autoscale_view()
    lines = [axes.transLimits.transform(line.get_xydata()) for line in axes.lines]
    taken = np.vstack([*lines, *(np.linspace(*ends, 10) for line in lines for ends in pairwise(line))])
    for name, colour, point in named:
        places = axes.transLimits.transform(point) + np.vstack([_SIDES, 2 * _SIDES]) * _NAME_SIZE
        room = np.abs((places[:, None] - taken) / _NAME_SIZE).max(axis=2).min(axis=1)
        room[len(_SIDES) :] /= 3  # A farther place is only for a crowded point.
        is_inside = (np.abs(places - 0.5) < 0.5 - 0.7 * _NAME_SIZE).all(axis=1)
        place = places[np.argmax(room.round(6) * is_inside)]
        axes.text(place[0], place[1], name, transform=axes.transAxes, ha="center", va="center", color=colour)
        taken = np.vstack([taken, place, *(place + 0.7 * _SIDES * _NAME_SIZE)])


def _point(case: Case, scores: Scores) -> tuple[float, Estimate]:
    return mean_of(case.walks(scores)).mean, mean_of(case.gains(scores))
