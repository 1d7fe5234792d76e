"""Which δ and bonus come closest to the plan of the routes model."""

from statistics import fmean
from typing import NamedTuple

from apsa_cli.experiments.findings.routes.cases import APSA, Boost, Case
from apsa_cli.experiments.statistics import Estimate, mean_of


class Closest(NamedTuple):
    """The boost whose plans earn most under the routes model. Its figures are in percent of APSA's profit.

    Choosing and measuring on the same stores flatters the choice, so `held_out` is its leave-one-out cross-validation:
    each store gets the boost that is best on the other stores. `ties` are those that it does not beat significantly.
    """

    boost: Boost
    gain: Estimate
    held_out: Estimate
    shortfall: Estimate  # What the plan of the routes model earns more.
    ties: list[Boost]
    is_at_edge: bool  # Whether no larger bonus, or no smaller one, was tried at its δ.


def closest_in(case: Case) -> Closest:
    gains = {boost: case.gains(scores) for boost, scores in case.thesis.items()}
    best = max(gains, key=lambda boost: fmean(gains[boost]))
    held_out = [
        max(gains.values(), key=lambda own: sum(own[:store] + own[store + 1 :]))[store]
        for store in range(len(gains[best]))
        if len(gains[best]) > 1
    ]
    leads = {boost: mean_of(case.gains(case.thesis[best], over=own)) for boost, own in case.thesis.items()}
    ties = sorted((boost for boost in leads if boost != best and leads[boost].low <= 0), key=lambda b: leads[b].mean)
    bonuses = [boost.bonus for boost in gains if boost.delta == best.delta and boost != APSA]
    is_at_edge = best != APSA and best.bonus in (min(bonuses), max(bonuses))
    shortfall = mean_of(case.gains(case.best, over=case.thesis[best]))
    return Closest(best, mean_of(gains[best]), mean_of(held_out), shortfall, ties, is_at_edge)
