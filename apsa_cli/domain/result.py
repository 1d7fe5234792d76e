"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.plan import Change, Plan
from apsa_cli.domain.sales.gain import Gain
from apsa_cli.domain.settings import Settings


def gap_pct(objective: float, bound: float) -> float:
    """Return 100·(bound − objective)/bound. A store that can only lose money is measured against the loss."""
    scale = bound if bound > 0 else max(abs(bound), abs(objective))
    return max(0.0, 100 * (bound - objective) / scale) if scale else 0.0


@dataclass(frozen=True)
class TracePoint:
    """The best objective and bound known after some CPU time."""

    cpu_seconds: float
    objective: float
    bound: float
    stage: str

    @property
    def gap_pct(self) -> float:
        return gap_pct(self.objective, self.bound)


class Comparison(NamedTuple):
    """The changes from today's layout to a plan, and the gain's details if the model has any."""

    changes: tuple[Change, ...] = ()
    gain: Gain | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A feasible plan, its score, and a proof of how far from the best it can be.

    `current` scores the layout that the run started from, if it was given one, and `changes` leads from there to
    `plan`. `iterations` counts the heuristic's subproblems or the annealer's moves. Under the sales model `gain`
    says how sure the gain over `current` is, and `demand` has each product's demand as the plan assumes it.
    """

    plan: Plan
    evaluation: Evaluation
    bound: float
    bound_method: str
    cpu_seconds: float
    stop_reason: str
    iterations: int
    settings: Settings
    trace: tuple[TracePoint, ...]
    current: Evaluation | None = None
    changes: tuple[Change, ...] = ()
    warnings: tuple[str, ...] = ()
    gain: Gain | None = None
    demand: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)

    @property
    def objective(self) -> float:
        return self.evaluation.objective

    @property
    def gap_pct(self) -> float:
        return gap_pct(self.objective, self.bound)

    @property
    def fast_mover_shelves(self) -> int:
        return self.evaluation.fast_mover_shelves

    @property
    def moves(self) -> int:
        """How many products change shelf, enter or leave."""
        return sum(change.is_move for change in self.changes)
