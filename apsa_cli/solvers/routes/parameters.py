"""The routes annealer's tuning. Its moves, and its penalty on moves from today's layout, are those of APSA's."""

import math
from dataclasses import dataclass

from apsa_cli.solvers.annealing.schedule import Cooling
from apsa_cli.solvers.apsa.anneal.parameters import PARAMETERS as APSA
from apsa_cli.solvers.apsa.anneal.parameters import Stage
from apsa_cli.solvers.runtime.records import Record


class ScreenParameters(Record):
    """The tuning of the estimate that screens moves."""

    # A move is walked unless its estimate falls short by more than this many mean errors.
    errors_allowed: float = 2.5
    # This share of the moves is walked whatever the estimate, so that no stop is shunned for a wrong one.
    unscreened_share: float = 0.002
    # So is a move that concerns fewer shoppers than this. It is quick to walk, and its estimate is poor.
    few_shoppers: float = 15.0
    # The share of a move's error that is put down to each of its two stops.
    learning_rate: float = 0.02
    # The weight of the latest error in their mean.
    error_smoothing: float = 0.002


@dataclass(frozen=True)
class RoutesParameters:
    """The tuning that Python reads."""

    # The budget is this many times that of APSA's annealer.
    budget_factor: float = 1.7
    # Past this many trips it grows, as the root of their number.
    plain_trips: int = 500
    # It grows by at most this factor.
    max_trips_factor: float = 2.5
    # With more trips than this, the warm stages walk a sample of as many shoppers.
    sample_size: int = 1_500

    # Which aisles carry the traffic is settled early, and by chance. So this cooling is run several times.
    outline: Stage = Stage(0.45, Cooling(4e-2, 7e-3))
    # How many times.
    outlines: int = 5
    # The best of those states is warmed a little, and cooled on.
    refinement: Stage = Stage(0.3, Cooling(1.2e-2, 2.5e-3), from_best=True)
    # From here on all shoppers are walked.
    freezing: Stage = Stage(0.17, Cooling(2.5e-3, 4e-4), from_best=True)
    # The last stage gives each row its exact layout.
    finish: Stage = Stage(0.08, APSA.exact_cooling, is_exact=True, from_best=True)

    # The first penalty ρ on the square of the excess walk, in units of the profit over the square of the walk.
    first_penalty: float = 5.0
    # It rises by this factor after a step that ends over the limit.
    penalty_increase: float = 1.3
    # It falls by this factor after any other step, down to the first.
    penalty_decrease: float = 2.0
    # It rises to at most this many times the first.
    max_penalty_factor: float = 1e6

    def work_budget(self, apsa_budget: int, trips: int) -> int:
        factor = min(max(math.sqrt(trips / self.plain_trips), 1.0), self.max_trips_factor)
        return math.ceil(self.budget_factor * factor * apsa_budget)

    def stages(self, components: int) -> tuple[list[Stage], list[Stage]]:
        """Return the stages that may walk a sample of the shoppers, and those that follow with all of them."""
        outline, count = self.outline, self.outlines
        if components <= APSA.small_store:
            outline, count = outline._replace(cooling=APSA.restart_cooling), APSA.max_restarts
        else:  # In a smaller store one product is more of the whole, and it takes more heat to move it.
            start = max(outline.cooling.start, APSA.start_temperature(components))
            outline = outline._replace(cooling=outline.cooling._replace(start=start))
        outlines = [outline._replace(share=outline.share / count)] * count
        return [*outlines, self.refinement], [self.freezing, self.finish]


PARAMETERS = RoutesParameters()
