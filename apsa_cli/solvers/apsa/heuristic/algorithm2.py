"""Algorithm 2, the re-optimisation: solve τ shelves together, again and again."""

import random

from apsa_cli.solvers.apsa.heuristic.draws import draw_neighbourhoods
from apsa_cli.solvers.apsa.heuristic.subproblem import Incumbent
from apsa_cli.solvers.apsa.problem import Outcome


def reoptimise(incumbent: Incumbent) -> Outcome:
    settings, monitor = incumbent.problem.settings, incumbent.monitor
    stream = random.Random(settings.seed)
    neighbourhoods = draw_neighbourhoods(incumbent.contributions, settings.tau, stream, settings.draw)
    solved = 0
    without_gain: list[list[int]] = []
    while not (reason := monitor.stop_reason()):
        if len(without_gain) < settings.patience:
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
