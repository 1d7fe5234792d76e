"""The commands for one store: init, solve, check and export."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from apsa_cli.cli import options
from apsa_cli.cli.console import FAILED, INTERRUPTED, say, stop_request
from apsa_cli.cli.progress import solve_progress
from apsa_cli.cli.summaries import describe_check, describe_result
from apsa_cli.domain.errors import InputError, collected_warnings
from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.settings import Settings
from apsa_cli.files.output import atomic_path, check_outputs, json_text
from apsa_cli.files.plans import read_plan
from apsa_cli.files.stores import read_store, store_files
from apsa_cli.files.summary import summarise
from apsa_cli.solvers.solve import solve as solve_store


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or existing folder.")]) -> None:
    """Write the shipped configs and an example supermarket to edit."""
    from apsa_cli.files.starter import write_starter

    write_starter(folder)
    say(f"Wrote configs/, example/ and example.xlsx in {folder}. From that folder, try:")
    say("  apsa solve example --method anneal")
    say("  apsa solve example --method anneal --current example/today.csv --max-moves 10")


def solve(
    store_path: options.StorePath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where results go. [default: results/STORE]")] = None,
    model: options.Model = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    rules: options.Rules = Settings.rules,
    method: options.Method = Settings.method,
    solver: options.Solver = Settings.solver,
    tau: options.Tau = Settings.tau,
    epsilon: options.Epsilon = Settings.epsilon,
    patience: options.Patience = Settings.patience,
    time_limit: options.TimeLimit = Settings.time_limit,
    seed: options.Seed = Settings.seed,
    effort: options.Effort = Settings.effort,
    subproblem: options.Subproblem = Settings.subproblem,
    bound: options.Bound = Settings.bound,
    current: options.Current = None,
    max_moves: options.MaxMoves = Settings.max_moves,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Plan a store. Writes the plan, a summary, the trace and a report. Ctrl-C keeps the best plan so far."""
    from apsa_cli.report.outputs import OUTPUT_FILES, write_outputs

    settings = Settings(
        model=model,
        delta=delta,
        bonus=bonus,
        rules=rules,
        method=method,
        solver=solver,
        tau=tau,
        epsilon=epsilon,
        patience=patience,
        time_limit=time_limit,
        seed=seed,
        effort=effort,
        subproblem=subproblem,
        bound=bound,
        max_moves=max_moves,
    )
    with collected_warnings() as doubts:
        store = read_store(store_path, encoding=encoding)
        today = read_plan(current, store, encoding=encoding, keep_delisted=True) if current else None
    folder = out or Path("results", store.name)
    check_outputs((folder / name for name in OUTPUT_FILES), [*store_files(store_path), *filter(None, [current])])
    with stop_request() as stop:
        with solve_progress() as show:
            result = solve_store(store, settings, current=today, on_progress=show, stop=stop)
        result = replace(result, warnings=(*doubts, *result.warnings))
        write_outputs(folder, store, result, today)
    say(json_text(summarise(store, result)).rstrip() if as_json else describe_result(store, result, folder))
    if result.stop_reason == "interrupted":
        raise typer.Exit(INTERRUPTED)


def check(
    store_path: options.StorePath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A table of shelf, segment, product and space.")],
    model: options.Model = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    rules: options.Rules = Settings.rules,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Score any plan, and list each constraint that it breaks."""
    settings = Settings(model=model, delta=delta, bonus=bonus, rules=rules)
    with collected_warnings() as doubts:
        store = read_store(store_path, encoding=encoding)
        evaluation = evaluate(store, read_plan(plan, store, encoding=encoding), settings)
    summary = {
        "feasible": evaluation.feasible,
        "objective": evaluation.objective,
        "fast_mover_shelves": evaluation.fast_mover_shelves,
        "selected_products": len(evaluation.product_profits),
        "violations": [asdict(violation) for violation in evaluation.violations],
        "warnings": doubts,
    }
    say(json_text(summary).rstrip() if as_json else describe_check(store, settings, evaluation))
    if not evaluation.feasible:
        raise typer.Exit(FAILED)


def export(
    store_path: options.StorePath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A name that ends in .lp or .mps.")],
    model: options.Model = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    rules: options.Rules = Settings.rules,
    encoding: options.Encoding = None,
) -> None:
    """Write the whole MIP for another solver."""
    from apsa_cli.solvers.apsa.mip.export import export_mip

    settings = Settings(model=model, delta=delta, bonus=bonus, rules=rules)
    if file.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{file}: unknown format; end the name in .lp or .mps")
    store = read_store(store_path, encoding=encoding)
    check_outputs([file], store_files(store_path))
    with atomic_path(file) as scratch:
        columns, rows = export_mip(store, settings, scratch)
    sense = "maximises the profit" if file.suffix.lower() == ".lp" else "minimises the negated profit"
    say(f"Wrote {file}: {columns:,} variables and {rows:,} constraints. It {sense}.")
