"""The moves on the slicing trees, and the compiled entry point of their annealer."""

import math

from apsa_cli.solvers.annealing.acceptance import acceptance_threshold
from apsa_cli.solvers.annealing.operators import count_move, operator_at
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import by_address, inlined, kernel, outlined
from apsa_cli.solvers.runtime.records import Records
from apsa_cli.solvers.sales.blocks.data import Placed
from apsa_cli.solvers.sales.blocks.floorplan.fill import fill, leaf_value
from apsa_cli.solvers.sales.blocks.floorplan.state import Floorplan, Operator, Rectangle
from apsa_cli.solvers.sales.problem import NONE

ANNEAL, START, LAY_OUT = range(3)
_MOVE_WORK, _NODE_WORK = 30, 6
# A block never has less area than this many typical widths, so that it can grow again.
_LEAST_AREA = 1e-3
# The last fill shares a width among the bays in so many parts that it is as good as exact.
_EXACT_PARTS = 1000


@kernel
def run_task(state: Floorplan, task: int, temperature: float, work: int, layout: Records[Placed]) -> None:
    """ANNEAL for this much work, START from the leaves' areas, or LAY_OUT the products."""
    floorplan = by_address(state)
    planograms = len(floorplan.first_bays) - 1
    if task == ANNEAL:
        _anneal(floorplan, temperature, work)
    elif task == START:
        floorplan.counters.visited_count = 0
        for root in range(planograms):
            _evaluate(floorplan, root)
        _commit(floorplan)
    else:
        count = 0
        for root in range(planograms):
            count = _lay_out(floorplan, root, layout, count)


@inlined
def _anneal(floorplan: Floorplan, temperature: float, work: int) -> None:
    random, counters, planograms = floorplan.random, floorplan.counters, len(floorplan.first_bays) - 1
    last_work = counters.work + work
    while counters.work < last_work:
        counters.work += _MOVE_WORK
        counters.moves_tried += 1
        counters.saved_count = counters.visited_count = 0
        operator = operator_at(floorplan.operators, uniform(random))
        top, other_top = _propose(floorplan, operator, planograms + below(random, len(floorplan.nodes) - planograms))
        if top == NONE:
            continue
        is_accepted = _is_sorted(floorplan, top) and (other_top == top or _is_sorted(floorplan, other_top))
        if is_accepted:
            gain = _evaluate(floorplan, top) + (_evaluate(floorplan, other_top) if other_top != top else 0.0)
            is_accepted = gain >= acceptance_threshold(random, temperature)
        count_move(floorplan.operators, operator, is_accepted)
        if is_accepted:
            _commit(floorplan)
        else:
            for at in range(counters.saved_count - 1, -1, -1):
                floorplan.nodes[floorplan.saved[at].index] = floorplan.saved[at].node
                floorplan.wanted_areas[floorplan.saved[at].index] = 0.0


@inlined
def _is_sorted(floorplan: Floorplan, top: int) -> bool:
    """Return whether the move has left the ranks of the nearest groups or leaves below this node in order."""
    if not floorplan.data.constants.has_order or floorplan.counters.saved_count == 0:
        return True
    nodes, stack, highest = floorplan.nodes, floorplan.visited, NONE
    depth, stack[0] = 1, top if nodes[top].second_child != NONE else nodes[top].first_child
    while depth:
        node = nodes[stack[depth - 1]]
        floorplan.counters.work += 1
        if node.second_child != NONE:
            stack[depth - 1], stack[depth] = node.second_child, node.first_child
            depth += 1
        elif NONE < node.rank < highest:
            return False
        else:
            depth, highest = depth - 1, max(highest, node.rank)
    return True


