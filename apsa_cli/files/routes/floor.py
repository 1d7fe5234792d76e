"""Reads the drawing of a floor. Each cell keeps its place, so that messages name it as a spreadsheet does."""

from collections import Counter, defaultdict
from itertools import product

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.domain.routes.floor import (
    CHECKOUT,
    ENTRANCE,
    MARKS,
    Cell,
    Drawing,
    check_floor_size,
    floor_plan,
    without_empty_ends,
)
from apsa_cli.domain.store import Store
from apsa_cli.files.reading import cells as values
from apsa_cli.files.reading.cells import Unreadable, cell_text, shown_cell
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.names import Names, loosely_folded
from apsa_cli.files.reading.row_messages import HEADING
from apsa_cli.files.routes.name_tables import cell_at, counts_from, load_grid, warn_of_rows
from apsa_cli.files.store_sources import StoreSource

_ADVICE = 'the routes model needs a drawing whose cells hold ".", "#", "entrance", "checkout" or a shelf\'s name'


class _Legend:
    """What a cell of the drawing may hold: the store's shelves and the marks."""

    def __init__(self, store: Store) -> None:
        self.shelves = store.shelves_by_name
        self._names = Names([*self.shelves, *MARKS])
        self._by_loose_name = defaultdict(list)
        for name in [*self.shelves, ENTRANCE, CHECKOUT]:
            self._by_loose_name[loosely_folded(name)].append(name)

    def meanings(self, cell: values.Cell) -> list[str]:
        """Return the shelves or marks that a cell may mean. `7.0` and `7` mean `007`, unless a shelf has that name."""
        if (name := self._names.match(text := cell_text(cell))) is not None:
            return [name]
        return self._by_loose_name.get(loosely_folded(text), [])

    def is_known(self, cell: values.Cell) -> bool:
        return cell != "" and bool(self.meanings(cell))


def read_floor(source: StoreSource, store: Store) -> Drawing:
    """Return the store's drawing. Raise InputError with each fault in its cells or its geometry."""
    legend = _Legend(store)
    grid = load_grid(source, "floor", legend.shelves, legend.is_known, _ADVICE)
    if not grid.rows:
        raise InputError(f"{grid.source}: is empty; {_ADVICE}")
    cells = _filled_cells(grid, legend)
    _drop_numbering(cells, legend)
    texts = _texts(cells, legend, grid.source)
    height, width = (max(places, default=-1) + 1 for places in ([c.row for c in texts], [c.column for c in texts]))
    drawing = tuple(tuple(texts.get(Cell(row, column), "") for column in range(width)) for row in range(height))
    plan = floor_plan(drawing, store.shelves, grid.source)
    if grid.delimiter:
        lone = {name: own[0] for name, own in plan.shelf_cells.items() if len(own) == 1}
        if cut := [name for name, cell in lone.items() if _may_go_on(cell, plan.stops[name, 1], texts)]:
            warn(
                f"{grid.source}: a single cell is drawn for {some_names(cut)}, with an empty one next to it; "
                'a text file loses merged cells, so write a shelf\'s name in each of its cells, and "#" in a wall'
            )
    return without_empty_ends(drawing)


def _filled_cells(grid: Grid, legend: _Legend) -> dict[Cell, values.Cell]:
    """Return the cells in reading order, without titles and notes. A merged cell fills all that it covers."""
    # The size comes first, since looking up the cells of a far larger table would take long.
    check_floor_size(grid.rows[-1][0], max(len(cells) for _, cells in grid.rows), grid.source)
    drawn = [number for number, cells in grid.rows if any(map(legend.is_known, cells))]
    outside = [row for row in grid.rows if drawn and not drawn[0] <= row[0] <= drawn[-1]]
    notes = [(number, cells) for number, cells in outside if len(cells) - cells.count("") == 1]
    warn_of_rows(grid, notes, HEADING)
    rows = dict(row for row in grid.rows if row not in notes)
    filled = {Cell(number - 1, at): cell for number, own in rows.items() for at, cell in enumerate(own) if cell != ""}
    for numbers, columns in grid.merged:
        if (cell := cell_at(rows.get(numbers.start, ()), columns.start)) != "":
            check_floor_size(numbers.stop - 1, columns.stop, grid.source)
            filled |= {Cell(number - 1, column): cell for number, column in product(numbers, columns)}
    return dict(sorted(filled.items(), key=lambda item: item[0]))


def _drop_numbering(cells: dict[Cell, values.Cell], legend: _Legend) -> None:
    """Remove a top row that numbers all columns, and a left column that numbers all rows, as pandas writes them.

    Such a line is part of the drawing if it names a shelf that is drawn nowhere else.
    """
    counts = Counter(name for cell in cells.values() for name in legend.meanings(cell))
    ends = [max(place[axis] for place in cells) for axis in (0, 1)]
    for axis in (0, 1):
        edge = min((place[axis] for place in cells), default=0)
        line = [place for place in cells if place[axis] == edge]
        own = [cells[place] for place in line]
        is_numbering = (counts_from(0, own) or counts_from(1, own)) and line[-1][1 - axis] >= ends[1 - axis]
        if is_numbering and all(counts[name] > 1 for cell in own for name in legend.meanings(cell)):
            for place in line:
                del cells[place]


def _texts(cells: dict[Cell, values.Cell], legend: _Legend, source: str) -> dict[Cell, str]:
    """Return each cell as the shelf or the mark that it means. An unknown one stays, for `floor_plan` to refuse."""
    texts, problems = {}, []
    for place, cell in cells.items():
        meanings = legend.meanings(cell)
        texts[place] = meanings[0] if meanings else shown_cell(cell)
        if isinstance(cell, Unreadable):
            problems.append(f'{source}, cell {place}: "{shown_cell(cell)}" {cell.reason}')
        elif meanings[1:]:
            problems.append(
                f'{source}, cell {place}: "{shown_cell(cell)}" may mean any of {some_names(meanings)}; '
                "spell it exactly like one of them"
            )
    if problems:
        raise InputError(*problems)
    return texts


def _may_go_on(shelf: Cell, front: Cell, texts: dict[Cell, str]) -> bool:
    """Return whether a shelf's one cell is followed by an empty one along its aisle, as a merged cell leaves it."""
    down, right = (0, 1) if shelf.column == front.column else (1, 0)
    after, before_it = (Cell(cell.row + down, cell.column + right) for cell in (shelf, front))
    return after not in texts and texts.get(before_it) == "."
