"""What can go wrong, and the wording that messages share."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from apsa_cli.domain.grouping import grouped

# A suggestion searches every known name, so a file full of unknown names gets only this many.
MOST_SUGGESTIONS = 50

_USES_FLAGS = ContextVar("uses_flags", default=False)
_IS_QUIET = ContextVar("is_quiet", default=False)
_LISTENERS: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())


class InputError(ValueError):
    """Bad input. `problems` holds one line for each fault found, and the message tells repeated ones once."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(grouped(self.problems))


class InputWarning(UserWarning):
    """Input that can be used, but may not say what its author meant."""


class NoFeasiblePlanError(RuntimeError):
    """No plan meets the required products, the fixtures and the limit on moves or changes."""


class SolverError(RuntimeError):
    """A solver could not start, or gave an answer that cannot be used."""


def option(name: str, value: str = "") -> str:
    """Return an option as its user writes it: `--max-moves` on the command line, and elsewhere `max_moves`."""
    spelt = "--" + name.replace("_", "-") if _USES_FLAGS.get() else name
    return f"{spelt} {value}".rstrip()


@contextmanager
def options_as_flags(wanted: bool = True) -> Iterator[None]:
    token = _USES_FLAGS.set(wanted)
    try:
        yield
    finally:
        _USES_FLAGS.reset(token)


def warn(message: str) -> None:
    for heard in _LISTENERS.get():
        if message not in heard:
            heard.append(message)
    if not _IS_QUIET.get():
        warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the warnings of a block in a list, and keep them from everyone else."""
    heard: list[str] = []
    listeners, quiet = _LISTENERS.set((heard,)), _IS_QUIET.set(True)
    try:
        yield heard
    finally:
        _IS_QUIET.reset(quiet)
        _LISTENERS.reset(listeners)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collect each warning of a block once, whatever Python's filters do with it."""
    heard: list[str] = []
    token = _LISTENERS.set((*_LISTENERS.get(), heard))
    try:
        yield heard
    finally:
        _LISTENERS.reset(token)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a clause that suggests the nearest known name, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    # A spreadsheet drops the zeros of "007".
    unpadded = [folded for folded in by_folded if folded.lstrip("0") == name.casefold().lstrip("0")]
    nearest = unpadded or difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f'; did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def some_names(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
