"""What plan, solve and check print."""

from pathlib import Path

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.pictures import shelf_pictures
from apsa_cli.report.sales.words import LOSS_BY_REPAIRS, describe_step, rival_plans
from apsa_cli.report.sales.work import moved_along, work_list
from apsa_cli.report.wording import (
    STOP_REASONS,
    amount,
    counted,
    describe_change,
    describe_model,
    money,
    per_period,
    percent_gap,
    share_of,
)

_WIDE_GAP = 1.0
_MOST_CHANGES = 20


def describe_result(store: Store, result: Result, folder: Path) -> str:
    settings = result.settings
    within_moves = "" if settings.max_moves is None else f" with at most {counted(settings.max_moves, 'move')}"
    facts = _facts(store, settings, result.evaluation) | {
        "bound": f"{amount(result.bound)} ({result.bound_method})",
        "gap": f"{percent_gap(result.gap_pct)} (proven: no plan{within_moves} beats the bound)",
        "method": f"{settings.method}, {result.cpu_seconds:.1f} CPU s; {STOP_REASONS[result.stop_reason]}",
    }
    extra = []
    if (today := result.current) is not None:
        gain = result.objective - today.objective
        facts |= {
            "today": amount(today.objective),
            "gain": f"{amount(gain)}{share_of(gain, today.objective)}, with {result.moves} moves",
        }
        if today.violations:
            extra += ["Today's layout breaks these constraints, which the plan repairs:"]
            extra += [f"  {violation}" for violation in today.violations]
        if result.changes:
            extra += ["Changes:", *(f"  {describe_change(change)}" for change in result.changes[:_MOST_CHANGES])]
        if len(result.changes) > _MOST_CHANGES:
            extra += [f"  and {len(result.changes) - _MOST_CHANGES} more in changes.csv"]
    if settings.method != "anneal" and result.gap_pct > _WIDE_GAP:
        extra += ["For a smaller gap try --method anneal, which usually finds a better plan in seconds."]
    return "\n".join([*_aligned(facts), *extra, _wrote(folder)])


def describe_sales_result(store: Store, result: Result, folder: Path) -> str:
    facts = _facts(store, result.settings, result.evaluation)
    period, extra = per_period(store), []
    if result.current and (gain := result.gain):
        facts |= {
            "today": f"{money(result.current.objective)} {period}",
            "gain": f"{money(gain.total)} {period}{share_of(gain.total, result.current.objective)}",
        }
        half, double = money(gain.at_half_elasticity), money(gain.at_double_elasticity)
        least = f", {money(gain.without_new_products or 0)} at worst if the new products also add nothing"
        least *= gain.from_new_products > 0
        ends = " to ".join(map(money, gain.range))
        facts["range"] = f"{ends} {period}: {half} at half the elasticity, {double} at double{least}"
        if new := gain.from_new_products:
            rest = f"{'gain' if gain.total >= new else 'lose'} {money(abs(gain.total - new))}"
            facts["new products"] = f"add {money(new)} {period}, which is a rougher guess; today's products {rest}"
        facts["changes"] = str(len(result.changes))
        if len(result.changes) > _MOST_CHANGES:
            advice = " For less work, try --max-changes 10." * (result.settings.max_changes is None)
            extra = [f"The report lists the changes shelf by shelf.{advice}"]
        elif result.changes:
            pictures = shelf_pictures(store, result, Today(store), rows_of(store, result.plan))
            moved = moved_along(work_list(store, result, pictures))
            extra = ["Changes:", *(f"  {describe_step(store, c, c.product in moved)}" for c in result.changes)]
        extra += [LOSS_BY_REPAIRS] * (gain.total < 0)
    facts["proof"] = (
        f"within {percent_gap(result.gap_pct)} of the best: no {rival_plans(store, result.settings)} "
        f"earns more than {money(result.bound)} {period}"
    )
    facts["search"] = f"{result.cpu_seconds:.1f} CPU s; {STOP_REASONS[result.stop_reason]}"
    return "\n".join([*_aligned(facts), *extra, _wrote(folder)])


def _wrote(folder: Path) -> str:
    return f"Wrote {folder / 'report.html'}, with plan.csv and plan.xlsx beside it"


def describe_check(store: Store, settings: Settings, evaluation: Evaluation) -> str:
    count = len(evaluation.violations)
    verdict = f"The plan breaks {count} constraint{'s' * (count != 1)}:" if count else "The plan is feasible."
    violations = (f"  {violation}" for violation in evaluation.violations)
    return "\n".join([*_aligned(_facts(store, settings, evaluation)), verdict, *violations])


def _facts(store: Store, settings: Settings, evaluation: Evaluation) -> dict[str, str]:
    if settings.is_sales:
        return {
            "store": f"{store.name}, {describe_model(settings)}",
            "stocked": f"{len(evaluation.product_profits)} of {len(store.articles)} products",
            "profit": f"{money(evaluation.objective)} {per_period(store)}",
        }
    return {
        "store": f"{store.name}, {describe_model(settings)}",
        "selected": f"{len(evaluation.product_profits)} of {len(store.products)} products",
        "fast-movers": f"on {evaluation.fast_mover_shelves} of {len(store.shelves)} shelves",
        "objective": amount(evaluation.objective),
    }


def _aligned(facts: dict[str, str]) -> list[str]:
    return [f"{name:<12} {value}" for name, value in facts.items()]
