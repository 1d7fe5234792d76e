"""The `apsa` command. Each command imports what it needs when it runs, so that --help is instant."""

import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from apsa_cli.cli import experiments, planning
from apsa_cli.cli.console import guarded
from apsa_cli.version import __version__

app = typer.Typer(
    help="Store-wide assortment planning and shelf-space allocation (Models APSA and APSA+).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: tuple[Callable[..., None], ...] = (
    planning.init,
    planning.solve,
    planning.check,
    planning.export,
    experiments.generate,
    experiments.sweep,
    experiments.tables,
    experiments.findings,
    experiments.compare,
)
for command in _COMMANDS:
    app.command()(guarded(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"apsa {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    # Idle BLAS threads would count as CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A name that the terminal cannot show must not end the run.
    app(prog_name="apsa")
