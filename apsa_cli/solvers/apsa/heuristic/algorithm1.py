"""Algorithm 1, the initialisation: fill one shelf at a time, the most attractive first."""

from apsa_cli.solvers.apsa.heuristic.subproblem import Incumbent


def initialise(incumbent: Incumbent) -> None:
    """Lines 5–12 need no code here: a product whose H3 partner stands on another shelf is never a candidate."""
    for shelf in incumbent.problem.shelves_by_attractiveness():
        if incumbent.monitor.must_stop:
            return
        incumbent.improve([shelf])
        incumbent.monitor.record("algorithm 1", incumbent.objective)
