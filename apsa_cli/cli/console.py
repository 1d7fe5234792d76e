"""Messages, exit statuses and signals, the same for every command."""

import functools
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

import typer

from apsa_cli.domain.errors import InputError, InputWarning, NoFeasiblePlanError, SolverError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_MOST_PROBLEMS = 200
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

Arguments = ParamSpec("Arguments")


def say(text: str) -> None:
    """A result. A control character in a user's name must not reach the terminal as a command."""
    print(_CONTROL.sub("?", text), flush=True)


def note(text: str) -> None:
    """Progress, a warning or an error."""
    print(_CONTROL.sub("?", text), file=sys.stderr, flush=True)


def guarded(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Turn the product's errors into plain lines and exit statuses."""

    @functools.wraps(command)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        try:
            with _plain_warnings(), _on_signals(signal.default_int_handler):
                command(*arguments, **options)
        except InputError as error:
            for problem in error.problems[:_MOST_PROBLEMS]:
                note(f"error: {problem}")
            if len(error.problems) > _MOST_PROBLEMS:
                note(f"error: and {len(error.problems) - _MOST_PROBLEMS:,} more problems")
            raise typer.Exit(BAD_INPUT) from None
        except NoFeasiblePlanError as error:
            for cause in str(error).splitlines()[:_MOST_PROBLEMS]:
                note(f"no feasible plan: {cause}")
            raise typer.Exit(FAILED) from None
        except BrokenPipeError:
            raise
        except (SolverError, OSError) as error:
            if isinstance(error, OSError) and error.filename:
                note(f"error: {error.filename}: {error.strerror}")
            else:
                note(f"error: {error}")
            raise typer.Exit(FAILED) from None
        except KeyboardInterrupt:
            note("interrupted")
            raise typer.Exit(INTERRUPTED) from None

    return run


@contextmanager
def stop_request() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that the run can end with its best plan. The second ends it at once."""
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
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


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
