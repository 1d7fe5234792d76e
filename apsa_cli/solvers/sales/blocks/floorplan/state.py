"""The state of the annealer over floorplans, and its tuning."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from apsa_cli.solvers.annealing.operators import OperatorRow
from apsa_cli.solvers.annealing.random_stream import RandomStream
from apsa_cli.solvers.runtime.records import Array, Record, RecordMatrix, Records
from apsa_cli.solvers.sales.blocks.data import BlockData
from apsa_cli.solvers.sales.blocks.profits import CachedProfit
from apsa_cli.solvers.sales.problem import NONE


class Operator(IntEnum):
    SHIFT_CUT = 0
    RESIZE_BLOCK = 1
    TURN_CUT = 2
    SWAP_BLOCKS = 3
    REGRAFT_BLOCK = 4


OPERATOR_SHARES = {
    Operator.SHIFT_CUT: 0.25,
    Operator.RESIZE_BLOCK: 0.15,
    Operator.TURN_CUT: 0.1,
    Operator.SWAP_BLOCKS: 0.2,
    Operator.REGRAFT_BLOCK: 0.3,
}


class FloorplanParameters(Record):
    """Lengths are in typical pack widths, and money is in typical profits."""

    # So that a rectangle's value can be cached, its width is rounded to this times a square number,
    narrowest: float = 0.04
    width_parts: int = 6  # and is shared among the bays in this many parts.
    # The play of a fill's first sweep, as a share of the cells' mean width. It falls by a factor to that below.
    sweeps: int = 4
    first_play: float = 2.0
    play_factor: float = 0.3
    # A row of a fill may miss its rectangle's width by about this much, and by this share of the blocks' tolerance.
    play: float = 0.35
    play_for_tolerance: float = 1.3
    least_overflow_price: float = 0.15  # For one width.
    required_bonus: float = 10.0
    # What it costs each of a leaf's products to stand at the other end of the planogram from today's place.
    distance_cost: float = 1e-3
    local_share: float = 0.5  # How often a move's second node is near its first in the tree.


class Rectangle(Record):
    planogram: int
    left: float
    right: float
    lowest: int  # Its range of elevations.
    end: int
    area: float  # Its width times its number of elevations. For a cut, this is the sum over the blocks below it.
    value: float  # Of a leaf.


class Node(Record):
    """A cut has two children. A planogram's root has one, and so has a group. A leaf has none.

    A node can move among those of its `scope`, which is the range of all nodes of its group, or of all outside groups.
    """

    parent: int = NONE
    first_child: int = NONE  # The one on the left, or the lower one. Where blocks have ranks, it is the upper one.
    second_child: int = NONE
    is_horizontal: bool
    may_be_horizontal: bool = True
    leaf: int = NONE
    rank: int = NONE  # That of its block, if it is a group or a leaf.
    first_in_scope: int
    end_of_scope: int


class Leaf(Record):
    """A brand, or some products without one."""

    first_product: int  # Its range of `products`.
    end_product: int
    planogram_today: int = NONE
    centre_today: float


class Bay(Record):
    left: float
    right: float
    first_shelf: int
    end_shelf: int
    kind: int  # Bays with the same shelves have the same kind.


class Cell(Record):
    """The part of a shelf that lies in a rectangle."""

    shelf: int
    width: float
    used: float
    price: float
    overflow_price: float


class Choice(Record):
    cell: int
    facings: int
    value: float


class CachedValue(Record):
    key: np.uint64
    value: float
    slope: float  # Its derivative with respect to the rectangle's width.


class SavedNode(Record):
    index: int
    node: Node


class Counters(Record):
    work: int
    moves_tried: int
    saved_count: int
    visited_count: int


class Floorplan(NamedTuple):
    """Node p is the root of planogram p."""

    data: BlockData
    parameters: FloorplanParameters
    profits: RecordMatrix[CachedProfit]
    weights: Array  # What one more of each product's own profit adds, after substitution.
    leaves: Records[Leaf]
    products: Array  # By leaf, and within a leaf the most profitable first.
    listed_products: Array  # The same in the order in which they are to stand.
    bays: Records[Bay]
    first_bays: Array  # Of each planogram, and then the number of bays.
    operators: Records[OperatorRow]
    random: RandomStream
    counters: Counters
    nodes: Records[Node]
    rectangles: Records[Rectangle]
    # The move under way.
    saved: Records[SavedNode]
    wanted_areas: Array  # By node. One above 0 replaces the node's own area.
    new_rectangles: Records[Rectangle]
    visited: Array
    # The fill's work space.
    cells: Records[Cell]
    choices: Records[Choice]
    values: Records[CachedValue]
