"""What `apsa plan` does with a chain's folder."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typer

from apsa_cli.cli.console import FAILED, list_problems, note, say
from apsa_cli.cli.progress import sweep_progress
from apsa_cli.domain.errors import warn
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.chain.planning import plan_chain, read_chain
from apsa_cli.experiments.chain.runs import BranchRuns
from apsa_cli.experiments.sweep.backends import Backend, backend_for
from apsa_cli.experiments.sweep.ledger import locked
from apsa_cli.files.output import check_outputs, json_text
from apsa_cli.files.store_sources import store_name
from apsa_cli.report.chain.outcome import ChainPlan
from apsa_cli.report.chain.outputs import CHAIN_FILES, PAGE, chain_summary, remove_chain_outputs, write_chain_outputs
from apsa_cli.report.chain.words import describe_chain, where

# The sweep's own folder. No branch's folder starts with a dot.
_RECORD = ".sweep"
_MOST_WARNINGS = 20


class ChainOptions(NamedTuple):
    core: int | None
    free_order: bool
    jobs: int | None
    scheduler: str | None


def plan_branches(
    path: Path, settings: Settings, options: ChainOptions, out: Path | None, as_json: bool, encoding: str | None
) -> None:
    folder = out or Path("results", store_name(path))
    check_outputs(folder / name for name in CHAIN_FILES)
    branches = read_chain(path, folder, settings, encoding)
    with locked(folder / _RECORD), ExitStack() as stack:

        @cache
        def backend() -> Backend:
            started = stack.enter_context(backend_for(options.scheduler, options.jobs))
            remove_chain_outputs(folder)
            return started

        runs = BranchRuns(folder / _RECORD, backend, sweep_progress)
        try:
            chain = plan_chain(path, branches, settings, runs, options.core or 0, not options.free_order)
        except KeyboardInterrupt:
            note("the finished branches are kept; run the same command again to resume")
            raise
        write_chain_outputs(folder, chain)
    if not runs.solved_count:
        note("every plan was there already; delete the folder to plan anew")
    _tell_warnings(chain, folder / PAGE)
    say(json_text(chain_summary(chain)).rstrip() if as_json else describe_chain(chain, folder / PAGE))
    for name, failure in chain.failed.items():
        list_problems(f'{"no feasible plan" if failure.is_infeasible else "error"}: branch "{name}"', failure.lines)
    if chain.failed:
        raise typer.Exit(FAILED)


def _tell_warnings(chain: ChainPlan, page: Path) -> None:
    warnings = [f"in {where(branches, chain)}: {warning}" for warning, branches in chain.warnings.items()]
    for warning in warnings[:_MOST_WARNINGS]:
        warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        warn(f"and {len(warnings) - _MOST_WARNINGS:,} more, which {page} lists")
