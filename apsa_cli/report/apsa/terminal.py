"""What the terminal shows under APSA and APSA+. See `Terminal` for what each function is to do."""

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.result import Result
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.terminal import MOST_CHANGES_SHOWN, Facts
from apsa_cli.report.wording import STOP_REASONS, amount, counted, describe_change, percent_gap, share_of

# In percent.
_WIDE_GAP = 1.0


def describe_model(settings: Settings) -> str:
    model = "APSA" if settings.model == "apsa" else f"APSA+ (δ = {settings.delta:g}, bonus {settings.bonus:g})"
    return f"{model}, {describe_constraints(settings)}"


def describe_constraints(settings: Settings) -> str:
    limit = "" if settings.max_moves is None else f", max moves: {settings.max_moves}"
    return f"rules: {settings.rules}{limit}"


def plan_facts(store: Store, evaluation: Evaluation) -> Facts:
    return {
        "selected": f"{len(evaluation.product_profits)} of {len(store.products)} products",
        "fast-movers": f"on {evaluation.fast_mover_shelves} of {len(store.shelves)} shelves",
        "objective": amount(evaluation.objective),
    }


def result_facts(store: Store, result: Result) -> tuple[Facts, list[str]]:
    settings = result.settings
    within_moves = "" if settings.max_moves is None else f" with at most {counted(settings.max_moves, 'move')}"
    facts = {
        "bound": f"{amount(result.bound)} ({result.bound_method})",
        "gap": f"{percent_gap(result.gap_pct)} (proven: no plan{within_moves} beats the bound)",
        "method": f"{settings.method}, {result.cpu_seconds:.1f} CPU s; {STOP_REASONS[result.stop_reason]}",
    }
    lines = []
    if (today := result.current) is not None:
        gain = result.objective - today.objective
        facts |= {
            "today": amount(today.objective),
            "gain": f"{amount(gain)}{share_of(gain, today.objective)}, with {result.moves} moves",
        }
        if today.violations:
            lines += ["Today's layout breaks these constraints, which the plan repairs:"]
            lines += [f"  {violation}" for violation in today.violations]
        if result.changes:
            lines += ["Changes:", *(f"  {describe_change(change)}" for change in result.changes[:MOST_CHANGES_SHOWN])]
        if len(result.changes) > MOST_CHANGES_SHOWN:
            lines += [f"  and {len(result.changes) - MOST_CHANGES_SHOWN} more in changes.csv"]
    if settings.method != "anneal" and result.gap_pct > _WIDE_GAP:
        lines += ["For a smaller gap try --method anneal, which usually finds a better plan in seconds."]
    return facts, lines
