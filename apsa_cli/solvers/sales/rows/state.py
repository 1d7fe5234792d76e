"""The search state of the rows.

A slot holds an **item**. Each product is an item, with the product's own index. Under a limit on changes, each of
today's places is one more item, which is **pinned**: it keeps its shelf, its length and its order among the pinned. A
product is on the shelves either as itself or as all its pinned items, and never as both.

By convention `j` is a product, `s` a shelf, `index` an item, and `at` a slot's position in its row.
"""

from typing import NamedTuple

from apsa_cli.solvers.annealing.random_stream import RandomStream
from apsa_cli.solvers.runtime.records import Array, Record, RecordMatrix, Records
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import ProfitCurve, Substitutes

# The most offsets that are tried for the products of one row.
MOST_OFFSETS = 64
# How many profits are cached for each item, in a store where products can run out.
CACHED_PROFITS = 128


class RowParameters(Record):
    """The tuning of the work on one row."""

    spare_slots: float = 1.5  # A row has this many times the slots that a shelf can hold, since a move may overfill it.
    facings_for_each_step: int = 8  # A product with many facings gains or loses one in so many at a time.
    random_facings_share: float = 0.15  # How often a product that is put on a shelf gets a random number of facings.
    # On a shelf with less than this share to spare, sliding gains too little to be tried at every move.
    nearly_full: float = 0.04
    coarse_offsets: int = 10  # How many offsets a move tries for a row.
    fine_offsets: int = 32  # The same in a fine stage, which also tries an even grid of `fine_grid` parts.
    fine_grid: int = 6
    refinements: int = 14  # How often the distance between offsets is halved for the final layout.
    # An overfull shelf counts as these parts of a violation: for itself, and for each longest pack that it is over.
    overfull_weight: float = 0.1
    overflow_weight: float = 0.8
    most_joins: int = 6  # How often a move tries to bring two products of a row together for the rule `next_to`.


class AnnealingParameters(NamedTuple):
    """What stays fixed during one call of the search. A layout's score is

    profit_weight · profit − change_price · changes − penalty · violations
    """

    temperature: float
    profit_weight: float
    penalty: float
    change_price: float
    change_ceiling: int  # Each change past this is a violation. It may lie above the limit.
    change_limit: int  # Only a layout within this can become the incumbent.
    incumbent_change_price: float  # What a change costs when a layout is compared with the incumbent.
    group_move_share: float = 0.0
    uses_compound_moves: bool = False
    is_fine: bool = False  # Whether more positions are tried for each product, and gaps are left more often.


class Item(Record):
    """A product, or a pinned place. A pinned place has one facing, which is as wide as the whole place."""

    curve: ProfitCurve
    width: float
    product: int
    min_facings: int = 1
    max_facings: int = 1
    home_shelf: int = NONE  # Where it stands today.
    # It adds `change_cost` to the count of changes while it is on any shelf but `free_shelf`. Under a limit, each of
    # today's products counts as changed from the start, and its first pinned place takes that back with a cost of -1.
    change_cost: int
    free_shelf: int = NONE
    is_pinned: bool
    needs_neighbours: bool  # Whether its product is under the rule `next_to`.
    can_run_out: bool
    stock_per_facing: float
    set: int = NONE  # Of substitutes.
    block_rank: int = NONE  # Its group's, by `block_order`.

    # For a product:
    is_required: bool
    reduced_profit: float  # The best that it can get at the bound's dual prices.
    dual_weight: float = 1.0  # What the bound weights its own profit by, for substitution.
    log_dual_weight: float
    only_shelf: int = NONE  # The one that a lock or `on_shelf` leaves it.
    first_place: int  # The range of the items that are its pinned places.
    end_place: int
    first_edge: int  # Its range of `edges`.
    end_edge: int

    # For a pinned place:
    rank: int  # Its position among all of today's places, shelf by shelf from the left.
    home_facings: int
    home_block: int = NONE
    # Whether it may leave its order for one change, and keep its length. That is only of use where the product could
    # not get that length afresh, as when it has too many facings.
    may_reorder: bool


class Edge(Record):
    """A `RuleEdge` of the problem."""

    partner: int
    allowed: int
    allowed_back: int
    needs_neighbours: bool
    ties: bool


