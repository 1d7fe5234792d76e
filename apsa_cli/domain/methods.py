"""The one table of methods. It is here because Settings checks against it; solve() loads the modules that it names."""

from typing import NamedTuple


class Method(NamedTuple):
    """`module` has `run(problem, start, monitor)`, and `options` are those of its own that it reads."""

    module: str
    options: tuple[str, ...] = ()
    default_epsilon: float = 0.0
    limits_moves: bool = True


METHODS = {
    "heuristic": Method("heuristic.run", ("tau", "patience", "subproblem"), default_epsilon=5.0, limits_moves=False),
    "exact": Method("mip.exact"),
    "anneal": Method("anneal.run", ("effort",)),
}
