"""What a leaf's products earn in a rectangle, by iterated best response.

Each product in turn takes the cell and the facings that earn most, after what they add to the cell's cost. With λ the
shelf's dual price, d the length by which a cell is overfilled and σ the play, that cost is

    λ · (d + d² / 2σ)    for d > −σ, and constant below

So a fill may miss a width by a little, as it can once the neighbouring blocks give way. As in an augmented Lagrangian
method, the first sweeps have more play, which lets the products sort themselves by the prices.
"""

import math

import numpy as np

from apsa_cli.solvers.annealing.random_stream import hash_of
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.floorplan.state import Bay, Cell, Floorplan, Rectangle
from apsa_cli.solvers.sales.blocks.profits import profit_on
from apsa_cli.solvers.sales.problem import NONE

# The play grows with the blocks' tolerance up to this many typical widths.
_WIDEST_TOLERANCE = 3.0


@inlined
def leaf_value(floorplan: Floorplan, number: int, rectangle: Rectangle) -> float:
    """Return the cached value of a rectangle with about this width and these shares of bays, corrected by its slope."""
    leaf, first_bays, constants = floorplan.leaves[number], floorplan.first_bays, floorplan.data.constants
    unit, parts = floorplan.parameters.narrowest * constants.typical_width, floorplan.parameters.width_parts
    root = int(math.sqrt((rectangle.right - rectangle.left) / unit) + 0.5)
    key = hash_of(-1 - (number << 40 ^ rectangle.lowest << 30 ^ rectangle.end << 20 ^ root))
    for index in range(first_bays[rectangle.planogram], first_bays[rectangle.planogram + 1]):
        own_parts = _parts_in(floorplan.bays[index], rectangle, parts)
        if own_parts > 0:
            key += hash_of(floorplan.bays[index].kind + len(floorplan.bays) * own_parts)
    floorplan.counters.work += 12 + first_bays[rectangle.planogram + 1] - first_bays[rectangle.planogram]
    entry, width = floorplan.values[int(key) & (len(floorplan.values) - 1)], unit * root * root
    if entry.key != key:
        entry.key = key
        entry.value, entry.slope = fill(floorplan, number, rectangle, width, parts)
    value = entry.value + entry.slope * (rectangle.right - rectangle.left - width)
    if leaf.planogram_today != NONE:
        whole = floorplan.rectangles[rectangle.planogram].right
        distance = abs((rectangle.left + rectangle.right) / 2 - leaf.centre_today) / whole
        cost = floorplan.parameters.distance_cost * constants.typical_profit * (leaf.end_product - leaf.first_product)
        value -= cost * (distance if rectangle.planogram == leaf.planogram_today else 2.0)
    return value


@inlined
def _parts_in(bay: Bay, rectangle: Rectangle, parts: int) -> int:
    """Return how many of the equal parts of the rectangle's width lie mostly in the bay."""
    if bay.right <= rectangle.left or rectangle.right <= bay.left:
        return 0
    scale = parts / max(rectangle.right - rectangle.left, 1e-300)
    first, end = max(bay.left - rectangle.left, 0.0), min(bay.right, rectangle.right) - rectangle.left
    return int(end * scale + 0.5) - int(first * scale + 0.5)


@outlined
def fill(floorplan: Floorplan, number: int, rectangle: Rectangle, width: float, parts: int) -> tuple[float, float]:
    """Set the choices of the leaf's products for this width of the rectangle. Return the value and its slope."""
    leaf, parameters, constants = floorplan.leaves[number], floorplan.parameters, floorplan.data.constants
    cells = _list_cells(floorplan, rectangle, width, parts)
    tolerance = min(constants.tolerance, _WIDEST_TOLERANCE * constants.typical_width)
    least_play = play = parameters.play * constants.typical_width + parameters.play_for_tolerance * tolerance
    mean_width = value = slope = 0.0
    for at in range(cells):
        mean_width += floorplan.cells[at].width / cells
    for at in range(leaf.first_product, leaf.end_product):
        floorplan.choices[floorplan.products[at]].cell = NONE
    for sweep in range(parameters.sweeps):
        share = parameters.first_play * parameters.play_factor**sweep if sweep + 1 < parameters.sweeps else 0.0
        play = max(least_play, share * mean_width)
        for at in range(leaf.first_product, leaf.end_product):
            _respond(floorplan, floorplan.products[at], cells, 1 / play)
    for at in range(leaf.first_product, leaf.end_product):
        value += floorplan.choices[floorplan.products[at]].value
    for at in range(cells):
        cell = floorplan.cells[at]
        overfill = cell.used - cell.width
        value -= _cost(cell, overfill, 1 / play)
        marginal_price = cell.price * max(0.0, 1 + overfill / play) + cell.overflow_price * max(0.0, overfill) / play
        slope += marginal_price * cell.width / width
    return value, slope


@inlined
def _list_cells(floorplan: Floorplan, rectangle: Rectangle, whole_width: float, parts: int) -> int:
    count, constants = 0, floorplan.data.constants
    least_price = floorplan.parameters.least_overflow_price * constants.typical_profit / constants.typical_width
    for index in range(floorplan.first_bays[rectangle.planogram], floorplan.first_bays[rectangle.planogram + 1]):
        bay = floorplan.bays[index]
        width = whole_width * _parts_in(bay, rectangle, parts) / parts
        for s in range(bay.first_shelf, bay.end_shelf if width > 0 else 0):
            shelf, cell = floorplan.data.shelves[s], floorplan.cells[count]
            if rectangle.lowest <= shelf.elevation < rectangle.end:
                cell.shelf, cell.width, cell.used = s, width * shelf.room / (bay.right - bay.left), 0.0
                cell.price, cell.overflow_price = shelf.price, max(0.0, least_price - shelf.price)
                count += 1
    return count


@inlined
def _cost(cell: Cell, overfill: float, stiffness: float) -> float:
    """Return the cost, with a further quadratic term for overflow where the dual price is low."""
    near, over = max(overfill * stiffness, -1.0), max(overfill, 0.0)
    return cell.price * (near + near * near / 2) / stiffness + cell.overflow_price * over * over * stiffness / 2


@inlined
def _respond(floorplan: Floorplan, j: int, cells: int, stiffness: float) -> None:
    """Give the product its best choice, while the others keep theirs."""
    data, item, choice = floorplan.data, floorplan.data.items[j], floorplan.choices[j]
    if choice.cell != NONE:
        floorplan.cells[choice.cell].used -= choice.facings * item.width
    bonus = item.is_required * floorplan.parameters.required_bonus * data.constants.typical_profit
    choice.cell, choice.facings, choice.value, best, weight = NONE, 0, 0.0, 0.0, floorplan.weights[j]
    for at in range(cells):
        cell = floorplan.cells[at]
        option, overfill = data.options[j, data.shelves[cell.shelf].kind], cell.used - cell.width
        facings, last_gain, cost_before = option.fewest, -np.inf, _cost(cell, overfill, stiffness)
        while facings <= option.most:
            value = weight * profit_on(data, floorplan.profits, j, cell.shelf, facings) + bonus
            gain = value + cost_before - _cost(cell, overfill + facings * item.width, stiffness)
            floorplan.counters.work += 2
            if gain <= last_gain:
                break
            if gain > best:
                choice.cell, choice.facings, choice.value, best = at, facings, value, gain
            facings, last_gain = facings + 1 + facings // 12, gain
    floorplan.counters.work += 3 * cells
    if choice.cell != NONE:
        floorplan.cells[choice.cell].used += choice.facings * item.width