class Shelf(Record):
    capacity: float
    room: float  # The capacity, with a margin for rounding.
    traffic: float  # The mean along it.
    log_traffic: float
    price: float  # The bound's dual price for a unit of its length.
    log_price: float
    kind: int  # Its column of `fits`.
    first_segment: int
    end_segment: int


class Segment(Record):
    left: float
    right: float
    traffic: float
    exposure_before: float  # The exposure of all the shelf to its left.


class ProblemData(NamedTuple):
    """What no move changes."""

    items: Records[Item]
    edges: Records[Edge]
    shelves: Records[Shelf]
    segments: Records[Segment]
    fits: Array  # [product, a shelf's kind]
    product_count: int
    has_pinned: bool
    has_neighbour_rules: bool
    has_order: bool  # Whether any group has a rank.
    longest_pack: float  # The most length that any item needs.


class Slot(Record):
    item: int
    facings: int
    block: int = NONE  # NONE for a product that need not stand with any other.
    is_reordered: bool  # Whether this pinned place has left its order.
    start: float
    profit: float  # Its own, before substitution.


class Row(Record):
    count: int  # Of the slots in use.
    profit: float
    overflow: float  # The length by which the row is too long for its shelf.


class Totals(Record):
    profit: float  # After substitution.
    changes: int
    violations: int  # Of rules, required products, the pinned order and the groups, with their weights.
    overfull_shelves: int
    stocked_blocks: int


class Current(NamedTuple):
    """The layout that the search is at."""

    slots: RecordMatrix[Slot]  # [shelf, position]
    rows: Records[Row]
    shelf_of: Array  # By item; NONE if it is off the shelves.
    block_sizes: Array  # How many slots each block has.
    product_violations: Array
    totals: Totals


class Move(Record):
    """The move in progress."""

    number: int
    is_void: bool  # It has tried something impossible, and will be undone.
    has_moved_items: bool  # If not, it has only changed facings or an order, and the violations need no count.
    refills: bool  # Whether its shelves are filled up with facings afterwards.
    keeps_positions: bool  # Whether its slots come from a feasible layout, with their starts and profits.
    locked_product: int = NONE  # Refitting a shelf leaves this product's facings alone.
    touched_count: int
    moved_count: int
    changes_before: int
    blocks_before: int
    # These two are known once the move is scored.
    more_profit: float
    more_overfull_shelves: int
    recounts: int  # How often the rules' violations have been counted, over all moves.


class ProductMarks(Record):
    """The number of the last move or count that dealt with a product. Comparing numbers saves clearing flags."""

    moved_in: int
    settled_in: int
    recounted_in: int


class Journal(NamedTuple):
    """What the move in progress has done, so that it can be scored and undone."""

    move: Move
    touched: Array  # The shelves that it has changed.
    is_touched: Array
    slots_before: RecordMatrix[Slot]
    rows_before: Records[Row]
    moved: Array  # The products that it has moved, as far as they are required or under a rule.
    marks: Records[ProductMarks]


class IncumbentTotals(Record):
    profit: float  # Minus infinity while there is no incumbent.
    score: float  # The profit, less the price of the changes.
    stale_count: int


class Incumbent(NamedTuple):
    """The best feasible layout so far."""

    slots: RecordMatrix[Slot]
    counts: Array
    stale: Array  # The shelves where the current layout may differ from it.
    is_stale: Array
    totals: IncumbentTotals


class SetState(Record):
    """A set of substitutes in the current layout."""

    substitutes: Substitutes
    own_profits: float
    earned: float
    slope: float  # Of what it earns, with respect to `own_profits`.
    # What the move that was scored last does to it.
    is_changed: bool
    more_own_profits: float


class Count(Record):
    value: int


class Substitution(NamedTuple):
    sets: Records[SetState]
    changed: Array  # The sets with `is_changed`.
    changed_count: Count


class CachedProfit(Record):
    facings: int  # 0 while the entry is empty.
    exposure: float
    profit: float


class Counters(Record):
    work: int  # About one for each look at a slot.
    moves_tried: int


class RowState(NamedTuple):
    data: ProblemData
    current: Current
    journal: Journal
    incumbent: Incumbent
    counters: Counters
    random: RandomStream
    parameters: RowParameters
    substitution: Substitution
    cached_profits: RecordMatrix[CachedProfit]  # [item, a hash of the facings and the exposure]
    # Scratch space for `positions.py`: the offsets to try, and by slot and offset a profit and a sum of profits.
    offsets: Array
    offset_profits: Array
    best_sums: Array
