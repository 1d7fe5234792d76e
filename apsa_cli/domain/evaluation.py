"""A plan's score, and what it breaks."""

from collections.abc import Mapping
from dataclasses import dataclass

from apsa_cli.domain.errors import warn
from apsa_cli.domain.grouping import grouped


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its number in the thesis or a word such as `required`, and what is wrong."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return f"[{self.constraint}] {self.message}"


@dataclass(frozen=True)
class Evaluation:
    """`tolerated` is what today's layout breaks too, and may stay under a limit on changes.

    Only the routes model has a `mean_walk`, which is the shoppers' mean number of steps.
    """

    objective: float
    violations: tuple[Violation, ...]
    fast_mover_shelves: int
    product_profits: Mapping[str, float]
    tolerated: tuple[Violation, ...] = ()
    mean_walk: float | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def warn_of_tolerated(self) -> None:
        for line in grouped(fault.message for fault in self.tolerated):
            warn(f"the limit on changes allows this, since today's layout is at least as untidy: {line}")
