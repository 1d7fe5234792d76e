"""The commands for one store: init, plan, solve, check and export."""

from contextlib import nullcontext
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from apsa_cli.cli import options
from apsa_cli.cli.console import FAILED, INTERRUPTED, say, stop_request
from apsa_cli.cli.progress import solve_progress
from apsa_cli.domain.errors import InputError, collected_warnings
from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.models import models_with
from apsa_cli.domain.settings import Settings
from apsa_cli.files.chain_folder import is_chain
from apsa_cli.files.interface import files_of_model
from apsa_cli.files.output import atomic_path, check_outputs, json_text
from apsa_cli.files.plans import read_plan
from apsa_cli.files.plugin_parameters import read_assignments
from apsa_cli.files.plugins import Plugin, read_plugins
from apsa_cli.files.store_sources import store_files
from apsa_cli.files.stores import read_store
from apsa_cli.files.summary import summarise
from apsa_cli.report.terminal import describe_check, describe_result
from apsa_cli.solvers.solve import solve_with


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or existing folder.")]) -> None:
    """Write an example planogram and shop, a till's exports, a store for the thesis's models, and the configs."""
    from apsa_cli.files.starter import write_starter

    write_starter(folder)
    say(f"Wrote cereals/, shop/ and example/, each again as a workbook, in {folder},")
    say("and exports/, chain-exports/ and configs/.")
    say("From that folder, try:")
    say("  apsa plan cereals")
    say("  apsa plan cereals --max-changes 10")
    say("  apsa plan shop")
    say('  apsa import exports --where "Branch=High Street" --out corner')
    say("  apsa import chain-exports --each Branch --out chain")
    say("  apsa solve example --method anneal")
    say("  apsa solve example --model routes")