@inlined
def _propose(floorplan: Floorplan, operator: int, index: int) -> tuple[int, int]:
    """Change the trees at this node. Return the one or two nodes below which rectangles change, or NONE."""
    nodes, random, areas = floorplan.nodes, floorplan.random, floorplan.wanted_areas
    cut = nodes[index].parent
    if nodes[cut].second_child == NONE:
        if operator != Operator.SWAP_BLOCKS.value:
            return NONE, NONE
        top = cut
    else:
        top = _top_of_scope(floorplan, cut)
    area, least = floorplan.rectangles[index].area, _LEAST_AREA * floorplan.data.constants.typical_width
    if operator == Operator.SHIFT_CUT.value:
        whole, sibling = floorplan.rectangles[cut], _sibling(floorplan, index)
        step = whole.right - whole.left if nodes[cut].is_horizontal else _draw_area(floorplan)
        areas[index] = min(area + step, max(least, whole.area - least))
        areas[sibling] = max(least, whole.area - areas[index])
        return cut, cut
    if operator == Operator.RESIZE_BLOCK.value:
        areas[index] = max(least, area + _draw_area(floorplan) * (2 * below(random, 2) - 1))
        return top, top
    if operator == Operator.TURN_CUT.value:
        _save(floorplan, cut)
        choice, node = below(random, 3), nodes[cut]
        node.is_horizontal ^= choice > 0 and node.may_be_horizontal
        if choice < 2:
            node.first_child, node.second_child = node.second_child, node.first_child
        return cut, cut
    other = _draw_other(floorplan, index)
    if _is_below(floorplan, other, index):
        return NONE, NONE
    other_top = _top_of_scope(floorplan, nodes[other].parent)
    if operator == Operator.SWAP_BLOCKS.value:
        if _is_below(floorplan, index, other) or nodes[other].parent == cut:
            return NONE, NONE
        others_parent = nodes[other].parent
        _replace_child(floorplan, cut, index, other)
        _replace_child(floorplan, others_parent, other, index)
        if below(random, 3) == 0:
            areas[index], areas[other] = floorplan.rectangles[other].area, area
    elif other == cut:
        return NONE, NONE
    else:
        _regraft(floorplan, index, other)
    return top, other_top


@inlined
def _regraft(floorplan: Floorplan, index: int, other: int) -> None:
    """Take the node out of its tree with the cut above it, and put that cut between it and the other node."""
    nodes, cut = floorplan.nodes, floorplan.nodes[index].parent
    _replace_child(floorplan, nodes[cut].parent, cut, _sibling(floorplan, index))
    _replace_child(floorplan, nodes[other].parent, other, cut)
    _save(floorplan, other)
    node, nodes[other].parent = nodes[cut], cut
    node.first_child, node.second_child = (index, other) if below(floorplan.random, 2) else (other, index)
    node.is_horizontal = node.may_be_horizontal and below(floorplan.random, 2) == 1


@outlined
def _replace_child(floorplan: Floorplan, parent: int, old: int, new: int) -> None:
    _save(floorplan, parent)
    _save(floorplan, new)
    node, floorplan.nodes[new].parent = floorplan.nodes[parent], parent
    if node.first_child == old:
        node.first_child = new
    else:
        node.second_child = new


@inlined
def _save(floorplan: Floorplan, index: int) -> None:
    saved = floorplan.saved[floorplan.counters.saved_count]
    saved.index, saved.node = index, floorplan.nodes[index]
    floorplan.counters.saved_count += 1


@inlined
def _sibling(floorplan: Floorplan, index: int) -> int:
    cut = floorplan.nodes[floorplan.nodes[index].parent]
    return cut.first_child + cut.second_child - index


@inlined
def _top_of_scope(floorplan: Floorplan, index: int) -> int:
    """Return the group or the root that is this node or the nearest above it."""
    while floorplan.nodes[index].second_child != NONE:
        index = floorplan.nodes[index].parent
    return index


@inlined
def _is_below(floorplan: Floorplan, index: int, top: int) -> bool:
    while index != NONE and index != top:
        index = floorplan.nodes[index].parent
    return index == top


@inlined
def _draw_area(floorplan: Floorplan) -> float:
    """Draw an area of half a pack to a dozen packs, evenly on a logarithmic scale."""
    return floorplan.data.constants.typical_width * 0.5 * math.exp(3.2 * uniform(floorplan.random))


@inlined
def _draw_other(floorplan: Floorplan, index: int) -> int:
    """Draw a node of the same scope: any, or one that a short walk up and then down the tree leads to."""
    nodes, random = floorplan.nodes, floorplan.random
    if uniform(random) > floorplan.parameters.local_share:
        return nodes[index].first_in_scope + below(random, nodes[index].end_of_scope - nodes[index].first_in_scope)
    other = index
    for _ in range(1 + below(random, 4)):
        if nodes[nodes[other].parent].second_child != NONE:
            other = nodes[other].parent
    while nodes[other].second_child != NONE and below(random, 4):
        other = nodes[other].first_child if below(random, 2) else nodes[other].second_child
    return other


