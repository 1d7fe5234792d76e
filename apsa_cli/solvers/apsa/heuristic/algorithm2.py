"""Algorithm 2, the re-optimisation: solve τ shelves of different worth together, again and again."""

import random
from collections.abc import Iterator, Sequence

from apsa_cli.solvers.apsa.heuristic.subproblem import Incumbent
from apsa_cli.solvers.apsa.problem import Outcome


def reoptimise(incumbent: Incumbent) -> Outcome:
    settings, monitor = incumbent.problem.settings, incumbent.monitor
    neighbourhoods = draw_neighbourhoods(incumbent.contributions, settings.tau, random.Random(settings.seed))
    solved = without_gain = 0
    while not (reason := monitor.stop_reason()):
        if without_gain >= settings.patience:
            return Outcome(incumbent.layout, "patience", solved)
        without_gain = 0 if incumbent.improve(next(neighbourhoods)) else without_gain + 1
        solved += 1
        monitor.record("algorithm 2", incumbent.objective)
    return Outcome(incumbent.layout, reason, solved)


def draw_neighbourhoods(contributions: Sequence[float], tau: int, stream: random.Random) -> Iterator[list[int]]:
    """Lines 7–13, pass after pass. `contributions` is read afresh for each draw, as the incumbent changes it."""
    tau = min(tau, len(contributions))
    while True:
        remaining = list(range(len(contributions)))
        while len(remaining) >= tau:
            remaining.sort(key=lambda shelf: (-contributions[shelf], shelf))
            cuts = [stratum * len(remaining) // tau for stratum in range(tau + 1)]
            drawn = [remaining[cuts[k] + int(stream.random() * (cuts[k + 1] - cuts[k]))] for k in range(tau)]
            remaining = [shelf for shelf in remaining if shelf not in drawn]
            yield drawn
