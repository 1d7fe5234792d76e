"""A product as the sales model knows it: a pack of some width, with its sales."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from apsa_cli.domain.ranges import range_fault

DEFAULT_FIXTURE = "ambient"
ARTICLE_FIGURES = (
    *("demand", "unit_profit", "width", "min_facings", "max_facings", "facings", "elasticity"),
    *("height", "depth", "weight", "stock_per_facing", "min_space", "max_space"),
)


@dataclass(frozen=True)
class Article:
    """The fields are the columns of `products`. None stands for an empty cell."""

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

    @property
    def profit(self) -> float:
        """What it earns in the space that it has today."""
        return self.demand * self.unit_profit

    def faults(self) -> Iterator[str]:
        for column in ARTICLE_FIGURES:
            if (value := getattr(self, column)) is not None and (fault := range_fault(column, value)):
                yield f"{column} {fault}"
        if self.max_facings is not None and self.min_facings > max(1, self.max_facings):
            yield "min_facings is above max_facings"
        if self.max_space is not None and (self.min_space or 0) > self.max_space:
            yield "min_space is above max_space"
