"""The `apsa` command. Each command imports what it needs when it runs, so that --help is instant."""

import os
import sys
from collections.abc import Callable
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from apsa_cli.cli import experiments, importing, planning
from apsa_cli.cli.console import guarded
from apsa_cli.version import __version__

_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "For a shop": (planning.init, importing.import_, planning.plan, planning.check),
    "For a researcher": (
        planning.solve,
        planning.export,
        experiments.generate,
        experiments.sweep,
        experiments.summarize,
        experiments.tables,
        experiments.findings,
        experiments.compare,
    ),
}


def _name(command: Callable[..., None]) -> str:
    return command.__name__.removesuffix("_")  # `import` is a keyword.


class _ByReader(TyperGroup):
    """Typer groups commands only in its rich help, which is slow to load."""

    def format_commands(self, context: Any, formatter: Any) -> None:
        for reader, commands in _COMMANDS.items():
            names = list(map(_name, commands))
            with formatter.section(reader):
                formatter.write_dl([(name, self.commands[name].get_short_help_str(200)) for name in names])


app = typer.Typer(
    cls=_ByReader,
    help="Store-wide assortment planning and shelf-space allocation: a shop's shelf plan, and Models APSA and APSA+.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in chain.from_iterable(_COMMANDS.values()):
    app.command(_name(command))(guarded(command))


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