def plan(
    store_path: Annotated[
        Path,
        typer.Argument(
            metavar="STORE",
            help="A folder of CSV files, a workbook, or a chain: a folder with a store for each branch.",
        ),
    ],
    current: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Today's layout. [default: the store's today.csv or sheet today]"),
    ] = None,
    groups: options.Groups = Settings.groups,
    elasticity: options.Elasticity = Settings.elasticity,
    min_days: options.MinDays = Settings.min_days,
    max_changes: options.MaxChanges = Settings.max_changes,
    block_tolerance: options.BlockTolerance = Settings.block_tolerance,
    min_cases: options.MinCases = Settings.min_cases,
    refill_days: options.RefillDays = Settings.refill_days,
    transfer: options.Transfer = Settings.transfer,
    raw_demand: options.RawDemand = Settings.raw_demand,
    out: options.Out = None,
    rules: options.Rules = Settings.rules,
    effort: Annotated[float, typer.Option(help="Search this many times as long.")] = Settings.effort,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop by then, in CPU time.")
    ] = Settings.time_limit,
    seed: options.Seed = Settings.seed,
    core: Annotated[
        int | None, typer.Option(metavar="N", help="In a chain: every branch stocks its N most profitable products.")
    ] = None,
    free_order: Annotated[
        bool, typer.Option("--free-order", help="In a chain: let each branch have its own order of blocks.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Plan the shelves of a shop or a chain in whole packs, with a report to print and work from.

    Ctrl-C keeps a shop's best plan so far. A chain resumes where it stopped.
    """
    settings = Settings(
        model="sales",
        groups=groups,
        elasticity=elasticity,
        min_days=min_days,
        max_changes=max_changes,
        block_tolerance=block_tolerance,
        min_cases=min_cases,
        refill_days=refill_days,
        transfer=transfer,
        raw_demand=raw_demand,
        rules=rules,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
    )
    options.check_count("--core", core, least=0)
    options.check_count("--jobs", jobs, least=1)
    if is_chain(store_path):
        from apsa_cli.cli.chain import ChainOptions, plan_branches

        if current:
            raise InputError(f"--current: is one shop's layout, and {store_path} is a chain; give each its today.csv")
        plan_branches(store_path, settings, ChainOptions(core, free_order, jobs, scheduler), out, as_json, encoding)
        return
    of_chains = {"--core": core, "--free-order": free_order or None, "--jobs": jobs, "--scheduler": scheduler}
    if store_path.exists() and (given := [name for name, value in of_chains.items() if value is not None]):
        raise InputError(f"{given[0]}: is for a chain, as `apsa import --each` writes it, and {store_path} is not one")
    _solve_and_write(store_path, settings, current, out, as_json, encoding)


def solve(
    store_path: options.StorePath,
    out: options.Out = None,
    model: options.Model = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    list_share: options.ListShare = Settings.list_share,
    max_walk: options.MaxWalk = Settings.max_walk,
    rules: options.Rules = Settings.rules,
    method: options.Method = None,
    solver: options.Solver = Settings.solver,
    tau: options.Tau = Settings.tau,
    epsilon: options.Epsilon = Settings.epsilon,
    patience: options.Patience = Settings.patience,
    patience_unit: options.PatienceUnit = Settings.patience_unit,
    time_limit: options.TimeLimit = Settings.time_limit,
    seed: options.Seed = Settings.seed,
    effort: options.Effort = Settings.effort,
    subproblem: options.Subproblem = Settings.subproblem,
    draw: options.Draw = Settings.draw,
    bound: options.Bound = Settings.bound,
    plugin: options.Plugins = None,
    parameter: options.Parameters = None,
    current: options.Current = None,
    max_moves: options.MaxMoves = Settings.max_moves,
    groups: options.Groups = Settings.groups,
    elasticity: options.Elasticity = Settings.elasticity,
    min_days: options.MinDays = Settings.min_days,
    max_changes: options.MaxChanges = Settings.max_changes,
    block_tolerance: options.BlockTolerance = Settings.block_tolerance,
    min_cases: options.MinCases = Settings.min_cases,
    refill_days: options.RefillDays = Settings.refill_days,
    transfer: options.Transfer = Settings.transfer,
    raw_demand: options.RawDemand = Settings.raw_demand,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Plan a store. Writes the plan, a summary, the trace and a report. Ctrl-C keeps the best plan so far."""
    plugins, parameters = read_plugins(plugin or ()), read_assignments(parameter or ())
    settings = plugins.settings(
        parameters,
        model=model,
        delta=delta,
        bonus=bonus,
        list_share=list_share,
        max_walk=max_walk,
        rules=rules,
        **({} if method is None else {"method": method}),
        solver=solver,
        tau=tau,
        epsilon=epsilon,
        patience=patience,
        patience_unit=patience_unit,
        time_limit=time_limit,
        seed=seed,
        effort=effort,
        subproblem=subproblem,
        draw=draw,
        bound=bound,
        max_moves=max_moves,
        groups=groups,
        elasticity=elasticity,
        min_days=min_days,
        max_changes=max_changes,
        block_tolerance=block_tolerance,
        min_cases=min_cases,
        refill_days=refill_days,
        transfer=transfer,
        raw_demand=raw_demand,
    )
    if plugin and not settings.plugin_hash:
        advice = f"choose {' or '.join(plugins.methods)}" if plugins.methods else "measures are for `apsa sweep`"
        raise InputError(f"--plugin: --method {settings.method} would not use it; {advice}")
    if faults := list(filter(None, (plugins.parameter_fault(name, [settings.method]) for name in parameters))):
        raise InputError(*(f"--parameter: {fault}" for fault in faults))
    _solve_and_write(store_path, settings, current, out, as_json, encoding, plugins.methods.get(settings.method))


def _solve_and_write(
    store_path: Path,
    settings: Settings,
    current: Path | None,
    out: Path | None,
    as_json: bool,
    encoding: str | None,
    plugin: Plugin | None = None,
) -> None:
    from apsa_cli.report.image_paths import without_outside_images
    from apsa_cli.report.outputs import output_files, write_outputs

    model = settings.model_row
    with collected_warnings() as warnings:
        store = without_outside_images(files_of_model(model).read(store_path, encoding, current), store_path)
        today = store.today
        if current and not model.scores_against_today:
            today = read_plan(current, store, encoding=encoding, keep_delisted=True)
    folder = out or Path("results", store.name)
    inputs = [*store_files(store_path, with_today=model.scores_against_today), *filter(None, [current])]
    check_outputs((folder / name for name in output_files(store)), inputs)
    # A plugin has no best plan so far, so Ctrl-C ends it at once.
    with nullcontext() if plugin else stop_request() as stop:
        with solve_progress() as show:
            result = solve_with(plugin, store, settings, today, show, stop)
        result = replace(result, warnings=tuple(dict.fromkeys([*warnings, *result.warnings])))
        result = write_outputs(folder, store, result, today)
    say(json_text(summarise(store, result)).rstrip() if as_json else describe_result(store, result, folder))
    if result.stop_reason == "interrupted":
        raise typer.Exit(INTERRUPTED)


def check(
    store_path: options.StorePath,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan as apsa writes it, or today's layout.")],
    model: options.Model = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    list_share: options.ListShare = Settings.list_share,
    max_walk: options.MaxWalk = Settings.max_walk,
    rules: options.Rules = Settings.rules,
    current: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Under the sales model: today's layout, in place of the store's."),
    ] = None,
    groups: options.Groups = Settings.groups,
    elasticity: options.Elasticity = Settings.elasticity,
    min_days: options.MinDays = Settings.min_days,
    max_changes: options.MaxChanges = Settings.max_changes,
    block_tolerance: options.BlockTolerance = Settings.block_tolerance,
    min_cases: options.MinCases = Settings.min_cases,
    refill_days: options.RefillDays = Settings.refill_days,
    transfer: options.Transfer = Settings.transfer,
    raw_demand: options.RawDemand = Settings.raw_demand,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Score any plan, and list each constraint that it breaks."""
    settings = Settings(
        model=model,
        delta=delta,
        bonus=bonus,
        list_share=list_share,
        max_walk=max_walk,
        rules=rules,
        groups=groups,
        elasticity=elasticity,
        min_days=min_days,
        max_changes=max_changes,
        block_tolerance=block_tolerance,
        min_cases=min_cases,
        refill_days=refill_days,
        transfer=transfer,
        raw_demand=raw_demand,
    )
    if current and not settings.model_row.scores_against_today:
        able = models_with("scores_against_today")
        raise InputError(f"--current: only --model {able} scores a plan against today's layout")
    with collected_warnings() as warnings:
        settings.warn_of_unused()
        store = files_of_model(settings.model_row).read(store_path, encoding, current)
        settings.check_against(store)
        evaluation = evaluate(store, read_plan(plan_path, store, encoding=encoding), settings)
        evaluation.warn_of_tolerated()
    summary = {
        "feasible": evaluation.feasible,
        "objective": evaluation.objective,
        "fast_mover_shelves": evaluation.fast_mover_shelves,
        "selected_products": len(evaluation.product_profits),
        **({} if evaluation.mean_walk is None else {"mean_walk": evaluation.mean_walk}),
        "violations": [asdict(violation) for violation in evaluation.violations],
        "warnings": warnings,
    }
    say(json_text(summary).rstrip() if as_json else describe_check(store, settings, evaluation))
    if not evaluation.feasible:
        raise typer.Exit(FAILED)


def export(
    store_path: options.StorePath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A name that ends in .lp or .mps.")],
    model: options.MipModel = Settings.model,
    delta: options.Delta = Settings.delta,
    bonus: options.Bonus = Settings.bonus,
    rules: options.Rules = Settings.rules,
    encoding: options.Encoding = None,
) -> None:
    """Write the whole MIP for another solver."""
    from apsa_cli.solvers.apsa.mip.export import export_mip

    settings = Settings(model=model, delta=delta, bonus=bonus, rules=rules)
    if not settings.model_row.has_mip:
        raise InputError(f"--model {settings.model}: has no MIP to export; choose {models_with('has_mip')}")
    if file.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{file}: unknown format; end the name in .lp or .mps")
    store = read_store(store_path, encoding=encoding, model=settings.model)
    check_outputs([file], store_files(store_path))
    with atomic_path(file) as scratch:
        columns, rows = export_mip(store, settings, scratch)
    sense = "maximises the profit" if file.suffix.lower() == ".lp" else "minimises the negated profit"
    say(f"Wrote {file}: {columns:,} variables and {rows:,} constraints. It {sense}.")
