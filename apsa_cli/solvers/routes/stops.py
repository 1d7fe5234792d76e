"""What follows from the shelves' rows: each fast-mover's stop, and what the segments earn at the walked traffic."""

import numpy as np

from apsa_cli.domain.routes.traffic import EQUAL_LENGTH
from apsa_cli.solvers.apsa.anneal.state import Search
from apsa_cli.solvers.apsa.shelf.records import Entry, StoreData
from apsa_cli.solvers.routes.state import Shoppers
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Array, Records


@inlined
def change_stops(store: StoreData, shoppers: Shoppers, shelf: int, row: Records[Entry]) -> None:
    """Give each listed product of the row the stop of the first segment where it has the most length."""
    first_segment, first_trip = store.shelves[shelf].first_segment, shoppers.trips.first_trip
    for entry in row:
        if entry.product >= 0 and first_trip[entry.product] < first_trip[entry.product + 1]:
            most = max(entry.head, entry.tail)
            for at in range(entry.first + 1, entry.last):
                most = max(most, store.segments[first_segment + at].capacity)
            at, length = entry.first, entry.head
            while length < most - EQUAL_LENGTH:
                at += 1
                length = entry.tail if at == entry.last else store.segments[first_segment + at].capacity
            change_stop(shoppers, entry.product, shoppers.floor.segments[first_segment + at].stop)


@inlined
def change_stop(shoppers: Shoppers, product: int, stop: int) -> None:
    traffic = shoppers.traffic
    if traffic.stop_of[product] != stop:
        change = traffic.changes[traffic.totals.changed_count]
        change.product, change.origin = product, traffic.stop_of[product]
        traffic.stop_of[product] = stop
        traffic.totals.changed_count += 1


@outlined
def shorten_to_move_a_stop(store: StoreData, shelf: int, entry: Entry) -> float:
    """Cut the longer piece of a product in two segments, so that its stop moves to the other. Return the gain."""
    if entry.product < 0 or entry.last != entry.first + 1:
        return 0.0
    product, first = store.products[entry.product], store.shelves[shelf].first_segment + entry.first
    head, tail = (entry.head, entry.head) if entry.tail > entry.head else (entry.tail - 2 * EQUAL_LENGTH, entry.tail)
    if head < product.min_facing or head + tail < product.min_length:
        return 0.0
    cut = (entry.head - head) * store.segments[first].weight[0]
    cut += (entry.tail - tail) * store.segments[first + 1].weight[0]
    entry.head, entry.tail = head, tail
    return float(-product.potential * cut)


@outlined
def write_potentials(store: StoreData, shelf_index: int, row: Records[Entry], potentials: Array) -> None:
    """Write Σ Φ·s / c for each of the shelf's segments."""
    first = store.shelves[shelf_index].first_segment
    for segment in range(first, first + store.shelves[shelf_index].segment_count):
        potentials[segment] = 0.0
    for entry in row:
        if entry.product >= 0:
            potential = store.products[entry.product].potential
            potentials[first + entry.first] += potential * entry.head / store.segments[first + entry.first].capacity
            potentials[first + entry.last] += potential * entry.tail / store.segments[first + entry.last].capacity
            for at in range(entry.first + 1, entry.last):
                potentials[first + at] += potential


@inlined
def _walked_traffic(shoppers: Shoppers, segment: int, by_cell: Array) -> float:
    """Return s times the mean of a figure over the segment's front cells."""
    front, total = shoppers.floor.segments[segment], 0.0
    for cell in shoppers.floor.front_cells[front.first_cell : front.end_cell]:
        total += np.float64(by_cell[cell])
    return front.cell_weight * total


@outlined
def revalue(store: StoreData, search: Search, shoppers: Shoppers) -> None:
    """Give every segment the weight, and every shelf the value, that the current routes make."""
    traffic, counters = shoppers.traffic, search.state.counters
    counters.value = 0.0
    for index in range(len(store.shelves)):
        shelf, value = store.shelves[index], 0.0
        for segment in range(shelf.first_segment, shelf.first_segment + shelf.segment_count):
            density = shoppers.floor.segments[segment].fixed_traffic + _walked_traffic(
                shoppers, segment, traffic.shares
            )
            store.segments[segment].weight[0] = density / store.segments[segment].capacity
            value += density * traffic.potentials[segment]
        search.state.current.summaries[index].value = value
        counters.value += value


@inlined
def value_of_added_traffic(shoppers: Shoppers) -> float:
    """Return what the move's new routes add to the profit of all segments, as the move leaves them."""
    traffic, value = shoppers.traffic, 0.0
    for segment in range(len(traffic.new_potentials)):
        value += traffic.new_potentials[segment] * _walked_traffic(shoppers, segment, traffic.added_shoppers)
    return value / shoppers.trips.counted_shoppers
