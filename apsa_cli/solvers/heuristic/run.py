"""The thesis's heuristic: Algorithm 1, then Algorithm 2."""

from apsa_cli.solvers.heuristic.algorithm1 import initialise
from apsa_cli.solvers.heuristic.algorithm2 import reoptimise
from apsa_cli.solvers.heuristic.subproblem import Incumbent
from apsa_cli.solvers.monitor import Monitor, Outcome
from apsa_cli.solvers.problem import Layout, Problem


def run(problem: Problem, start: Layout, monitor: Monitor) -> Outcome:
    incumbent = Incumbent(problem, start, monitor)
    initialise(incumbent)
    return reoptimise(incumbent)
