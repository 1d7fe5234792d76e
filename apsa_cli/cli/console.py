"""Messages, exit statuses and signals, the same for every command."""

import functools
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

import typer

from apsa_cli.domain.errors import InputError, InputWarning, NoFeasiblePlanError, SolverError, options_as_flags
from apsa_cli.domain.grouping import LIST_ITEM, grouped

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_MOST_PROBLEMS = 50
# Windows never sends SIGTERM to a handler. Its second way to stop a program is Ctrl-Break.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NO_MEMORY = re.compile("failed to map segment|annot allocate memory|can't start new thread|out of memory")

Arguments = ParamSpec("Arguments")


def say(text: str) -> None:
    """Print a result. A control character in a user's name must not reach the terminal as a command."""
    print(_CONTROL.sub("?", text), flush=True)


def note(text: str, end: str = "\n") -> None:
    """Print progress, a warning or an error on standard error."""
    print(_CONTROL.sub("?", text), end=end, file=sys.stderr, flush=True)


def guarded(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Turn the product's errors into plain lines and exit statuses."""

    @functools.wraps(command)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        try:
            with _plain_warnings(), options_as_flags(), _on_signals(signal.default_int_handler):
                command(*arguments, **options)
        except InputError as error:
            list_problems("error", error.problems)
            raise typer.Exit(BAD_INPUT) from None
        except NoFeasiblePlanError as error:
            list_problems("no feasible plan", str(error).splitlines())
            raise typer.Exit(FAILED) from None
        except BrokenPipeError:
            raise
        except Exception as error:
            if _is_out_of_memory(error):
                note("error: out of memory; close other programs, or try a smaller store, file or --jobs")
            elif not isinstance(error, SolverError | OSError):
                raise
            elif isinstance(error, OSError) and error.filename:
                note(f"error: {error.filename}: {error.strerror}")
            else:
                note(f"error: {error}")
            raise typer.Exit(FAILED) from None
        except KeyboardInterrupt:
            note("interrupted")
            raise typer.Exit(INTERRUPTED) from None

    return run


def _is_out_of_memory(error: BaseException | None) -> bool:
    """Return whether memory ran out, which also shows as a library that cannot load or a thread that cannot start."""
    if error is None:
        return False
    is_said = isinstance(error, ImportError | OSError | RuntimeError) and bool(_NO_MEMORY.search(str(error)))
    return isinstance(error, MemoryError) or is_said or _is_out_of_memory(error.__cause__ or error.__context__)


def list_problems(title: str, problems: Iterable[str]) -> None:
    lines = grouped(problems)
    for line in lines[:_MOST_PROBLEMS]:
        note(f"  {line}" if line.startswith(LIST_ITEM) else f"{title}: {line}")
    if len(lines) > _MOST_PROBLEMS:
        note(f"{title}: and {len(lines) - _MOST_PROBLEMS:,} more problems")


@contextmanager
def stop_request() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets, so that a run can keep its best plan. The second ends it at once."""
    stop = threading.Event()

    def request(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with _on_signals(request):
        yield stop


@contextmanager
def _on_signals(handler: Callable[..., Any]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in _STOP_SIGNALS if is_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, signal.SIG_DFL if earlier is None else earlier)  # None: it was not set from Python.


@contextmanager
def _plain_warnings() -> Iterator[None]:
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            note(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
