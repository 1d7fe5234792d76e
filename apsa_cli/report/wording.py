"""Figures and phrases that the terminal summary and the report share."""

import math

from apsa_cli.domain.plan import Change
from apsa_cli.domain.store import Store

SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
STOP_REASONS = {
    "gap": "reached the target gap",
    "optimal": "proved the plan optimal",
    "patience": "stopped when its subproblems brought no more gain",
    "time_limit": "stopped at the time limit",
    "precision": "stopped where the solver's precision ends",
    "budget": "finished its search",
    "returned": "returned its plan",
    "interrupted": "was interrupted",
}


def amount(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 10 or value == 0 else f"{value:.4g}"


def money(value: float) -> str:
    """Format an amount with two decimals, or with more digits if it is below a cent."""
    return f"{value:,.2f}" if abs(value) >= 0.01 else amount(value)


def length(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 1 else f"{value:.3g}"


def unit_of(store: Store) -> str:
    """Return what follows a length, as ` cm`. It is empty if the store states no unit."""
    return f" {store.length_unit}" if store.length_unit else ""


def counted(count: float, thing: str) -> str:
    return f"{length(count) if count else 0} {thing}{'s' * (count != 1)}"


def per_period(store: Store) -> str:
    """Return the demand's period, as `a week` or `per 4 weeks`."""
    return f"{'per' if store.demand_period[:1].isdigit() else 'a'} {store.demand_period}"


def percent_gap(gap: float) -> str:
    """Format a gap. It is rounded up, so that the figure shown is still proven."""
    digits = 3 if gap < 0.1 else 2
    return f"{math.ceil(round(gap * 10**digits, 4)) / 10**digits:.{digits}f}%"


def share_of(gain: float, today: float) -> str:
    return f" ({100 * gain / abs(today):+.1f}%)" if today else ""


def describe_change(change: Change) -> str:
    before, after = length(change.space_before), length(change.space_after)
    return {
        "enters": f"{change.product} enters on {change.to_shelf}, with {after}",
        "leaves": f"{change.product} leaves {change.from_shelf}",
        "moves": f"{change.product} moves from {change.from_shelf} to {change.to_shelf}, with {after}",
        "gathered": f"{change.product} is gathered from {change.from_shelf} on {change.to_shelf}, with {after}",
        "resized": f"{change.product} stays on {change.to_shelf}, with {after} instead of {before}",
        "shifted": f"{change.product} stays on {change.to_shelf}, but mostly in another segment",
    }[change.kind]
