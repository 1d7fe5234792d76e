"""The state of the annealer over sequences, and the tuning of its moves."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from apsa_cli.solvers.annealing.operators import OperatorRow, operator_table
from apsa_cli.solvers.annealing.random_stream import RandomStream
from apsa_cli.solvers.runtime.records import Array, Record, RecordMatrix, Records
from apsa_cli.solvers.sales.blocks.data import BlockData, Placed
from apsa_cli.solvers.sales.blocks.profits import CachedProfit
from apsa_cli.solvers.sales.problem import NONE


class Operator(IntEnum):
    RESIZE = 0
    RELOCATE = 1
    SWAP = 2
    EXCHANGE_PIECES = 3
    MOVE_BLOCK = 4
    REORDER = 5
    SLIDE = 6
    RESTORE = 7


def _operator_shares(data: BlockData, is_small: bool) -> dict[Operator, float]:
    """Return how often each operator is drawn. The order on a shelf matters only with some features."""
    has_segments, constants = len(data.segments) > 0, data.constants
    weights = {
        Operator.RESIZE: 25,
        Operator.RELOCATE: 35,
        Operator.SWAP: 35,
        Operator.EXCHANGE_PIECES: 2,
        Operator.MOVE_BLOCK: 8 if is_small else 2,
        Operator.REORDER: 15 if has_segments or is_small else 4 * constants.has_neighbour_rules + constants.has_today,
        Operator.SLIDE: 10 * has_segments,
        Operator.RESTORE: 15 * constants.has_today,
    }
    return {operator: weight / sum(weights.values()) for operator, weight in weights.items()}


class MoveParameters(Record):
    """The tuning of the moves. A share says how often a move takes that choice."""

    far_share: float = 0.25  # A partner comes from the whole group, and not from the brand,
    anywhere_share: float = 0.03  # or from the whole store.
    next_shelf_share: float = 0.25  # A product goes to a shelf beside that of a partner, which may widen its block.
    make_room_share: float = 0.7  # Another product gives up the length that a shelf gains,
    fill_gap_share: float = 0.5  # or takes the length that it loses.
    prefers_changed: int  # Above 0 where changes are scarce, so that this other product is one that has changed.
    follow_share: float = 0.8  # A partner in a rule goes along.
    relink_share: float = 0.15  # A product on another shelf gets another place in the sequence.
    # A product goes anywhere in the sequence, which can split a block. Only a small store gains by that.
    scatter_share: float = 0.0
    keeps_ranks_sorted: bool = True  # Likewise, only there may a block move past one that it should precede.
    # Where moves are screened, one gets no compaction if it would fail even so: with less overflow by this share of
    # the length that it frees, and more profit by this many typical profits times the traffic's spread along a shelf.
    screens_moves: bool = True
    relief: float = 1.0
    position_allowance: float = 1.0


class AnnealingParameters(NamedTuple):
    """The chain maximises profit − credit · Σ price · length − the penalties − change_price · changes.

    The credit for unused length lets the chain move single facings at a temperature well below their profit.
    """

    temperature: float
    credit: float
    overflow_penalty: float  # For a unit of length.
    overfull_penalty: float  # For a shelf that overflows at all.
    mends_overflow: bool  # Whether most moves go to the planograms that overflow.
    violation_penalty: float
    change_price: float
    change_ceiling: int  # Each change past this is a violation.
    change_limit: int  # An incumbent has no more changes than this,
    incumbent_change_price: float  # and each must earn this much.


class Spot(Record):
    """Where an item stands. The spots after the items' are the heads of the planograms' circular lists."""

    next: int
    previous: int
    planogram: int  # The one whose sequence it is in.
    shelf: int = NONE
    slot: int  # Its position in the shelf's row of `occupants`.
    rank: int  # Its position on the shelf. This and `start` are those of the last compaction.
    start: float
    facings: int
    length: float
    earliest: float
    exposure: float  # The one that `profit` is for.
    profit: float


class Row(Record):
    """One shelf's contents. Only `count` and `used` outlast a compaction."""

    count: int
    used: float
    end: float
    packed: int
    last_rank: int
    is_reordered: bool
    pieces: int


class Box(Record):
    """A block during the compaction of one planogram. Positions in the sequence count only the stocked items."""

    compaction: int  # The number of the compaction that these figures belong to.
    first: int
    last: int
    lowest: int
    highest: int
    left: float
    right: float
    least_left: float
    is_scattered: bool
    earlier: int  # The sibling that began before it, and the same without single products.
    earlier_shared: int
    latest: int  # The same two for its own children, as the heads of those lists.
    latest_shared: int
    exempt_from: int  # The compaction and the block that last listed it as one that it may overlap,
    unordered_with: int  # and as any exemption.
    highest_rank: int  # Of its children so far.
    has_unsorted_children: bool  # Whether their ranks ever fall along the sequence, or one of them is scattered.


