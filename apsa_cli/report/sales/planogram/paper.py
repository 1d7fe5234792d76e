"""Chooses how a drawing and its lists share one printed page, which may be A4 or Letter on its side."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from apsa_cli.report.sales.planogram.lettering import ems

# In CSS pixels: what both kinds of paper leave under the heading and the legend, and the gap between two columns.
_WIDTH, _HEIGHT, _GAP = 960, 650, 16
_LINE_HEIGHT = 1.22
# From the best to the worst: the sizes of type, and a drawing's widths beside the lists and its heights above them.
_TYPE_SIZES, _WIDTHS_BESIDE, _HEIGHTS_ABOVE = (11, 10, 9, 8), (430, 360, 300), (420, 340, 260)
# The share of a line that its words fill.
_LINE_FILL = 0.87
# A column loses this many lines to margins, and to a task that is not broken over its end.
_SPARE_LINES = 3
# In ems: what a task's tick box takes of a column, and what the figures beside a position's name take.
_TICK_BOX, _FIGURES = 1.5, 15.3
# Today's layout is printed at no less than this share of the plan's size.
_SMALLEST_TODAY = 0.5


class BayPaper(NamedTuple):
    """The drawing stands beside the lists or above them. It is left out if its `width` is 0."""

    is_beside: bool
    width: int
    columns: int
    type_size: int
    has_positions: bool


class FixturePaper(NamedTuple):
    plan_width: int
    today_width: int


def bay_paper(shape: float, work: Sequence[str], positions: Sequence[str], needs_drawing: bool) -> BayPaper:
    """Return the best layout that fits a page. `shape` is the drawing's width over its height.

    An empty text stands for one line. The table of positions gives way to a long work list, and what fits in no way
    runs on to the next page.
    """
    if shape < 1:
        places = [(True, min(shape * _HEIGHT, width), columns) for width in _WIDTHS_BESIDE for columns in (1, 2)]
    else:
        places = [(False, min(shape * height, _WIDTH), columns) for height in _HEIGHTS_ABOVE for columns in (2, 3, 4)]
    places += [] if needs_drawing else [(False, 0, columns) for columns in (2, 3, 4)]
    tries = [(True, size) for size in _TYPE_SIZES[: 2 if work else None]] + [(False, s) for s in _TYPE_SIZES if work]
    layouts = (
        BayPaper(is_beside, int(width), columns, size, has_positions)
        for has_positions, size in tries
        for is_beside, width, columns in places
    )
    fitting = (own for own in layouts if _fits(own, shape, work, positions if own.has_positions else ()))
    is_beside, width, columns = places[1]
    return next(fitting, BayPaper(is_beside, int(width), columns, _TYPE_SIZES[0], not work))


def _fits(paper: BayPaper, shape: float, work: Sequence[str], positions: Sequence[str]) -> bool:
    width = _WIDTH - (paper.width + _GAP) * paper.is_beside
    height = _HEIGHT - (paper.width / shape + _GAP) * (not paper.is_beside)
    column = ((width + _GAP) / paper.columns - _GAP) / paper.type_size
    lines = _lines(work, column - _TICK_BOX) + _lines(positions, column - _FIGURES)
    return lines <= paper.columns * (height / (paper.type_size * _LINE_HEIGHT) - _SPARE_LINES)


def _lines(texts: Sequence[str], room: float) -> int:
    return sum(math.ceil(ems(text) / (_LINE_FILL * room)) or 1 for text in texts)


def fixture_paper(shape: float, has_today: bool, legend_lines: int) -> FixturePaper:
    """Return the largest width of the plan that leaves room for today's layout, beside it or under it."""
    height = _HEIGHT - 16 * (legend_lines - 1)
    if not has_today:
        return FixturePaper(int(min(_WIDTH, shape * height)), 0)
    # The widths that the two have together, and that each may have alone.
    ways = ((_WIDTH - _GAP, shape * (height - _GAP)), (shape * (height - 2 * _GAP), _WIDTH))
    plan, together = max((min(alone, both / (1 + _SMALLEST_TODAY)), both) for both, alone in ways)
    return FixturePaper(int(plan), int(min(plan, together - plan)))
