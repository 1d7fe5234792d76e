"""Plans a fixture of ShelfSpaceAllocation.jl under that project's objective, or under apsa's sales model."""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from apsa_cli import InputError, Plan, Settings, SolverError, solve, write_plan
from apsa_cli.files.machine import describe_machine
from apsa_cli.files.output import check_outputs
from apsa_cli.solvers.runtime.clock import cpu_seconds
from benchmarks.shelf_study.fixture import PRODUCTS_FILE, SHELVES_FILE, Fixture, read_fixture
from benchmarks.shelf_study.mip import solve_mip
from benchmarks.shelf_study.published import Position, faults, score
from benchmarks.shelf_study.search import layout_of, search_plan
from benchmarks.shelf_study.stores import OUR_MODEL, as_store

# By the fingerprint of its fixture. Only the project's instance "small" has a published result.
_PUBLISHED = {
    "0db3be0eec3b777b": "7,200.54, with a bound of 6,000.74, by Gurobi in 300 s on 4 threads",
}
_CAVEAT = (
    "The published model lets a product stand on several shelves, and one of its constraints against overlaps appears "
    "to use the wrong block's width, which would make its blocks stricter than true rectangles."
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status: 2 for bad input, and 1 if a solver fails or its plan breaks a constraint."""
    options = _parser().parse_args(arguments)
    try:
        settings = replace(OUR_MODEL, seed=options.seed, effort=options.effort)
        check_outputs(filter(None, [options.plan]), [options.folder / PRODUCTS_FILE, options.folder / SHELVES_FILE])
        fixture = read_fixture(options.folder)
        print(f"{fixture.name}: {len(fixture.products)} products, {len(fixture.shelves)} shelves; {describe_machine()}")
        plan = (_under_our_model if options.our_model else _under_published_objective)(fixture, settings)
        if options.plan:
            write_plan(options.plan, plan)
        if options.mip:
            print(*_mip_lines(fixture, options.mip), sep="\n")
    except (InputError, OSError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1 if isinstance(error, SolverError) else 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks.shelf_study", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help=f"has {PRODUCTS_FILE} and {SHELVES_FILE}")
    parser.add_argument("--plan", type=Path, metavar="FILE", help="write the plan; a shelf's name is its row, from 1")
    parser.add_argument("--seed", type=int, default=Settings.seed, help="the seed of the search")
    parser.add_argument("--effort", type=float, default=Settings.effort, help="scales the length of the search")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--mip", type=_seconds, metavar="SECONDS", help="also give HiGHS this much CPU time on a MIP")
    either.add_argument("--our-model", action="store_true", help="maximise the sales model's weekly profit instead")
    return parser


def _seconds(text: str) -> float:
    try:
        return Settings(time_limit=float(text)).time_limit
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of seconds above 0') from None


def _under_our_model(fixture: Fixture, settings: Settings) -> Plan:
    result = solve(as_store(fixture), settings)
    layout = layout_of(fixture, result.plan)
    _refuse_faults(fixture, layout)
    figures = f"profit {result.objective:,.2f}, bound {result.bound:,.2f}, proven gap {result.gap_pct:.2f}%"
    print(f"our model: {figures}, {result.cpu_seconds:.1f} CPU s\n{_fill(fixture, layout)}")
    return result.plan


def _under_published_objective(fixture: Fixture, settings: Settings) -> Plan:
    started = cpu_seconds()
    plan = search_plan(fixture, settings)
    seconds, layout = cpu_seconds() - started, layout_of(fixture, plan)
    _refuse_faults(fixture, layout)
    found = score(fixture, layout)
    print(f"our search: objective {found.objective:,.2f} (lower is better), {seconds:.1f} CPU s")
    print("  empty width {:,.2f}, lost margin {:,.2f}, height penalty {:,.2f}".format(*found))
    print(_fill(fixture, layout), flush=True)
    if published := _PUBLISHED.get(fixture.fingerprint):
        print(f"published, not measured here: objective {published}\n  {_CAVEAT}", flush=True)
    return plan


def _mip_lines(fixture: Fixture, seconds: float) -> Iterator[str]:
    layout, bound, used = solve_mip(fixture, seconds)
    found = "no plan" if layout is None else f"objective {score(fixture, layout).objective:,.2f}"
    proven = f"bound {bound:,.2f}" if math.isfinite(bound) else "no bound"
    yield f"MIP on HiGHS, 1 thread: {found}, {proven}, {used:.1f} CPU s"
    yield "  It has the search's rules: strict rectangles, and each product on one shelf."
    for fault in faults(fixture, layout or []):
        yield f"  Its plan holds only within HiGHS's tolerance: {fault}"


def _refuse_faults(fixture: Fixture, layout: list[Position]) -> None:
    if found := faults(fixture, layout):
        raise SolverError("\n  ".join(["the search gave a plan that breaks the fixture's constraints:", *found]))


def _fill(fixture: Fixture, layout: list[Position]) -> str:
    share = 1 - score(fixture, layout).empty_width / sum(shelf.total_width for shelf in fixture.shelves)
    return f"  {len(layout)} products fill {share:.1%} of the shelves; rectangles, lengths and limits are checked"


if __name__ == "__main__":
    with threadpool_limits(1):  # Idle BLAS threads would count as CPU time.
        sys.exit(main())
