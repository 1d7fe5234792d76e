"""Walks trips over the floor, and keeps the traffic that they make in step with the plan."""

import numpy as np

from apsa_cli.solvers.routes.state import KEY_BITS, NO_STOP, Shoppers, Trip
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Array

_MASK = (1 << KEY_BITS) - 1
_NO_KEY = 1 << 62


@inlined
def route(shoppers: Shoppers, trip: Trip) -> int:
    """Write the legs of the trip's nearest-neighbour route and its `new_steps`. Return the number of legs."""
    floor, stops, legs, count = shoppers.floor, shoppers.traffic.stops, shoppers.traffic.route_legs, 0
    for product in shoppers.trips.items[trip.first_item : trip.end_item]:
        stops[count] = shoppers.traffic.stop_of[product]
        count += stops[count] != NO_STOP
    # Unsigned indices spare numba its test for a negative one, which would be much of this loop.
    here, steps = np.uint64(trip.entrance), 0
    for left in range(count, 0, -1):
        keys, least = floor.keys[here], _NO_KEY
        for index in range(left):
            least = min(least, int(keys[np.uint32(stops[index])]) | index)
        there = np.uint64(least >> KEY_BITS & _MASK)
        stops[least & _MASK] = stops[left - 1]
        legs[left], here = floor.legs[here, there], there
        steps += least >> 2 * KEY_BITS
    checkout = floor.nearest_checkout[here]
    legs[0] = floor.legs[here, checkout]
    trip.new_steps = steps + (floor.keys[here, checkout] >> 2 * KEY_BITS)
    return count + 1


@inlined
def write_misses(shoppers: Shoppers, leg_count: int, row: Array) -> None:
    """Write the chance that the last route misses each front cell, which is the product over its legs.

    A pass over the cells takes several legs, since starting one costs more than the arithmetic.
    """
    misses, legs = shoppers.floor.misses, shoppers.traffic.route_legs
    legs[leg_count] = legs[leg_count + 1] = legs[leg_count + 2] = len(misses) - 1
    first, second, third, fourth = misses[legs[0]], misses[legs[1]], misses[legs[2]], misses[legs[3]]
    for cell in range(len(row)):
        row[cell] = first[cell] * second[cell] * third[cell] * fourth[cell]
    for index in range(4, leg_count, 3):
        first, second, third = misses[legs[index]], misses[legs[index + 1]], misses[legs[index + 2]]
        for cell in range(len(row)):
            row[cell] *= first[cell] * second[cell] * third[cell]


@outlined
def walk_all(shoppers: Shoppers) -> None:
    """Walk every trip afresh."""
    trips, traffic = shoppers.trips, shoppers.traffic
    traffic.totals.steps = 0
    for cell in range(len(traffic.shares)):
        traffic.shares[cell] = 0.0
    for number in range(len(trips.trips)):
        trip = trips.trips[number]
        leg_count = route(shoppers, trip)
        trip.steps = trip.new_steps
        traffic.totals.steps += trip.shoppers * trip.steps
        if number < len(trips.misses):
            write_misses(shoppers, leg_count, trips.misses[number])
            for cell in range(len(traffic.shares)):
                passing = 1.0 - np.float64(trips.misses[number, cell])
                traffic.shares[cell] += passing * trip.shoppers / trips.counted_shoppers


@outlined
def reroute(shoppers: Shoppers) -> int:
    """Walk again the trips that list a product whose stop has changed. Return the number of legs walked."""
    trips, traffic, totals = shoppers.trips, shoppers.traffic, shoppers.traffic.totals
    added, count, all_legs = traffic.added_shoppers, 0, 0
    for change in traffic.changes[: totals.changed_count]:
        for number in trips.trips_of[trips.first_trip[change.product] : trips.first_trip[change.product + 1]]:
            traffic.rerouted[count] = number
            count += not trips.trips[number].is_rerouted
            trips.trips[number].is_rerouted = True
    totals.rerouted_count, totals.added_steps = count, 0
    for cell in range(len(added)):
        added[cell] = 0.0
    for number in traffic.rerouted[:count]:
        trip = trips.trips[number]
        leg_count, trip.is_rerouted = route(shoppers, trip), False
        totals.added_steps += trip.shoppers * (trip.new_steps - trip.steps)
        all_legs += leg_count
        if number < len(trips.misses):
            old, new, weight = trips.misses[number], traffic.new_misses[number], np.float32(trip.shoppers)
            write_misses(shoppers, leg_count, new)
            for cell in range(len(added)):
                added[cell] += weight * (old[cell] - new[cell])
    return all_legs


@inlined
def commit_routes(shoppers: Shoppers) -> None:
    """Make the routes that `reroute` has walked the current ones."""
    trips, traffic = shoppers.trips, shoppers.traffic
    for number in traffic.rerouted[: traffic.totals.rerouted_count]:
        trips.trips[number].steps = trips.trips[number].new_steps
        if number < len(trips.misses):
            old, new = trips.misses[number], traffic.new_misses[number]
            for cell in range(len(old)):
                old[cell] = new[cell]
    for cell in range(len(traffic.shares)):
        traffic.shares[cell] += np.float64(traffic.added_shoppers[cell]) / trips.counted_shoppers
    traffic.totals.steps += traffic.totals.added_steps
