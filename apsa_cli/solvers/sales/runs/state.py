"""What the placing of groups in runs adds to the rows' search state, and its tuning parameters."""

from enum import IntEnum
from typing import NamedTuple

from apsa_cli.solvers.annealing.operators import OperatorRow
from apsa_cli.solvers.runtime.records import Array, Record, RecordMatrix, Records
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.state import RowState, Slot

# Past the last shelf of any store.
NO_SHELF = 2**40


class Operator(IntEnum):
    """The move operators. `step.py` draws and applies them."""

    RESIZE = 0
    REORDER = 1
    RELOCATE = 2
    SWAP = 3
    EXCHANGE_SHELVES = 4
    DROP = 5
    ADD = 6  # RELOCATE, for a product that is left out.
    RESTORE_PRODUCT = 7
    RESTORE_SHELF = 8
    MOVE_GROUP = 9
    COMPOUND = 10  # MOVE_GROUP, with its repairs. Those are counted under their own operators.


# How often each operator is drawn for a stocked product. The others are chosen by the state of the search.
OPERATOR_SHARES = {
    Operator.RESIZE: 0.2,
    Operator.REORDER: 0.22,
    Operator.RELOCATE: 0.24,
    Operator.SWAP: 0.3,
    Operator.EXCHANGE_SHELVES: 0.015,
    Operator.DROP: 0.025,
}


class MoveParameters(Record):
    """The tuning of the moves of single products."""

    violating_share: float = 0.2  # How often a move starts at a product that breaks a rule, if there is one.
    changed_share: float = 0.5  # Where changes have a price, how often a move starts at a changed product.
    restore_product_share: float = 0.25  # How often such a move then restores that product,
    restore_shelf_share: float = 0.1  # or its whole shelf.
    # How often a move leaves its shelves unfilled. A gap can be better, where it lets the others stand in more
    # traffic. Reaching it can take several such moves in a row, which only the fine stages of a small store can afford.
    no_refill_share: float = 0.05
    fine_no_refill_share: float = 0.4
    shelf_draws: int = 4  # How many shelves are drawn to find one that takes a product.
    any_shelf_share: float = 0.05  # How often that is any shelf, and not one at or beside the product's group.
    follow_share: float = 0.8  # How often a partner that a rule would let leave the store follows instead.
    size_neighbours: int = 24  # A product without a group mostly swaps with one within this many ranks of profit.
    # A split group counts for more than a rule, which both its products break. Otherwise the search would keep the
    # rule by stranding one of them, and from there no move of whole groups leads back.
    group_violation_weight: int = 3


class GroupMoveParameters(Record):
    """The tuning of the moves of whole blocks."""

    swap_share: float = 0.55  # How often two blocks trade places,
    insert_share: float = 0.3  # or one goes beside the other.
    # The other moves reverse all from the one block to the other if their windows meet, and else are swaps too.
    tournament_size: int = 8  # Half the moves are for the worst placed of this many more products.
    near_shelves: int = 5  # Half the second blocks are drawn from within this many shelves.
    margin: int = 2  # Up to this many shelves on each side of a block are refilled too, and absorb a change in size.
    usual_shelves: int = 12  # A move over n times as many shelves is made only once in n.
    fill_trials: int = 2  # How many trial runs find how full each shelf must be.
    first_fill_trials: int = 12  # The same for the first layout.


class CompoundParameters(Record):
    """The tuning of compound moves."""

    first_allowance: float = 0.01  # For each shelf, as a share of a typical product's profit.
    # The allowance is multiplied by these when a compound move starts or fails to, so that about one in eight starts.
    allowance_decrease: float = 0.98
    allowance_increase: float = 1.003
    least_allowance: float = 0.1  # As a share of the temperature.
    most_allowance: float = 0.05  # As a share of the penalty.
    repairs_for_each_product: int = 10
    temperature_factor: float = 3.0  # The whole compound move is judged at this many times the temperature.
    lag_tolerance: float = 6.0  # It is given up once it lags this many times the temperature behind its schedule.


class ItemGroup(Record):
    """An item's group. The ranges are for products only."""

    group: int = NONE
    first_member: int  # The group's range of `members`.
    end_member: int
    first_fixture: int  # The product's range of `fixture_starts`.
    end_fixture: int
    size_rank: int  # Its position in `by_size`.


class ListedShelf(Record):
    fixture: int
    first: int  # The shelves at the two ends of its fixture.
    last: int
    first_shared: int  # Its range of `shared_today`.
    end_shared: int


class GroupData(NamedTuple):
    """What no move changes. Group g in fixture f is block g · fixture_count + f, and any further blocks follow."""

    items: Records[ItemGroup]
    shelves: Records[ListedShelf]
    members: Array
    fixture_starts: Array  # The first shelf of each fixture that takes a product.
    shared_today: Array  # The groups that a shelf shares with the next one today.
    by_size: Array  # The products, by the profit of one facing.
    block_fixtures: Array
    fixture_count: int


class ShelfViolations(Record):
    count: int
    recounted_in: int  # The mark of the last count.


class BlockMarks(Record):
    """These hold the latest mark if the block, or the group of the same number, is on a neighbouring shelf."""

    on_previous_shelf: int
    on_next_shelf: int
    group_on_next_shelf: int


class Marker(Record):
    latest: int


class Contiguity(NamedTuple):
    """The state of `violations.py`. Each look takes a new mark, which saves clearing flags."""

    shelves: Records[ShelfViolations]
    blocks: Records[BlockMarks]
    marker: Marker


class Span(Record):
    """The first and the last shelf that hold a group in one fixture. An empty span is out of order with no other."""

    first: int = NO_SHELF
    last: int = NONE


class SpanUpdate(Record):
    block: int
    before: Span
    after: Span


class Order(NamedTuple):
    """The state of `inversions.py`, by each group's first block in each fixture. It is empty without ranks."""

    sides: Array  # [block, other group] is 1 if the block must come before that group, -1 if after it, and else 0.
    spans: Records[Span]
    updates: Records[SpanUpdate]  # Those of the count in progress.
    update_of: Array  # It is out of date unless the update there is that block's.


class Entry(Record):
    """A product that is off the shelves while they are refilled."""

    key: float  # The sequence is sorted by this.
    product: int
    facings: int
    block: int
    shelf: int  # The one that it came from, or NONE.


class Sequence(NamedTuple):
    entries: Records[Entry]  # The last one is a spare, for exchanging two.
    position_of: Array  # By product. It is out of date unless the entry there is that product's.


class CandidateCounts(Record):
    changed: int
    violating: int


class Candidates(NamedTuple):
    """Products at which moves start more often. They are listed now and then, so the lists may be out of date."""

    changed: Array
    violating: Array
    counts: CandidateCounts


class CompoundProgress(Record):
    is_running: bool
    score: float  # The change in the score since it began.
    allowance: float  # For each shelf that the group's move touches.
    shelf_count: int
    product_count: int


class Compound(NamedTuple):
    """The compound move in progress."""

    progress: CompoundProgress
    shelves: Array  # Those that it has changed.
    counts_before: Array  # By shelf; NONE for one that it has not changed.
    slots_before: RecordMatrix[Slot]
    products: Array  # Those that its repairs start at.
    parameters: CompoundParameters


class Search(NamedTuple):
    """All that one Markov chain reads and writes."""

    rows: RowState
    groups: GroupData
    contiguity: Contiguity
    order: Order
    sequence: Sequence
    candidates: Candidates
    compound: Compound
    operators: Records[OperatorRow]
    parameters: MoveParameters
    group_parameters: GroupMoveParameters
