"""A greedy layout of a row: give each product its u, trim those of lowest Φ until all fit, and lay them left to right.

It is feasible but not always the best. Its value depends on the row's order and walls, which the annealer varies.
"""

from apsa_cli.solvers.apsa.shelf.records import (
    INFEASIBLE,
    Entry,
    ProductData,
    SegmentData,
    StoreData,
    boost_of,
)
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Records

# Above this many products, trimming them one by one is slower than bisecting for the last one to trim.
_MAX_TRIMMED_SINGLY = 16


@inlined
def greedy_layout(store: StoreData, shelf_index: int, row: Records[Entry], count: int, is_reversed: bool) -> float:
    """Write each entry's stretch and return the shelf's value. Walls cut the row into blocks, each laid out alone.

    A block's spare room goes to its quieter end, or to the other if it `is_reversed`.
    """
    shelf = store.shelves[shelf_index]
    segments = store.segments[shelf.first_segment : shelf.first_segment + shelf.segment_count]
    boost = boost_of(store, row, count)
    value, begin, left_wall = 0.0, 0, 0
    for end in range(count + 1):
        if end < count and row[end].product >= 0:
            continue
        right_wall = -row[end].product if end < count else shelf.segment_count
        if right_wall <= left_wall or (end < count and right_wall >= shelf.segment_count):
            return INFEASIBLE
        if end > begin:
            block, last = row[begin:end], segments[right_wall - 1]
            spare = _trim(store, block, last.start + last.capacity - segments[left_wall].start)
            if spare < -shelf.tolerance:
                return INFEASIBLE
            is_left_quieter = segments[left_wall].weight[boost] < last.weight[boost]
            gap = spare if is_left_quieter != is_reversed else 0.0
            value += _lay_block(store, block, segments[:right_wall], left_wall, gap, boost, shelf.tolerance)
        begin, left_wall = end + 1, right_wall
    return value


@inlined
def _trim(store: StoreData, block: Records[Entry], capacity: float) -> float:
    """Put each product's whole length in `head`. Return the room left, which is negative if they cannot fit."""
    spare = spare_at_shortest = capacity
    for entry in block:
        product = store.products[entry.product]
        entry.head = product.max_length if product.potential > 0 else product.min_length
        spare -= entry.head
        spare_at_shortest -= product.min_length
    if spare_at_shortest <= 0:
        for entry in block:
            entry.head = store.products[entry.product].min_length
        return spare_at_shortest
    trimmed_from = len(store.products)  # The products from this number on are at their shortest.
    if spare < 0 and len(block) > _MAX_TRIMMED_SINGLY:
        trimmed_from, spare = _trim_in_bulk(store, block, spare)
    while spare < 0:
        lowest, number = -1, -1
        for index in range(len(block)):
            if number < block[index].product < trimmed_from:
                lowest, number = index, block[index].product
        if lowest < 0:
            return 0.0
        cut = min(-spare, block[lowest].head - store.products[number].min_length)
        block[lowest].head -= cut
        spare, trimmed_from = spare + cut, number
    return spare


@inlined
def _trim_in_bulk(store: StoreData, block: Records[Entry], spare: float) -> tuple[int, float]:
    """Trim fully the most products, from the lowest Φ up, that still leave the block too long.

    Return the number from which products are trimmed, and the room left.
    """
    too_many, not_enough = 0, len(store.products)
    while not_enough - too_many > 1:
        middle, freed = (too_many + not_enough) // 2, 0.0
        for entry in block:
            if entry.product >= middle:
                freed += entry.head - store.products[entry.product].min_length
        if spare + freed < 0:
            not_enough = middle
        else:
            too_many = middle
    for entry in block:
        if entry.product >= not_enough:
            spare += entry.head - store.products[entry.product].min_length
            entry.head = store.products[entry.product].min_length
    return not_enough, spare


