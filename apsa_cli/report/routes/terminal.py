"""What the terminal shows under the routes model. See `Terminal` for what each function is to do."""

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.result import Result
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.apsa import terminal as apsa
from apsa_cli.report.routes.looseness import why_bound_is_loose
from apsa_cli.report.terminal import Facts


def describe_model(settings: Settings) -> str:
    limit = "" if settings.max_walk is None else f", max walk {settings.max_walk:.10g}"
    return f"Routes (list share {settings.list_share:g}{limit}), {apsa.describe_constraints(settings)}"


def plan_facts(store: Store, evaluation: Evaluation) -> Facts:
    return apsa.plan_facts(store, evaluation) | {"mean walk": f"{evaluation.mean_walk:,.2f} steps"}


def result_facts(store: Store, result: Result) -> tuple[Facts, list[str]]:
    facts, lines = apsa.result_facts(store, result)
    if result.current is not None:
        facts["today"] += f", with a mean walk of {result.current.mean_walk:,.2f} steps"
    if cause := why_bound_is_loose(result):
        lines = [f"The bound is loose: {cause}.", "So the gap may far overstate what a better plan could gain.", *lines]
    return facts, lines
