"""Figures and phrases that the terminal summary and the report share."""

import math

from apsa_cli.domain.plan import Change
from apsa_cli.domain.settings import Settings

SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
STOP_REASONS = {
    "gap": "reached the target gap",
    "optimal": "proved the plan optimal",
    "patience": "stopped when its subproblems brought no more gain",
    "time_limit": "stopped at the time limit",
    "precision": "stopped where the solver's precision ends",
    "budget": "finished its search",
    "interrupted": "was interrupted",
}


def amount(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 10 or value == 0 else f"{value:.4g}"


def length(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 1 else f"{value:.3g}"


def percent_gap(gap: float) -> str:
    """Rounded up, so that the figure shown is still a proof."""
    digits = 3 if gap < 0.1 else 2
    return f"{math.ceil(round(gap * 10**digits, 4)) / 10**digits:.{digits}f}%"


def describe_model(settings: Settings) -> str:
    model = "APSA" if settings.model == "apsa" else f"APSA+ (δ = {settings.delta:g}, bonus {settings.bonus:g})"
    limit = "" if settings.max_moves is None else f", max moves: {settings.max_moves}"
    return f"{model}, rules: {settings.rules}{limit}"


def describe_change(change: Change) -> str:
    before, after = length(change.space_before), length(change.space_after)
    return {
        "enters": f"{change.product} enters on {change.to_shelf}, with {after}",
        "leaves": f"{change.product} leaves {change.from_shelf}",
        "moves": f"{change.product} moves from {change.from_shelf} to {change.to_shelf}, with {after}",
        "gathered": f"{change.product} is gathered from {change.from_shelf} on {change.to_shelf}, with {after}",
        "resized": f"{change.product} stays on {change.to_shelf}, with {after} instead of {before}",
    }[change.kind]
