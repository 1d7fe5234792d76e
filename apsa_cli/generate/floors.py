"""Draws a floor of parallel aisles, each one cell wide, with a cross aisle at the back and one at the front."""

from collections.abc import Sequence

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.routes.floor import CHECKOUT, ENTRANCE, OPEN, WALL, Drawing, floor_plan
from apsa_cli.domain.shelf import Segment, Shelf
from apsa_cli.generate.config import FloorConfig

# A shelf of one cell at the end of an aisle would have two fronts.
_SHORTEST_SHELF = 2


def draw_floor(config: FloorConfig, shelves: Sequence[str], segments: int, source: str) -> Drawing:
    """Return the drawing, with the shelves in reading order from the back. Walls fill the back row's spare places."""
    most_aisles = -(-len(shelves) // 2)
    aisles = config.aisles_for(len(shelves))
    if aisles > most_aisles:
        raise InputError(f"{source}.aisles: {aisles} would leave an aisle without shelves; give at most {most_aisles}")
    depth = -(-len(shelves) // (2 * aisles))
    if config.cross_aisles >= depth:
        raise InputError(
            f"{source}.cross_aisles: {config.cross_aisles} cannot fit between the shelves of an aisle; "
            f"give at most {depth - 1}, or fewer aisles"
        )
    places = iter([WALL] * (2 * aisles * depth - len(shelves)) + list(shelves))
    crossings = {number * depth // (config.cross_aisles + 1) for number in range(config.cross_aisles + 1)}
    rows: list[list[str]] = []
    for position in range(depth):
        if position in crossings:
            rows.append([OPEN] * 3 * aisles)
        row = [cell for _ in range(aisles) for cell in (next(places), OPEN, next(places))]
        rows += [row] * max(segments, _SHORTEST_SHELF)
    rows.append([OPEN] * 3 * aisles)

    last_aisle = max(3 * aisles - 2, 2)
    doors = {"front_corners": (-1, last_aisle), "side_by_side": (-1, 2), "opposite_ends": (0, last_aisle)}
    checkout_row, checkout_column = doors[config.doors]
    rows[-1][1], rows[checkout_row][checkout_column] = ENTRANCE, CHECKOUT
    drawing = tuple(map(tuple, rows))
    try:
        floor_plan(drawing, [Shelf(name, (Segment(1, 0),) * segments) for name in shelves], source)
    except InputError as error:
        advice = "draw fewer shelves or segments, or change floor.aisles"
        raise InputError(*(f"{problem.partition(';')[0]}; {advice}" for problem in error.problems)) from None
    return drawing
