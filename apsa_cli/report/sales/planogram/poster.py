"""A planogram's drawing as an SVG file of its own, with a title and a legend."""

from collections.abc import Iterator
from typing import NamedTuple

from apsa_cli.domain.store import Store
from apsa_cli.report.sales.colours import MOST_COLOURS
from apsa_cli.report.sales.planogram.lettering import Line, one_line
from apsa_cli.report.sales.planogram.pages import FixturePage
from apsa_cli.report.sales.planogram.shading import Swatch
from apsa_cli.report.templating import render

# In pixels: the margin, the height of a line of the legend, its type, and the width of a swatch with its gaps.
_MARGIN, _LINE, _TYPE, _SWATCH = 20, 20, 12, 40
# The heights of the title and of a drawing's caption, and the least width that leaves room for the text.
_TITLE, _CAPTION, _NARROWEST = 72, 28, 560
# Today's layout stands beside the plan, unless the two together would be this many times as wide as high.
_WIDEST_SHAPE = 3


class _Entry(NamedTuple):
    line: Line
    colour: str
    x: float
    y: float


def poster(store: Store, page: FixturePage, date: str) -> str:
    drawing, view = page.drawing, page.views[0]
    is_beside = 2 * view.width <= _WIDEST_SHAPE * view.height
    step = (view.width + _MARGIN, 0) if is_beside else (0, view.height + _CAPTION)
    corners = [(_MARGIN + at * step[0], _TITLE + _CAPTION + at * step[1]) for at in range(len(page.views))]
    room = max(corners[-1][0] + view.width - _MARGIN, _NARROWEST)
    marks = [Swatch("locked", "lock")] * page.symbols.has_locks + [Swatch("changes", "mark")] * page.symbols.has_marks
    top = corners[-1][1] + view.height + _MARGIN / 2
    entries = list(_flowed([*drawing.legends["brand"][:MOST_COLOURS], *marks], room, top))
    bottom = entries[-1].y + _LINE if entries else top
    return render(
        "sales",
        "planogram/poster.svg",
        store=store,
        page=page,
        date=date,
        title=one_line(drawing.planogram.name, 24, room),
        shop=one_line(f"{store.name}, plan of {date}", 13, room),
        corners=corners,
        entries=entries,
        notes=[(one_line(note, _TYPE, room), bottom + at * _LINE) for at, note in enumerate(drawing.notes)],
        margin=_MARGIN,
        width=room + 2 * _MARGIN,
        height=bottom + len(drawing.notes) * _LINE + _MARGIN,
    )


def _flowed(swatches: list[Swatch], room: float, y: float) -> Iterator[_Entry]:
    x = 0.0
    for swatch in swatches:
        if line := one_line(swatch.name, _TYPE, room / 2):
            if x + _SWATCH + 1.1 * line.width > room:
                x, y = 0.0, y + _LINE
            yield _Entry(line, swatch.colour, round(_MARGIN + x, 1), y)
            x += _SWATCH + 1.1 * line.width
