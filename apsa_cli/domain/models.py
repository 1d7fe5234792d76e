"""The one table of models. Shared code looks a model up here, and never asks which one it is.

A row names the modules that make up its model. They are imported when they are first used, which keeps the imports
pointing one way and spares a run the libraries of other models.
"""

from importlib import import_module
from typing import Any, NamedTuple

from apsa_cli.domain.methods import METHODS


class Model(NamedTuple):
    title: str  # How messages name it.

    # Its modules under `apsa_cli`, each with the functions of the protocol that its comment names.
    scoring: str  # Scoring, in domain/evaluate.py
    files: str  # ModelFiles, in files/interface.py
    solver: str  # Solver, in solvers/interface.py
    terminal: str  # Terminal, in report/terminal.py
    report: str  # ReportPage, in report/outputs.py

    methods: tuple[str, ...]  # The first stands in for the default method, if that is not among them.
    change_limit: str  # The option that limits the work from today's layout.
    # The options that only this model reads. Other models' records leave them out, so that they stay as released.
    own_options: tuple[str, ...] = ()
    ignored_options: tuple[str, ...] = ()  # The shared options that this model does not read.

    # Whether the command line and a sweep may name the default method and get the first of `methods`, as released.
    tolerates_default_method: bool = False
    has_facings: bool = False  # Whether its plans count whole packs.
    scores_against_today: bool = False  # Whether a plan's score depends on today's layout, which its store then holds.
    has_mip: bool = False  # Whether `apsa export` can write it for a solver.
    has_generator: bool = False  # Whether a sweep can draw stores for it, which its `files.store_from_tables` reads.
    needs_floor: bool = False  # Whether its stores have a floor and baskets.
    is_in_thesis: bool = False  # Whether the thesis's tables and claims include it.


_APSA_PLUS = Model(
    "APSA+",
    scoring="domain.apsa.scoring",
    files="files.apsa.stores",
    solver="solvers.apsa.run",
    terminal="report.apsa.terminal",
    report="report.apsa.page",
    methods=tuple(METHODS),
    change_limit="max_moves",
    has_mip=True,
    has_generator=True,
    is_in_thesis=True,
)
MODELS = {
    "apsa": _APSA_PLUS._replace(title="APSA", ignored_options=("delta", "bonus")),
    "apsa+": _APSA_PLUS,
    "sales": Model(
        "the sales model",
        scoring="domain.sales.scoring",
        files="files.sales.stores",
        solver="solvers.sales.run",
        terminal="report.sales.terminal",
        report="report.sales.page",
        methods=("anneal",),
        change_limit="max_changes",
        own_options=(
            *("groups", "elasticity", "min_days", "max_changes"),
            *("block_tolerance", "min_cases", "refill_days", "transfer", "raw_demand"),
        ),
        ignored_options=("delta", "bonus", "solver", "bound"),
        tolerates_default_method=True,
        has_facings=True,
        scores_against_today=True,
    ),
    "routes": Model(
        "the routes model",
        scoring="domain.routes.scoring",
        files="files.routes.stores",
        solver="solvers.routes.run",
        terminal="report.routes.terminal",
        report="report.routes.page",
        methods=("anneal",),
        change_limit="max_moves",
        own_options=("list_share", "max_walk"),
        ignored_options=("delta", "bonus", "solver", "bound"),
        has_generator=True,
        needs_floor=True,
    ),
}
# For each option that only one model reads, the name of that model.
OPTION_OWNERS = {option: name for name, model in MODELS.items() for option in model.own_options}


def load(module: str) -> Any:
    """Import a module that a row names. The caller gives it the type of its protocol."""
    return import_module(f"apsa_cli.{module}")


def models_with(feature: str) -> str:
    """Return the names of the models whose row has this flag, as `apsa or apsa+`."""
    return " or ".join(name for name, model in MODELS.items() if getattr(model, feature))
