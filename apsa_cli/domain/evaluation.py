"""A plan's score, and what it breaks."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its number in the thesis (or `required`, or `fixture`) and what is wrong."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return f"[{self.constraint}] {self.message}"


@dataclass(frozen=True)
class Evaluation:
    objective: float
    violations: tuple[Violation, ...]
    fast_mover_shelves: int
    product_profits: Mapping[str, float]

    @property
    def feasible(self) -> bool:
        return not self.violations
