"""Gathers the branches' warnings and errors, to tell each kind once."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, some_names, warn

_DETAIL = re.compile(
    r'(?: on| after| from)? \d{4}-\d\d-\d\d| within the period|"[^"]*"(, "[^"]*")*( and \d+ more)?|\d+'
)
_MOST_VARIANTS = 3


class Messages:
    """The messages of the branches that have these folders."""

    def __init__(self, folders: Mapping[str, Path]) -> None:
        self._folders = folders
        self._warnings: dict[str, list[str]] = defaultdict(list)
        self._problems: dict[str, list[str]] = defaultdict(list)

    @contextmanager
    def of(self, branch: str) -> Iterator[None]:
        """Keep the block's warnings, and any InputError, until they are told."""
        with held_warnings() as heard:
            try:
                yield
            except InputError as error:
                for problem in error.problems:
                    self._problems[problem].append(branch)
        for warning in heard:
            self._warnings[warning] += [branch] * (branch not in self._warnings[warning])

    def check(self) -> None:
        """Raise the errors so far, after the warnings that may explain them."""
        if self._problems:
            self.tell()
            raise InputError(*self._lines(self._problems))

    def tell(self) -> None:
        for line in self._lines(self._warnings):
            warn(line)
        self._warnings.clear()

    def _lines(self, messages: Mapping[str, list[str]]) -> Iterator[str]:
        """Yield each message with its branches. Of many that differ only in names and numbers, one is told."""
        kinds = defaultdict(list)
        for text, branches in messages.items():
            kinds[_DETAIL.sub("", text.replace(str(self._folders[branches[0]]), ""))].append(text)
        for texts in kinds.values():
            told = texts if len(texts) <= _MOST_VARIANTS else texts[:1]
            others = list(dict.fromkeys(branch for text in texts[len(told) :] for branch in messages[text]))
            for text in told:
                branches = messages[text]
                which = f"branch{'es' * (len(branches) > 1)} {some_names(branches)}: "
                is_clear = len(branches) == len(self._folders) or f"{self._folders[branches[0]]}{os.sep}" in text
                yield which * (not is_clear) + text + f" (and likewise in {some_names(others)})" * bool(others)
