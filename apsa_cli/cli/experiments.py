"""The researcher's commands: generate, sweep, summarize, tables, findings and compare."""

import math
from pathlib import Path
from typing import Annotated

import typer

from apsa_cli.cli.console import FAILED, note, say
from apsa_cli.cli.options import Encoding, Jobs, Plugins, Scheduler, check_count
from apsa_cli.domain.errors import InputError, warn

Config = Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML config.")]
Results = Annotated[Path, typer.Argument(metavar="RESULTS", help="The folder that `apsa sweep` wrote.")]


def generate(
    config: Config,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the stores go.")] = Path("instances"),
    encoding: Encoding = None,
) -> None:
    """Write one store folder for each store in the config."""
    from apsa_cli.generate.stores import generate as generate_stores

    for folder in generate_stores(config, out, encoding):
        say(str(folder))


def sweep(
    config: Config,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The sweep's folder. [default: results/CONFIG]")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    run_timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="End a run after this wall time. [default: 3 × its time limit + 300]"),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List what would run, and write nothing.")] = False,
    plugin: Plugins = None,
    pack: Annotated[bool, typer.Option("--pack", help="Move the plans, traces and stores into archive.zip.")] = False,
    encoding: Encoding = None,
) -> None:
    """Run a grid of settings on a set of stores. A restart solves only what is missing."""
    from apsa_cli.cli.progress import sweep_progress
    from apsa_cli.experiments.sweep.backends import backend_for
    from apsa_cli.experiments.sweep.grid import read_sweep
    from apsa_cli.experiments.sweep.ledger import Ledger, locked
    from apsa_cli.experiments.sweep.packing import pack_folder
    from apsa_cli.experiments.sweep.runner import run_missing
    from apsa_cli.experiments.sweep.runs import Run
    from apsa_cli.experiments.sweep.task import Report
    from apsa_cli.files.plugins import read_plugins

    check_count("--jobs", jobs, least=1)
    if run_timeout is not None and not 0 < run_timeout < math.inf:
        raise InputError(f"--run-timeout: {run_timeout:g} is not allowed; give a number of seconds above 0")
    grid, folder = read_sweep(config, encoding, read_plugins(plugin or ())), out or Path("results", config.stem)
    total = len(grid.runs)
    if dry_run:
        missing = Ledger(folder, grid).missing
        say("\n".join([*map(str, missing), f"{len(missing)} of {total} runs would be solved"]))
        return

    failures = []
    with locked(folder):
        ledger = Ledger(folder, grid)
        done = total - len(ledger.missing)
        with backend_for(scheduler if ledger.missing else None, jobs) as backend:
            ledger.open()
            ledger.measure_kept_runs()
            with sweep_progress(done, total) as advance:

                def on_finished(run: Run, report: Report) -> None:
                    for warning in report.warnings:
                        warn(f"{run.source}: {warning}")
                    if report.error:
                        failures.append(run)
                        advance(f"{run}: failed: {report.error}")
                    else:
                        figures = f"gap {report.fields['gap_pct']:.2f}% in {report.fields['cpu_seconds']:.1f} s"
                        advance("; ".join([f"{run}: {figures}", *ledger.measures.faults_of(run)]))

                run_missing(ledger, backend, run_timeout, on_finished)
        if pack:
            pack_folder(folder)
    solved = total - done - len(failures)
    say(f"{total} runs: {solved} solved, {done} already done, {len(failures)} failed. See {folder / 'runs.csv'}")
    for error in ledger.measures.errors():
        note(f"error: {error}")
    if failures or ledger.measures.faults:
        raise typer.Exit(FAILED)


def summarize(
    results: Results,
    rows: Annotated[
        list[str],
        typer.Option(metavar="KEY", help="A setting, method.NAME, a varied field of the generator, or store."),
    ],
    values: Annotated[
        list[str], typer.Option(metavar="FIELD", help="One figure, as objective, gap_pct or a plugin's measure.")
    ],
    columns: Annotated[list[str] | None, typer.Option(metavar="KEY", help="As --rows. Both can be repeated.")] = None,
    where: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="Only the runs that have it.")] = None,
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Add each cell's paired difference from the runs that have this."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where it goes. [default: RESULTS/summary]")] = None,
) -> None:
    """Make a table and a plot of your own from a sweep's folder: means, with 95% intervals."""
    from apsa_cli.experiments.results import record_in
    from apsa_cli.experiments.summary.query import read_query
    from apsa_cli.experiments.summary.write import write_summary

    folder = out or results / "summary"
    query = read_query(record_in(results), rows, columns or (), values, where or (), against or ())
    say(write_summary(query, folder))
    say(f"The summary is in {folder}")


def tables(
    results: Results,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where they go. [default: RESULTS/tables]")] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose runs to show. [default: the heuristic's, if any]"),
    ] = None,
    published: Annotated[
        str, typer.Option(metavar="thesis|berkum", help="With berkum: the public stores' table, in place of 1–6.")
    ] = "thesis",
) -> None:
    """Write Tables 1–6 as CSV, Markdown and LaTeX from a sweep's folder, without solving."""
    from apsa_cli.experiments.tables.berkum import write_berkum_tables
    from apsa_cli.experiments.tables.write import write_thesis_tables

    write = {"thesis": write_thesis_tables, "berkum": write_berkum_tables}.get(published.lower())
    if write is None:
        raise InputError(f'--published: "{published}" is not one of thesis, berkum')
    folder = out or results / "tables"
    say(write(results, folder, method))
    say(f"Tables are in {folder}")


def findings(
    results: Results,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where they go. [default: RESULTS/findings]")] = None,
    study: Annotated[
        str, typer.Option(metavar="thesis|routes", help="With routes: what the plans earn when shoppers walk.")
    ] = "thesis",
) -> None:
    """Test the thesis's claims on a sweep's runs, and write the verdicts with plots."""
    from apsa_cli.experiments.findings.routes.write import write_routes_study
    from apsa_cli.experiments.findings.write import write_findings

    write = {"thesis": write_findings, "routes": write_routes_study}.get(study.lower())
    if write is None:
        raise InputError(f'--study: "{study}" is not one of thesis, routes')
    folder = out or results / "findings"
    say(write(results, folder))
    say(f"The study is in {folder}")


def compare(
    results: Results,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where it goes. [default: RESULTS/comparison]")
    ] = None,
    target: Annotated[
        float, typer.Option(metavar="PERCENT", help="Time runs until they come this near the best objective of any.")
    ] = 1.0,
) -> None:
    """Put a sweep's methods side by side: gap against time, performance profiles and time to target."""
    from apsa_cli.experiments.comparison.write import write_comparison

    if not 0 <= target <= 100:
        raise InputError(f"--target: {target:g} is not allowed; give a percentage from 0 to 100")
    folder = out or results / "comparison"
    say(write_comparison(results, folder, target))
    say(f"The comparison is in {folder}")
