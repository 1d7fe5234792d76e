"""What the terminal shows under the sales model. See `Terminal` for what each function is to do."""

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.result import Result
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.sales.estimation.estimate import with_demand
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.estimates import estimates
from apsa_cli.report.sales.pictures import shelf_pictures
from apsa_cli.report.sales.switching import profit_passed_on, switches
from apsa_cli.report.sales.words import LOSS_BY_REPAIRS, describe_step, rival_plans
from apsa_cli.report.sales.work import moved_along, work_list
from apsa_cli.report.terminal import MOST_CHANGES_SHOWN, Facts
from apsa_cli.report.wording import STOP_REASONS, counted, money, per_period, percent_gap, share_of


def describe_model(settings: Settings) -> str:
    parts = ["sales model", f"elasticity {settings.elasticity:g}", f"groups {settings.groups}"]
    parts += [f"{settings.min_days:g} days of supply"] if settings.min_days else []
    parts += [f"{counted(settings.min_cases, 'case')} on the shelf"] if settings.min_cases else []
    parts += [f"refilled every {counted(settings.refill_days, 'day')}"] if settings.refill_days else []
    parts += [f"transfer {settings.transfer:g}"] if settings.transfer else []
    parts += ["demand as recorded"] * settings.raw_demand
    parts += [] if settings.block_tolerance is None else [f"block tolerance {settings.block_tolerance:g}"]
    parts += [] if settings.max_changes is None else [f"at most {counted(settings.max_changes, 'change')}"]
    kept = " and ".join(RULE_WORDS[kind] for kind in settings.rule_kinds if kind in RULE_WORDS) or "none"
    return ", ".join(parts + [f"rules: {kept}"] * (settings.rules != "all"))


def plan_facts(store: Store, evaluation: Evaluation) -> Facts:
    return {
        "stocked": f"{len(evaluation.product_profits)} of {len(store.articles)} products",
        "profit": f"{money(evaluation.objective)} {per_period(store)}",
    }


def result_facts(store: Store, result: Result) -> tuple[Facts, list[str]]:
    facts: Facts = {}
    estimated, store = estimates(store, result), with_demand(store, result.demand)
    period, lines = per_period(store), []
    today, rows = Today(store), rows_of(store, result.plan)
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
        if gain.low is not None and gain.high is not None:
            facts["noise"] = (
                f"{money(gain.low)} to {money(gain.high)} {period} is the 90% interval for luck in the sales"
            )
        if new := gain.from_new_products:
            rest = f"{'gain' if gain.total >= new else 'lose'} {money(abs(gain.total - new))}"
            facts["new products"] = f"add {money(new)} {period}, which is a rougher guess; today's products {rest}"
        if (fuller := gain.from_fewer_empty_shelves) is not None:
            effect = "fewer empty shelves add" if fuller >= 0 else "more empty shelves cost"
            facts["lost sales"] = f"{effect} {money(abs(fuller))} {period}, which the gain includes"
        facts["changes"] = str(len(result.changes))
        if len(result.changes) > MOST_CHANGES_SHOWN:
            advice = " For less work, try --max-changes 10." * (result.settings.max_changes is None)
            lines = [f"The report lists the changes {'bay by bay' if store.planograms else 'shelf by shelf'}.{advice}"]
        elif result.changes:
            pictures = shelf_pictures(store, result, today, rows)
            moved = moved_along(work_list(store, result, pictures))
            lines = ["Changes:", *(f"  {describe_step(store, c, c.product in moved)}" for c in result.changes)]
        lines += [LOSS_BY_REPAIRS] * (gain.total < 0)
    if estimated:
        differing = sum(one.differs_much for one in estimated)
        facts["demand"] = (
            f"estimated for {counted(len(estimated), 'product')}; {differing:,} differ much from the record"
        )
    demand = Demand(store, today, result.settings)
    if demand.sets and (kept := profit_passed_on(store, switches(store, today, demand, demand.own_profits(rows)))):
        facts["substitutes"] = f"are assumed to earn {money(kept)} {period} from the buyers of what is left out"
    facts["proof"] = (
        f"within {percent_gap(result.gap_pct)} of the best: no {rival_plans(store, result.settings)} "
        f"earns more than {money(result.bound)} {period}"
    )
    facts["search"] = f"{result.cpu_seconds:.1f} CPU s; {STOP_REASONS[result.stop_reason]}"
    return facts, lines
