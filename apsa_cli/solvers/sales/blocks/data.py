"""A part of a store with planograms, as the arrays that both annealers read and neither changes."""

from typing import NamedTuple

from apsa_cli.solvers.runtime.records import Array, Record, RecordMatrix, Records
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import ProfitCurve, Substitutes

# The facings of a place that keeps today's length, where its product could not choose that length afresh.
AS_TODAY = -1
# A product's outer block is its group, and its inner block is its brand.
OUTER, INNER = 0, 1


class Home(Record):
    """A place of today's that may be kept. Without one the shelf is NONE."""

    shelf: int = NONE
    facings: int
    length: float
    start: float  # Along the planogram, as all positions are.
    rank: int  # Its position among the places of its shelf.
    previous: int = NONE  # The item before it in today's sequence.
    curve: ProfitCurve
    stock: float


class Item(Record):
    """What stands in one place. Item j is product j. The items after those are the further places of today's products.

    A further place is stocked for as long as its product's own item stays at home.
    """

    product: int
    width: float
    curve: ProfitCurve
    substitutes: int = NONE
    home: Home
    is_required: bool
    is_listed_today: bool
    is_scattered: bool  # Whether its product has several places at home.
    has_neighbour_rule: bool
    some_shelf: int = NONE  # One that takes it.
    first_place: int  # Its range of further places.
    end_place: int
    first_edge: int  # Its range of `edges`.
    end_edge: int
    first_near: int  # The range of `members` that holds its smallest block with other products in it.
    end_near: int
    first_far: int  # The same for its outer block.
    end_far: int


class Option(Record):
    """What a kind of shelf offers a product. `most` is 0 if it does not take it."""

    fewest: int
    most: int
    packs: float


class Edge(Record):
    """A `RuleEdge`."""

    partner: int
    allowed: int
    allowed_back: int
    needs_neighbours: bool


class Shelf(Record):
    planogram: int
    kind: int
    fixture: int
    elevation: int  # Its rank among the elevations of its planogram.
    left: float
    right: float
    room: float
    traffic: float  # The mean.
    price: float  # The dual price of a unit of its length.
    first_segment: int  # Its range of `segments`. That is empty if the traffic is even.
    end_segment: int
    above: int  # The nearest shelves. Where there is none, this is the shelf itself.
    below: int
    before: int
    after: int


class Segment(Record):
    left: float
    right: float
    traffic: float


class Block(Record):
    """A group, a brand, or a single product beside those. The single products come last."""

    parent: int  # The group that it lies in. For an outer block this is the number of blocks.
    is_single: bool
    is_column: bool  # Whether it must stand beside other columns at any elevation.
    rank: int = NONE  # By `block_order`.
    first_exemption: int  # Its range of `exemptions`.
    end_exemption: int


class Exemption(Record):
    """Another block that a block overlaps or is out of order with today, which a limit on changes lets go on."""

    other: int
    planogram: int
    may_overlap: bool  # Two blocks that overlap are out of order too.


class Constants(Record):
    product_count: int
    tolerance: float
    typical_width: float
    typical_profit: float
    traffic_spread: float  # The most that a place along a shelf changes a typical product's profit, as a share.
    has_today: bool
    has_rules: bool
    has_neighbour_rules: bool
    has_order: bool  # Whether any block has a rank.


class BlockData(NamedTuple):
    """The shelves of one planogram are consecutive.

    `blocks_of[item, depth]` is NONE where no block rule applies, as among products that are all single.
    """

    constants: Constants
    items: Records[Item]
    options: RecordMatrix[Option]  # By product and kind of shelf.
    edges: Records[Edge]
    sets: Records[Substitutes]
    shelves: Records[Shelf]
    first_shelves: Array  # Of each planogram, and then the number of shelves.
    segments: Records[Segment]
    blocks: Records[Block]
    blocks_of: Array
    members: Array  # The products, sorted by their blocks.
    exemptions: Records[Exemption]
    allowed_pieces: Array  # By block and shelf.
    may_spread: Array  # By block, fixture and planogram: whether it may stand there besides another planogram.


class Placed(Record):
    """One entry of a layout, which lists every item once. A planogram's entries are in the order of its sequence."""

    item: int
    planogram: int
    shelf: int = NONE
    facings: int
    earliest: float  # It starts no further left than this.
