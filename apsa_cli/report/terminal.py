"""What `apsa plan`, `apsa solve` and `apsa check` print."""

from pathlib import Path
from typing import Protocol

from apsa_cli.domain.evaluation import Evaluation
from apsa_cli.domain.models import load
from apsa_cli.domain.result import Result
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.report.drawing_files import drawing_names

# Of a longer list of changes, the rest is only in the files.
MOST_CHANGES_SHOWN = 20
# Texts by their labels, which are printed in a column.
Facts = dict[str, str]


class Terminal(Protocol):
    """What a model's `terminal` module provides."""

    def describe_model(self, settings: Settings) -> str:
        """Return the model and the options that change its problem, in a few words."""

    def plan_facts(self, store: Store, evaluation: Evaluation) -> Facts:
        """Return what is said of any plan."""

    def result_facts(self, store: Store, result: Result) -> tuple[Facts, list[str]]:
        """Return what is said of a run besides, and the lines that follow the facts."""


def describe_model(settings: Settings) -> str:
    return _terminal_of(settings).describe_model(settings)


def describe_result(store: Store, result: Result, folder: Path) -> str:
    facts, lines = _terminal_of(result.settings).result_facts(store, result)
    drawings = drawing_names(store)
    *others, last = ["plan.csv", "plan.xlsx", *([f"{len(drawings)} SVG drawings"] if drawings[1:] else drawings)]
    wrote = f"Wrote {folder / 'report.html'}, with {', '.join(others)} and {last} beside it"
    return "\n".join([*_fact_lines(store, result.settings, result.evaluation, facts), *lines, wrote])


def describe_check(store: Store, settings: Settings, evaluation: Evaluation) -> str:
    count = len(evaluation.violations)
    verdict = f"The plan breaks {count} constraint{'s' * (count != 1)}:" if count else "The plan is feasible."
    violations = (f"  {violation}" for violation in evaluation.violations)
    return "\n".join([*_fact_lines(store, settings, evaluation, {}), verdict, *violations])


def _fact_lines(store: Store, settings: Settings, evaluation: Evaluation, more: Facts) -> list[str]:
    facts = {"store": f"{store.name}, {describe_model(settings)}"}
    facts |= _terminal_of(settings).plan_facts(store, evaluation) | more
    return [f"{name:<12} {value}" for name, value in facts.items()]


def _terminal_of(settings: Settings) -> Terminal:
    terminal: Terminal = load(settings.model_row.terminal)
    return terminal
