"""Models APSA and APSA+ as `evaluate()` and `solve()` use them. See `Scoring` for what each function is to do."""

import math
from dataclasses import replace

from apsa_cli.domain.apsa.score import score as score
from apsa_cli.domain.arranging import arrange, listed_part
from apsa_cli.domain.errors import InputError, option
from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.plan import Placement, Plan, changes_between
from apsa_cli.domain.result import Comparison
from apsa_cli.domain.rules import THESIS_RULES
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

# Past this a boosted density drowns every other number in double precision.
_LARGEST_BOOST_DIGITS = 30


def store_for(store: Store, current: Plan | None, settings: Settings) -> Store:
    return store


def check_settings(store: Store, settings: Settings) -> None:
    """Refuse a store of articles, a rule that is not the thesis's, and a δ whose boost is undefined or astronomic."""
    if not store.products:
        raise InputError(
            f"{store.name}: has articles, without the potential, min_space and max_space that {settings.model} needs; "
            f"use {option('model', 'sales')}"
        )
    if foreign := [rule for rule in settings.active_rules(store) if rule.kind not in THESIS_RULES]:
        raise InputError(
            f'{store.name}: the rule {foreign[0].kind} of "{foreign[0].product}" and "{foreign[0].other}" needs an '
            f"order on the shelf, which {settings.model} does not have; make it same_shelf, "
            f"or use {option('model', 'sales')}"
        )
    if settings.model != "apsa+" or settings.delta <= 1:
        return
    faults, delta = [], option("delta")
    for shelf in store.shelves:
        for number, segment in enumerate(shelf.segments, 1):
            place = (
                f'{delta} {settings.delta:g}: shelf "{shelf.name}", segment {number} has traffic {segment.traffic:g}'
            )
            if segment.traffic == 0:
                faults.append(f"{place}, where the boost is undefined; give it some traffic or use {delta} 1 or less")
            elif (1 - settings.delta) * math.log10(segment.traffic) > _LARGEST_BOOST_DIGITS:
                faults.append(f"{place}, where the boost passes 1e{_LARGEST_BOOST_DIGITS}; use a smaller {delta}")
    if faults:
        raise InputError(*faults)


def warn_of_idle_options(store: Store, settings: Settings) -> None:
    """Warn of nothing: no cell of a store stands in for one of APSA's options."""


def score_today(store: Store, today: Plan, settings: Settings) -> Evaluation:
    return score(store, listed_part(store, today), settings)


def compare(store: Store, today: Plan, plan: Plan, settings: Settings) -> Comparison:
    return Comparison(changes_between(today, plan))


def normalised(store: Store, plan: Plan) -> Plan:
    """Return the plan with one placement for each product and segment, in physical order."""
    pieces: dict[tuple[str, int, str], Placement] = {}
    for placed in plan.placements:
        key = placed.shelf, placed.segment, placed.product
        pieces[key] = replace(pieces[key], space=pieces[key].space + placed.space) if key in pieces else placed
    return arrange(store, Plan(tuple(pieces.values())))
