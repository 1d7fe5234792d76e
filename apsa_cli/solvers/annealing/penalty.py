"""Adaptive penalties, as in the tabu search of Gendreau, Hertz and Laporte (1994).

A search moves more freely if it may break a constraint for a while, at a cost. The cost's weight is raised while the
constraint is broken and lowered while it holds, which keeps the search near the edge of the feasible region.
"""

import math
from dataclasses import dataclass


@dataclass
class AdaptivePenalty:
    """A weight that is multiplied by `increase` or divided by `decrease` at each update, and stays within limits."""

    weight: float
    increase: float
    decrease: float
    lowest: float = 0.0
    highest: float = math.inf

    def update(self, is_violated: bool) -> float:
        """Adapt the weight to whether the search breaks the constraint now, and return it."""
        weight = self.weight * self.increase if is_violated else self.weight / self.decrease
        self.weight = min(max(weight, self.lowest), self.highest)
        return self.weight


@dataclass
class AugmentedLagrangian:
    """The method of multipliers (Hestenes, 1969; Rockafellar, 1973) for one constraint g ≤ 0.

    A state costs ρ/2 · max(0, g + λ/ρ)², so near the limit each unit of g costs the multiplier λ, on either side.
    Unlike a penalty on the excess alone, this rewards a move that makes room for another.
    """

    penalty: AdaptivePenalty  # ρ
    multiplier: float = 0.0

    @property
    def margin(self) -> float:
        """How far inside the limit the cost begins."""
        return self.multiplier / self.penalty.weight

    def update(self, excess: float) -> None:
        """Adapt λ and ρ to the search's present g."""
        self.multiplier = max(0.0, self.multiplier + self.penalty.weight * excess)
        self.penalty.update(is_violated=excess > 0)
