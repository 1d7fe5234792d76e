"""Algorithm 2, the re-optimisation: solve τ shelves together, again and again."""

import random
from functools import partial

from apsa_cli.solvers.apsa.heuristic.draws import draw_neighbourhoods
from apsa_cli.solvers.apsa.heuristic.subproblem import Incumbent
from apsa_cli.solvers.apsa.problem import Outcome


def reoptimise(incumbent: Incumbent) -> Outcome:
    settings, monitor = incumbent.problem.settings, incumbent.monitor
    stream = random.Random(settings.seed)
    count = len(incumbent.layout)
    contribution = partial(incumbent.contribution, with_boost=settings.draw != "unboosted")
    neighbourhoods = draw_neighbourhoods(count, contribution, settings.tau, stream, settings.draw)
    # The subproblems that count as one toward the patience. It can run out only at the end of such a step.
    step = max(1, count // settings.tau) if settings.patience_unit == "passes" else 1
    solved = 0
    without_gain: list[list[int]] = []
    while not (reason := monitor.stop_reason()):
        if solved % step or len(without_gain) < settings.patience * step:
            shelves = next(neighbourhoods)
            without_gain.append(shelves)
            if incumbent.improve(shelves):
                without_gain.clear()
            solved += 1
        elif _gains_when_widened(incumbent, without_gain):
            without_gain.clear()
        else:
            return Outcome(incumbent.layout, monitor.stop_reason() or "patience", solved)
        monitor.record("algorithm 2", incumbent.objective)
    return Outcome(incumbent.layout, reason, solved)


def _gains_when_widened(incumbent: Incumbent, draws: list[list[int]]) -> bool:
    """No draw ends the run on the quick form's word alone.

    The plan has not changed since the first of them, so the slower look can wait until they would end it.
    """
    distinct = {frozenset(shelves): shelves for shelves in draws}.values()
    return incumbent.problem.settings.subproblem == "quick" and any(
        incumbent.improve(shelves, widened=True) for shelves in distinct if not incumbent.monitor.must_stop
    )
