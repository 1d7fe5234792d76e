"""What the routes kernels read and write, beside the state of APSA's annealer."""

from typing import NamedTuple

from apsa_cli.solvers.routes.parameters import ScreenParameters
from apsa_cli.solvers.runtime.records import Array, Int32, Record, Records

# The stop of a product that is not stocked.
NO_STOP = -1
# The bits of a key that hold a waypoint, and also those below them, which are left for its position in a list.
KEY_BITS = 10


class SegmentFront(Record):
    """A segment's place on the floor."""

    fixed_traffic: float  # (1 − s)·`traffic`
    cell_weight: float  # s, divided by the number of its front cells.
    stop: Int32  # A waypoint.
    first_cell: Int32  # In `front_cells`.
    end_cell: Int32


class FloorData(NamedTuple):
    """The floor. No kernel changes it."""

    segments: Records[SegmentFront]
    front_cells: Array  # Segment by segment.
    keys: Array  # [from, to]: the steps and then `to`, in one number. The least is that of the next stop.
    legs: Array  # [from, to]: the leg's row in `misses`.
    misses: Array  # [leg, front cell]: the chance that the leg does not pass the cell. The last row is all 1.
    nearest_checkout: Array  # By waypoint.


class Trip(Record):
    """The shoppers who come in at one entrance with the same fast-movers on their lists."""

    shoppers: Int32
    entrance: Int32
    first_item: Int32
    end_item: Int32
    steps: Int32  # Of its current route.
    new_steps: Int32  # Of its route after the move that is being tried.
    is_rerouted: bool  # By that move.


class Trips(NamedTuple):
    """All the shoppers, or a sample. Only the first of them have a row in `misses`, and count toward the traffic."""

    trips: Records[Trip]
    items: Array  # The products on their lists, trip by trip.
    first_trip: Array  # By product, and one more: where its trips start in `trips_of`.
    trips_of: Array
    misses: Array  # [trip, front cell]: the chance that its current route does not pass the cell.
    shoppers: int
    counted_shoppers: int  # Of the trips that count toward the traffic.


class Totals(Record):
    """The running totals of the routes, and how a move would change them."""

    steps: int  # Of all shoppers together.
    added_steps: int
    changed_count: int
    rerouted_count: int
    fewest_steps: int = 2**62  # Of any state so far that keeps the limit on moves.


class StopChange(Record):
    """A product whose stop a move changes."""

    product: Int32
    origin: Int32


class Traffic(NamedTuple):
    """The traffic that the current routes make, and the working memory for a move."""

    totals: Totals
    stop_of: Array  # By product. While a move is being tried, this already has its changes.
    shares: Array  # By front cell: the share of the shoppers who pass it.
    potentials: Array  # By segment: Σ Φ·s / c, which is what it earns for each unit of traffic.
    new_potentials: Array  # The same after the move.
    added_shoppers: Array  # By front cell: how many more pass it after the move.
    changes: Records[StopChange]
    rerouted: Array  # The trips that the move changes.
    new_misses: Array  # Their rows of `misses`.
    stops: Array  # Of the route that is being built.
    route_legs: Array


class StopEffect(Record):
    """What a stop is estimated to add, for each shopper who makes it. Only differences between stops mean anything."""

    profit: float  # Through the traffic that it sends past other shelves.
    steps: float


class Estimate(Record):
    """What the changes of stops in the move that is being tried are estimated to add, and how far off that may be."""

    profit: float
    steps: float
    shoppers: float  # The root of the sum of the squares of those products' shoppers.
    mean_error: float  # Of recent estimates, for each of those shoppers.


class Screen(NamedTuple):
    """The linear model that estimates a move's effect on the routes."""

    estimate: Estimate
    effects: Records[StopEffect]  # By waypoint plus 1, so that NO_STOP is the first.
    shoppers: Array  # By product: how many have it on their lists.
    parameters: ScreenParameters


class WalkParameters(NamedTuple):
    """The limit on the walk during one step of the cooling, in the steps of all shoppers together.

    A state costs `penalty` / 2 times the square of its steps beyond `free_steps`.
    """

    step_limit: int  # No state whose shoppers take more is saved as the best.
    free_steps: float
    penalty: float


class Shoppers(NamedTuple):
    """All that a routes kernel gets beside the store and the search."""

    floor: FloorData
    trips: Trips
    traffic: Traffic
    screen: Screen
