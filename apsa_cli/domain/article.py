"""A product as the sales model knows it: a pack of some width, with its sales."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field

from apsa_cli.domain.ranges import range_fault

DEFAULT_FIXTURE = "ambient"
ARTICLE_FIGURES = (
    *("demand", "unit_profit", "width", "min_facings", "max_facings", "facings", "elasticity"),
    *("height", "depth", "weight", "stock_per_facing", "min_space", "max_space"),
)
# The figures of the planner's own rules, of stock and of substitution.
PLANNING_FIGURES = ("max_stack", "case_size", "min_level", "max_level", "refill_days", "transfer", "block_order")
# What says how far `demand` can be trusted, and what the product sells elsewhere in a chain.
EVIDENCE_FIGURES = ("weeks", "dispersion", "chain_demand", "chain_weeks")


@dataclass(frozen=True)
class Article:
    """The fields are the columns of `products`. None, or empty text, stands for an empty cell.

    `brand`, `max_stack`, `planogram` and the limits on levels only apply in a store with planograms.
    """

    name: str
    demand: float
    unit_profit: float
    width: float
    _: KW_ONLY
    description: str = ""
    group: str = ""
    min_facings: int = 1
    max_facings: int | None = None
    facings: float | None = None
    elasticity: float | None = None
    required: bool = False
    fixtures: tuple[str, ...] = (DEFAULT_FIXTURE,)
    height: float | None = None
    depth: float | None = None
    weight: float | None = None
    stock_per_facing: float | None = None
    min_space: float | None = None
    max_space: float | None = None
    brand: str = ""
    max_stack: int = 1
    case_size: float | None = None
    planogram: str = ""
    min_level: int | None = None
    max_level: int | None = None
    on_shelf: str = ""
    locked: bool = False
    refill_days: float | None = None
    substitutes: str = ""
    transfer: float | None = None
    block_order: float | None = None
    weeks: float | None = None
    dispersion: float | None = None
    chain_demand: float | None = None
    chain_weeks: float | None = None
    image: str = field(default="", compare=False)  # The path of a picture of the pack, which only a report reads.

    @property
    def profit(self) -> float:
        """What it earns in the space that it has today."""
        return self.demand * self.unit_profit

    @property
    def substitute_set(self) -> tuple[str, str]:
        """The name of its set of substitutes, or else an empty one and its own name."""
        name = self.substitutes or self.group
        return name, "" if name else self.name

    def faults(self) -> Iterator[str]:
        for column in (*ARTICLE_FIGURES, *PLANNING_FIGURES, *EVIDENCE_FIGURES):
            if (value := getattr(self, column)) is not None and (fault := range_fault(column, value)):
                yield f"{column} {fault}"
        if self.max_facings is not None and self.min_facings > max(1, self.max_facings):
            yield "min_facings is above max_facings"
        if self.max_space is not None and (self.min_space or 0) > self.max_space:
            yield "min_space is above max_space"
        if self.max_level is not None and (self.min_level or 1) > self.max_level:
            yield "min_level is above max_level"
