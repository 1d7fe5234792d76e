"""Where the products of a row stand, once their order and facings are given, and what they earn there.

A product's **offset** is the sum of the gaps on its left. Offsets never fall along the shelf, so a dynamic program
finds the best ones out of a sorted list of candidates. With p(i, k) what slot i is worth at offset k,

    best(i, k) = p(i, k) + max over k′ ≤ k of best(i − 1, k′)
"""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Array
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.lost_sales import item_profit
from apsa_cli.solvers.sales.rows.state import MOST_OFFSETS, RowState, Segment, Shelf, Slot
from apsa_cli.solvers.sales.rows.substitution import rest_of_set, score_sets, value_of

# As a share of the shelf's own, a smaller length or exposure is rounding noise.
_NOISE = 1e-12
# A smaller relative gain is no reason to slide to the right.
_LEAST_GAIN = 1e-11
# Computing one profit counts as this much work.
_PROFIT_WORK = 4


@inlined
def set_positions(state: RowState, s: int, spare: float, is_fine: bool) -> None:
    """Set the start and the profit of each slot, and the row's profit and overflow."""
    shelf, row, segments = state.data.shelves[s], state.current.rows[s], state.data.segments
    row.overflow = max(0.0, -spare)
    least_spare = _NOISE if is_fine else state.parameters.nearly_full
    if shelf.end_segment - shelf.first_segment > 1 and spare > least_spare * shelf.room:
        _choose_offsets(state, s, _list_offsets(state, s, spare - (shelf.room - shelf.capacity), is_fine))
        return
    # The products stand side by side from the left end.
    end = total = exposure_to_end = 0.0
    segment = shelf.first_segment
    for at in range(row.count):
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        slot.start, end = end, end + slot.facings * item.width
        while segment < shelf.end_segment - 1 and end > segments[segment].right:
            segment += 1
        exposure_to_start, exposure_to_end = exposure_to_end, _exposure_up_to(segments[segment], end)
        slot.profit = _profit(state, slot, shelf, exposure_to_end - exposure_to_start)
        total += slot.profit
    row.profit = total
    state.counters.work += _PROFIT_WORK * row.count


@inlined
def refine_positions(state: RowState, s: int, spare: float, number: int) -> None:
    """Try offsets beside the present ones, since the best may lie between two candidates of `set_positions`.

    The distance is halved with each number, from 0.
    """
    shelf = state.data.shelves[s]
    spare -= shelf.room - shelf.capacity
    if shelf.end_segment - shelf.first_segment == 1 or spare <= _NOISE * shelf.room:
        return
    count, distance = 0, spare / (4 << number)
    for side in (0, -1, 1):
        packed_start = 0.0
        for at in range(state.current.rows[s].count):
            slot = state.current.slots[s, at]
            offset = min(max(slot.start - packed_start + side * distance, 0.0), spare)
            count = _add_offset(state.offsets, count, offset, _NOISE * shelf.room)
            packed_start += slot.facings * state.data.items[slot.item].width
    _choose_offsets(state, s, count)


@inlined
def _exposure_up_to(segment: Segment, position: float) -> float:
    return segment.exposure_before + segment.traffic * (position - segment.left)


@inlined
def _profit(state: RowState, slot: Slot, shelf: Shelf, exposure: float) -> float:
    """Return the slot's profit. The curve is so steep at 0 that an exposure of mere noise would earn real money."""
    is_noise = exposure <= _NOISE * shelf.traffic * shelf.room
    return item_profit(state, slot.item, slot.facings, 0.0 if is_noise else exposure)


@inlined
def _add_offset(offsets: Array, count: int, offset: float, noise: float) -> int:
    """Insert an offset into the sorted list, unless it is there or the list is full. Return the new count."""
    at = count
    while at and offsets[at - 1] > offset + noise:
        at -= 1
    if count == MOST_OFFSETS or (at and offsets[at - 1] >= offset - noise):
        return count
    for later in range(count, at, -1):
        offsets[later] = offsets[later - 1]
    offsets[at] = offset
    return count + 1


@outlined
def _list_offsets(state: RowState, s: int, spare: float, is_fine: bool) -> int:
    """List the offsets that bring a product's end to a segment's, or a grid if those are many. Return the count."""
    shelf, slots, slot_count = state.data.shelves[s], state.current.slots, state.current.rows[s].count
    most = state.parameters.fine_offsets if is_fine else state.parameters.coarse_offsets
    count, end, noise = 0, 0.0, _NOISE * shelf.room
    for at in range(slot_count + 1):
        for segment in range(shelf.first_segment + 1, shelf.end_segment):
            offset = state.data.segments[segment].left - end
            if 0 < offset < spare and count <= most:
                count = _add_offset(state.offsets, count, offset, noise)
        if at < slot_count:
            end += slots[s, at].facings * state.data.items[slots[s, at].item].width
    grid = state.parameters.fine_grid if is_fine else 1
    if count > most:
        count, grid = 0, most
    for part in range(grid + 1):
        count = _add_offset(state.offsets, count, spare * part / grid, noise)
    return count


@outlined
def _choose_offsets(state: RowState, s: int, count: int) -> None:
    """Run the dynamic program over the first `count` offsets, and set each slot's start and profit."""
    shelf, row, segments = state.data.shelves[s], state.current.rows[s], state.data.segments
    offsets, profits, best_sums = state.offsets, state.offset_profits, state.best_sums
    if len(state.substitution.sets):
        score_sets(state)
    end = 0.0
    for at in range(row.count):
        slot = state.current.slots[s, at]
        item = state.data.items[slot.item]
        slot.start, end = end, end + slot.facings * item.width
        left = right = shelf.first_segment  # The segments in which the product starts and ends.
        best_before, last_exposure, earned, value = 0.0, -1.0, 0.0, 0.0
        rest = NONE if item.set == NONE else rest_of_set(state, s, at)
        for k in range(count):
            while left < shelf.end_segment - 1 and slot.start + offsets[k] > segments[left].right:
                left += 1
            while right < shelf.end_segment - 1 and end + offsets[k] > segments[right].right:
                right += 1
            if left == right:
                exposure = segments[left].traffic * slot.facings * item.width
            else:
                exposure = _exposure_up_to(segments[right], end + offsets[k])
                exposure -= _exposure_up_to(segments[left], slot.start + offsets[k])
            if exposure != last_exposure:
                last_exposure, earned = exposure, _profit(state, slot, shelf, exposure)
                value = value_of(state, item, earned, rest)
            if at:
                best_before = max(best_before, best_sums[at - 1, k]) if k else best_sums[at - 1, 0]
            profits[at, k], best_sums[at, k] = earned, best_before + value
    state.counters.work += _PROFIT_WORK * row.count * (count + 1)

    row.profit, highest = 0.0, count - 1
    for at in range(row.count - 1, -1, -1):
        slot, best = state.current.slots[s, at], 0
        for k in range(1, highest + 1):
            if best_sums[at, k] > best_sums[at, best] + _LEAST_GAIN * abs(best_sums[at, best]):
                best = k
        slot.start, slot.profit, highest = slot.start + offsets[best], profits[at, best], best
        row.profit += slot.profit
