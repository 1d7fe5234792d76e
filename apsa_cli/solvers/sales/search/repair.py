"""Finds a first feasible plan. Nothing can be handed back without one, so this does not look at the clock."""

import math

from apsa_cli.solvers.sales.problem import Layout
from apsa_cli.solvers.sales.search.annealer import Annealer
from apsa_cli.solvers.sales.search.schedule import cooled

# The first round takes at most this much work for each product, and each later round that much more.
_WORK, _ROUNDS, _STEPS, _LEAST_SIZE = 30_000, 10, 50, 20
# In a larger store fewer rounds must do, or a hopeless one would take minutes.
_MOST_WORK = 1_500_000_000
_REGROUP_SHARE = 0.1
# Faults come first here. As shares of a fault's penalty: the price of a change, and the temperatures.
_PENALTY_FACTOR, _PRICE, _CAREFUL_HEAT, _HEATS = 10, 0.1, 5e-4, (0.3, 0.005)


def repair(annealer: Annealer) -> Layout | None:
    """None once the annealer has a plan, and else the layout with the fewest faults."""
    problem, tally = annealer.problem, annealer.tally
    fewest, nearest = math.inf, None
    for number in range(_ROUNDS):
        if number % 2 or not number:
            annealer.start_from_today() if problem.has_limit else annealer.start_afresh(only_required=number > 0)
        _round(annealer, number)
        if annealer.has_plan:
            return None
        faults = tally["faults"] + tally["overfull"] + max(0, tally["changes"] - annealer.still.limit) / 2
        if faults < fewest:
            fewest, nearest = faults, annealer.layout()
        if number and tally["work"] > _MOST_WORK:
            break
    return nearest


def _round(annealer: Annealer, number: int) -> None:
    """The first round keeps an eye on the profit. The later ones care for nothing but the faults."""
    penalty = _PENALTY_FACTOR * annealer.still.penalty
    work = _WORK * (len(annealer.problem.articles) + _LEAST_SIZE) * (1 + number) // _STEPS
    for step in range(_STEPS):
        if annealer.has_plan:
            return
        climate = annealer.still._replace(
            heat=penalty * (cooled(*_HEATS, step / (_STEPS - 1)) if number else _CAREFUL_HEAT),
            weight=float(not number),
            penalty=penalty,
            price=_PRICE * penalty * annealer.problem.has_limit,
            regroup_share=_REGROUP_SHARE * annealer.has_groups,
        )
        annealer.search(climate, work)
