"""Refuses a limit on the walk that no plan meets, or that the search has not met."""

import math
from collections import Counter

import numpy as np

from apsa_cli.domain.errors import NoFeasiblePlanError, option, some_names
from apsa_cli.domain.routes.scoring import WALK_TOLERANCE
from apsa_cli.domain.store import Store
from apsa_cli.solvers.apsa.problem import Problem
from apsa_cli.solvers.routes.network import Network


def refuse_impossible_walk(store: Store, problem: Problem, network: Network) -> None:
    """Raise NoFeasiblePlanError if the limit is below a lower bound on the mean walk.

    Each shopper must at least pass the nearest shelf that fits each fast-mover on the list that every plan stocks.
    Without such products the bound is exact: it is the walk of a plan that stocks no fast-mover.
    """
    if (limit := problem.settings.max_walk) is None:
        return
    to_checkout = network.steps[np.arange(len(network.steps)), network.nearest_checkout]
    direct = to_checkout[network.entrances]
    by_segment = network.steps[network.entrances][:, network.stops] + to_checkout[network.stops]
    shelf_of_segment = np.repeat(np.arange(len(problem.shelves)), list(map(len, problem.capacities)))
    shortest = {}  # By name: the steps from each entrance, past the product, to a checkout.
    for product in problem.with_needs(problem.required):
        fits = np.array([problem.fits(shelf, product) for shelf in range(len(problem.shelves))])
        if problem.products[product].fast_mover and fits.any():
            shortest[problem.products[product].name] = by_segment[:, fits[shelf_of_segment]].min(axis=1)
    lists = Counter(frozenset(shortest.keys() & basket) for basket in store.baskets)
    walks = (
        count * np.max([direct, *map(shortest.__getitem__, names)], axis=0).mean() for names, count in lists.items()
    )
    least = sum(walks) / len(store.baskets)
    if least > limit + WALK_TOLERANCE:
        cause = "straight from the entrance to the checkout"
        if least > direct.mean() + WALK_TOLERANCE:
            cause = f"past {some_names(sorted(frozenset().union(*lists)))}, which every plan must stock,"
        raise NoFeasiblePlanError(
            f"{option('max_walk')} {limit:.10g}: cannot be met; the walk {cause} takes at least {_steps(least)}"
        )


def unmet_walk(problem: Problem, shortest: float) -> NoFeasiblePlanError:
    """Return the error for a limit that no plan was found for, though one may exist."""
    settings = problem.settings
    causes = ["the required products"] * bool(problem.required)
    causes += [f"{option('max_moves')} {settings.max_moves}"] * (settings.max_moves is not None)
    return NoFeasiblePlanError(
        f"{option('max_walk')} {settings.max_walk:.10g}: the search found no plan within it, given "
        f"{' and '.join(causes)}; its shortest walk takes {_steps(shortest)}. That is no proof that none is shorter: "
        f"raise the limit, or try a larger {option('effort')} or {option('time_limit')}"
    )


def _steps(walk: float) -> str:
    """Return the walk rounded up, so that the figure serves as a limit."""
    return f"{math.ceil(round(walk * 1000, 6)) / 1000:.10g} steps on average"