@outlined
def _evaluate(floorplan: Floorplan, top: int) -> float:
    """Set the new rectangles of the nodes below `top`, which keeps its own. Return what their value gains."""
    nodes, visited, new, old = floorplan.nodes, floorplan.visited, floorplan.new_rectangles, floorplan.rectangles
    first = floorplan.counters.visited_count
    end = _list_below(floorplan, top, first)
    floorplan.counters.visited_count = end
    for at in range(end - 1, first - 1, -1):
        index, node = visited[at], nodes[visited[at]]
        area = (
            old[index].area if node.second_child == NONE else new[node.first_child].area + new[node.second_child].area
        )
        new[index].area = floorplan.wanted_areas[index] if floorplan.wanted_areas[index] > 0 else area
        floorplan.wanted_areas[index] = 0.0
    _set_extent(new[top], old[top], old[top].left, old[top].right, old[top].lowest, old[top].end)
    gain = 0.0
    for at in range(first, end):
        index, node = visited[at], nodes[visited[at]]
        own, before = new[index], old[index]
        if node.second_child != NONE:
            is_stacked = node.is_horizontal and own.end - own.lowest > 1
            if is_stacked and floorplan.data.constants.has_order:
                _cut(own, new[node.second_child], new[node.first_child], is_stacked)
            else:
                _cut(own, new[node.first_child], new[node.second_child], is_stacked)
        elif node.leaf == NONE:
            _set_extent(new[node.first_child], own, own.left, own.right, own.lowest, own.end)
        else:
            is_same = (own.left == before.left) & (own.right == before.right) & (own.planogram == before.planogram)
            is_same &= (own.lowest == before.lowest) & (own.end == before.end)
            own.value = before.value if is_same else leaf_value(floorplan, node.leaf, own)
            gain += own.value - before.value
    floorplan.counters.work += _NODE_WORK * (end - first)
    return gain


@inlined
def _list_below(floorplan: Floorplan, top: int, first: int) -> int:
    """List the node and all below it in `visited` from `first` on, parents before children. Return the list's end."""
    at, end, floorplan.visited[first] = first, first + 1, top
    while at < end:
        node, at = floorplan.nodes[floorplan.visited[at]], at + 1
        floorplan.visited[end], floorplan.visited[end + 1] = node.first_child, node.second_child
        end += int(node.first_child != NONE) + int(node.second_child != NONE)
    return end


@inlined
def _cut(whole: Rectangle, first: Rectangle, second: Rectangle, is_stacked: bool) -> None:
    share = first.area / (first.area + second.area)
    if is_stacked:
        elevation = whole.lowest + max(
            1, min(int(share * (whole.end - whole.lowest) + 0.5), whole.end - whole.lowest - 1)
        )
        _set_extent(first, whole, whole.left, whole.right, whole.lowest, elevation)
        _set_extent(second, whole, whole.left, whole.right, elevation, whole.end)
    else:
        position = whole.left + share * (whole.right - whole.left)
        _set_extent(first, whole, whole.left, position, whole.lowest, whole.end)
        _set_extent(second, whole, position, whole.right, whole.lowest, whole.end)


@inlined
def _set_extent(own: Rectangle, parent: Rectangle, left: float, right: float, lowest: int, end: int) -> None:
    own.planogram, own.left, own.right, own.lowest, own.end = parent.planogram, left, right, lowest, end


@inlined
def _commit(floorplan: Floorplan) -> None:
    """Keep the new rectangles, each with the area that it really has."""
    least = _LEAST_AREA * floorplan.data.constants.typical_width
    for at in range(floorplan.counters.visited_count):
        index = floorplan.visited[at]
        floorplan.rectangles[index] = floorplan.new_rectangles[index]
        own = floorplan.rectangles[index]
        own.area = max(least, (own.right - own.left) * (own.end - own.lowest))


@inlined
def _lay_out(floorplan: Floorplan, root: int, layout: Records[Placed], count: int) -> int:
    """Write the products of a planogram from `count` on, leaf by leaf from the left. Return the new count."""
    depth, floorplan.visited[0] = 1, root
    while depth:
        depth -= 1
        index = floorplan.visited[depth]
        node = floorplan.nodes[index]
        for child in (node.second_child, node.first_child):
            floorplan.visited[depth] = child
            depth += child != NONE
        if node.leaf != NONE:
            rectangle = floorplan.rectangles[index]
            fill(floorplan, node.leaf, rectangle, rectangle.right - rectangle.left, _EXACT_PARTS)
            for at in range(floorplan.leaves[node.leaf].first_product, floorplan.leaves[node.leaf].end_product):
                entry, choice = layout[count], floorplan.choices[floorplan.listed_products[at]]
                entry.item, entry.planogram, entry.facings = floorplan.listed_products[at], root, choice.facings
                entry.shelf, entry.earliest = NONE if choice.cell == NONE else floorplan.cells[choice.cell].shelf, 0.0
                count += 1
    return count
