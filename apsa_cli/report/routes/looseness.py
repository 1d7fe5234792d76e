"""What the terminal and the report say of the routes model's bound."""

from apsa_cli.domain.result import Result
from apsa_cli.solvers.apsa.problem import PROVEN_GAP


def why_bound_is_loose(result: Result) -> str:
    """Return the cause as a clause. It is empty if the plan reaches the bound, or if the problem is APSA's own."""
    if result.gap_pct < PROVEN_GAP:
        return ""
    if result.settings.list_share > 0:
        return "it assumes that nearly every list shopper passes the best shelves"
    return "" if result.settings.max_walk is None else "it does not count what the limit on the walk costs"