class Faults(Record):
    """What the compaction of a planogram finds."""

    overflow: float
    overfull: int
    violations: int
    reordered: int  # The products that are at home, but must be lifted to leave the others in today's order.


class Totals(Record):
    profit: float
    priced_length: float
    excess: float  # The overflow that the shelves would have without any blocks.
    violations: int  # Those that do not depend on positions.
    changes: int  # Without the reordered products.
    faults: Faults


class SetTotals(Record):
    own_profits: float
    profit: float


class Spread(Record):
    """The planograms of one fixture that a group stands in, and in how many of those it may only stand alone."""

    planograms: int
    forbidden: int


class Edit(Record):
    """An item as it was before an edit."""

    item: int
    shelf: int
    facings: int
    length: float
    earliest: float
    exposure: float
    profit: float
    set_totals: SetTotals


class Link(Record):
    """An item's place in the sequence before it was moved."""

    item: int
    previous: int


class Move(Record):
    edit_count: int
    link_count: int
    touched_count: int
    freed_length: float
    before: Totals


class Counters(Record):
    work: int
    moves_tried: int
    compactions: int
    next_save: int


class Incumbent(Record):
    profit: float = -math.inf
    changes: int


class Search(NamedTuple):
    """`incumbents[k]` is the best feasible layout whose number of changes, modulo their count, is k."""

    data: BlockData
    parameters: MoveParameters
    profits: RecordMatrix[CachedProfit]
    operators: Records[OperatorRow]
    random: RandomStream
    counters: Counters
    # The current layout.
    spots: Records[Spot]
    rows: Records[Row]
    occupants: Array  # By shelf, in no order.
    sets: Records[SetTotals]
    group_sizes: Array  # Like `BlockData.may_spread`.
    spreads: RecordMatrix[Spread]
    faults: Records[Faults]
    totals: Totals
    # The move under way.
    move: Move
    edits: Records[Edit]
    links: Records[Link]
    touched: Array  # Its planograms,
    new_faults: Records[Faults]  # and what their compactions found.
    # The compaction's work space.
    stocked: Array
    boxes: Records[Box]
    scattered: Array
    in_order: Array
    weights: Array
    incumbents: Records[Incumbent]
    layouts: RecordMatrix[Placed]


def new_search(data: BlockData, profits: RecordMatrix[CachedProfit], incumbents: int, is_small: bool) -> Search:
    """Return a search that must load a layout before it can do anything else."""
    items, planograms = len(data.items), len(data.first_shelves) - 1
    small = {"anywhere_share": 0.3, "relink_share": 0.5, "scatter_share": 0.3, "screens_moves": False}
    small |= {"keeps_ranks_sorted": False}
    return Search(
        data=data,
        parameters=MoveParameters.new(**(small if is_small else {})),
        profits=profits,
        operators=operator_table(Operator, _operator_shares(data, is_small)),
        random=RandomStream.new(),
        counters=Counters.new(),
        spots=Spot.array(items + planograms),
        rows=Row.array(len(data.shelves)),
        occupants=np.zeros((len(data.shelves), _most_occupants(data)), int),
        sets=SetTotals.array(len(data.sets)),
        group_sizes=np.zeros(data.may_spread.shape, np.int32),
        spreads=Spread.matrix(*data.may_spread.shape[:2]),
        faults=Faults.array(planograms),
        totals=Totals.new(),
        move=Move.new(),
        edits=Edit.array(4 * items + 64),
        links=Link.array(4 * items + 64),
        touched=np.zeros(planograms, int),
        new_faults=Faults.array(planograms),
        stocked=np.zeros(items + 1, int),
        boxes=Box.array(len(data.blocks) + 1),
        scattered=np.zeros(len(data.blocks), int),
        in_order=np.zeros(items, int),
        weights=np.zeros(items, int),
        incumbents=Incumbent.array(incumbents),
        layouts=Placed.matrix(incumbents, items),
    )


def clear(search: Search, products_today: int) -> None:
    """Empty the shelves."""
    search.spots[:], search.rows[:], search.sets[:], search.spreads[:], search.faults[:] = Spot.new(), 0, 0, 0, 0
    search.group_sizes[:], totals = 0, search.totals
    totals.profit, totals.priced_length, totals.excess, totals.faults = 0.0, 0.0, 0.0, Faults.new()
    totals.violations, totals.changes = int(search.data.items["is_required"].sum()), products_today


def _most_occupants(data: BlockData) -> int:
    """Return a count that a shelf reaches only with much overflow. Today's places are counted on top."""
    fitting = np.searchsorted(np.cumsum(np.sort(data.items["width"])), data.shelves["room"].max())
    at_home = np.bincount(data.items["home"]["shelf"] + 1)[1:].max(initial=0)
    return int(min(len(data.items), 2 * fitting + at_home + 8))
