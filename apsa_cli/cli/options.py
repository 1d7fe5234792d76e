"""The options that several commands share. `Settings` checks the values of a run's own."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from apsa_cli.domain.errors import InputError

StorePath = Annotated[
    Path, Argument(metavar="STORE", help="A folder of CSV files, or a workbook (.xlsx, .xls or .ods).")
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The code page of files that are not in Unicode, as cp1254. [default: a guess]"),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Where results go. [default: results/STORE]")]
Json = Annotated[bool, Option("--json", help="Print the summary alone, as JSON.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes. [default: one for each core]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]

Model = Annotated[
    str,
    Option(
        metavar="apsa|apsa+|routes|sales",
        help="Under apsa+ a fast-mover draws traffic to its shelf. Under routes shoppers walk to it over a floor plan. "
        "sales is the model of `apsa plan`.",
    ),
]
MipModel = Annotated[str, Option(metavar="apsa|apsa+", help="Under apsa+ a fast-mover draws traffic to its shelf.")]
Delta = Annotated[float, Option(help="δ: above 1, quiet shelves gain more from a fast-mover than busy ones.")]
Bonus = Annotated[float, Option(help="The traffic that a fast-mover adds, at δ = 1.")]
Rules = Annotated[str, Option(metavar="all|none|L,H1,…", help="Which of the store's rule sets apply.")]
ListShare = Annotated[float, Option(metavar="S", help="Under routes: the share of shoppers who follow a list.")]
MaxWalk = Annotated[
    float | None, Option(metavar="N", help="Under routes: those shoppers walk at most N steps on average.")
]

Method = Annotated[
    str | None,
    Option(
        metavar="heuristic|anneal|exact|whole-mip",
        help="The thesis's heuristic, the fast search, a proof, or the printed MIP; or a function of a --plugin. "
        "[default: heuristic; under routes and sales, anneal]",
    ),
]
Plugins = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="Run this Python file. Each function name(store, settings) -> Plan becomes a method, and in a sweep each "
        "measure_NAME(store, plan, settings) -> number becomes a column.",
    ),
]
Parameters = Annotated[
    list[str] | None, Option(metavar="NAME=VALUE", help="A keyword parameter of the plugin's method. Can be repeated.")
]
Solver = Annotated[str, Option(metavar="cbc|highs", help="The MIP solver.")]
Tau = Annotated[int, Option(help="τ: shelves in each of the heuristic's subproblems.")]
Epsilon = Annotated[float | None, Option(help="ε: stop at this gap, in percent. [default: 5 for heuristic, else 0]")]
Patience = Annotated[int, Option(help="The heuristic stops after this many subproblems or passes without gain.")]
PatienceUnit = Annotated[
    str, Option(metavar="subproblems|passes", help="What --patience counts. A pass draws each shelf once.")
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="CPU seconds, of all cores and the solver together.")]
Seed = Annotated[int, Option(help="The same seed gives the same plan, unless the time limit cuts in.")]
Effort = Annotated[float, Option(help="Scales the annealer's budget of moves.")]
Subproblem = Annotated[
    str, Option(metavar="quick|printed", help="The heuristic assigns and then lays out, or solves the printed MIP.")
]
Draw = Annotated[
    str,
    Option(
        metavar="strata|printed|unboosted|uniform",
        help="How the heuristic draws τ shelves: by one of three readings of the thesis's strata, or any τ.",
    ),
]
Bound = Annotated[
    str,
    Option(
        metavar="auto|sorting|lp|priced|shelves", help="The upper bound. shelves is the tightest; auto takes what pays."
    ),
]
Current = Annotated[Path | None, Option(metavar="PLAN", help="Today's layout: score it, and start from it.")]
MaxMoves = Annotated[int | None, Option(metavar="N", help="At most N products change shelf, enter or leave.")]

Groups = Annotated[
    str,
    Option(
        metavar="together|vertical|free",
        help="Each group and brand stands as a block; or also each group in a column of its own; or anywhere.",
    ),
]
BlockTolerance = Annotated[
    float | None,
    Option(
        metavar="LENGTH",
        help="How far two blocks may overlap, in the store's unit; 0 gives rectangles. [default: the median width]",
    ),
]
MinCases = Annotated[float | None, Option(metavar="N", help="A product's stock on the shelf is N times its case_size.")]
RefillDays = Annotated[
    float | None, Option(metavar="R", help="Shelves are refilled every R days, and lose sales while they are empty.")
]
Transfer = Annotated[
    float | None,
    Option(metavar="T", help="The share of a delisted product's sales that goes to its substitutes. [default: 0]"),
]
RawDemand = Annotated[
    bool, Option("--raw-demand", help="Take each demand as recorded, and do not allow for the noise in few sales.")
]
Elasticity = Annotated[
    float, Option(metavar="B", help="How sales follow space, from 0 (not at all) to 1 (in step), where no cell says.")
]
MinDays = Annotated[
    float | None, Option(metavar="N", help="A product's stock on the shelf covers N days of its weekly demand.")
]
MaxChanges = Annotated[
    int | None,
    Option(metavar="N", help="At most N products enter, leave, move, change their facings or change their order."),
]


def check_count(name: str, count: int | None, least: int) -> None:
    if count is not None and count < least:
        raise InputError(f"{name}: {count} is not allowed; give a whole number, {least} or more")