@inlined
def _lay_block(
    store: StoreData,
    block: Records[Entry],
    segments: Records[SegmentData],
    at: int,
    gap: float,
    boost: int,
    tolerance: float,
) -> float:
    """Lay the trimmed products from `gap` into segment `at` to the last of `segments`, and return their value."""
    room = segments[at].capacity
    if gap > 0:
        room -= gap
        while room < 0 and at + 1 < len(segments):
            at += 1
            room += segments[at].capacity
    value = 0.0
    for index in range(len(block)):
        entry = block[index]
        product = store.products[entry.product]
        # The last product takes up what the others have lost at the boundaries.
        length = product.max_length if index == len(block) - 1 and product.potential > 0 else entry.head
        while room < product.min_facing - tolerance:
            at += 1
            if at == len(segments):
                return INFEASIBLE
            room = segments[at].capacity
        entry.first, entry.last, entry.head, entry.tail = at, at, min(length, room), 0.0
        if length > room + tolerance:
            weighted_length = _cross_boundaries(entry, product, segments, length, boost, tolerance)
            if weighted_length < 0:
                return INFEASIBLE
            value += product.potential * weighted_length
            at = entry.last
            room = segments[at].capacity - entry.tail if at > entry.first else 0.0
        else:
            value += product.potential * entry.head * segments[at].weight[boost]
            room -= entry.head
    return value


@inlined
def _cross_boundaries(
    entry: Entry, product: ProductData, segments: Records[SegmentData], length: float, boost: int, tolerance: float
) -> float:
    """Extend a stretch into the next segments. Return its sum of length times weight, or -1 if it falls short of l."""
    placed, weighted_length = entry.head, 0.0
    while length - placed > tolerance and entry.last + 1 < len(segments):
        segment = segments[entry.last + 1]
        piece = min(length - placed, segment.capacity)
        if piece < product.min_facing:
            # So short a piece is dropped if the product can spare it, and else grows at the cost of the first piece.
            if placed >= product.min_length - tolerance or segment.capacity < product.min_facing:
                break
            piece = product.min_facing
            given_back = max(0.0, placed + piece - product.max_length)
            if entry.head - given_back < product.min_facing - tolerance:
                break
            entry.head, placed = entry.head - given_back, placed - given_back
        entry.last, entry.tail = entry.last + 1, piece
        placed, weighted_length = placed + piece, weighted_length + piece * segment.weight[boost]
    if placed < product.min_length - tolerance:
        return -1.0
    first_weight: float = segments[entry.first].weight[boost]
    return weighted_length + entry.head * first_weight


@outlined
def order_greedily(store: StoreData, shelf_index: int, row: Records[Entry], count: int) -> int:
    """Reorder a row so that the products of highest Φ stand in the segments of highest weight.

    Walls are dropped. Return the new count of entries.
    """
    shelf, boost, size = store.shelves[shelf_index], boost_of(store, row, count), 0
    segments = store.segments[shelf.first_segment : shelf.first_segment + shelf.segment_count]
    for index in range(count):
        if row[index].product >= 0:
            row[size].product, row[size].first = row[index].product, 0
            size += 1
    products = row[:size]
    _sort(products)
    _trim(store, products, shelf.capacity)
    at = _next_by_weight(segments, boost, -1)
    room, unused = segments[at].capacity, len(segments) - 1
    for entry in products:
        # A product goes to the segment that its middle falls in.
        while room < entry.head / 2 and unused > 0:
            at, unused = _next_by_weight(segments, boost, at), unused - 1
            room += segments[at].capacity
        entry.first, room = at, room - entry.head
    _sort(products)
    return size


@inlined
def _next_by_weight(segments: Records[SegmentData], boost: int, last: int) -> int:
    """Return the segment that follows `last` by falling weight. After -1 comes the best."""
    best = -1
    for at in range(len(segments)):
        weight = segments[at].weight[boost]
        is_later = (
            last < 0 or weight < segments[last].weight[boost] or (weight == segments[last].weight[boost] and at > last)
        )
        if is_later and (best < 0 or weight > segments[best].weight[boost]):
            best = at
    return best


@inlined
def _sort(row: Records[Entry]) -> None:
    """Sort the entries by `first`, and then by falling Φ."""
    for index in range(1, len(row)):
        first, product, at = row[index].first, row[index].product, index
        while at > 0 and (row[at - 1].first, row[at - 1].product) > (first, product):
            row[at].first, row[at].product = row[at - 1].first, row[at - 1].product
            at -= 1
        row[at].first, row[at].product = first, product
