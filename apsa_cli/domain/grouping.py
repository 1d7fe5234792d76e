"""Tells a fault that recurs in many rows once, with its count and a few examples."""

import re
from collections import defaultdict
from collections.abc import Iterable

LIST_ITEM = "- "
_HINT = re.compile(r'; did you mean ".*"\?$')
_VALUE = re.compile(r'"[^"]*"+')
_NUMBER = re.compile(r"(?<![\w/])[-+]?\d[\d.,]*(e[-+]?\d+)?(?![\w/])")
_CELL = re.compile(r", cell [A-Z]+\d+:")
_ROW = re.compile(r'row \d+(?:, column [^:]*:( "[^"]*"+))?')
_LEAST_GROUP, _MOST_EXAMPLES = 3, 4


def grouped(problems: Iterable[str]) -> list[str]:
    """Return the lines, with those joined that differ only in their cells, numbers, quoted values and suggestions.

    The items of a list, which start with `LIST_ITEM`, are never joined: their reader needs each one.
    """
    kinds = defaultdict(list)
    for problem in problems:
        pattern = _NUMBER.sub("0", _VALUE.sub('""', _HINT.sub("", _CELL.sub("", problem))))
        kinds[problem if problem.startswith(LIST_ITEM) else pattern].append(problem)
    return [line for alike in kinds.values() for line in (alike if len(alike) < _LEAST_GROUP else [_once(alike)])]


def _once(alike: list[str]) -> str:
    examples = list(dict.fromkeys(filter(None, map(_example, alike[1 : 1 + _MOST_EXAMPLES]))))
    more = ", …" * (len(alike) > 1 + _MOST_EXAMPLES)
    return f"{alike[0]} ({len(alike)} times in all{'; also ' + ', '.join(examples) + more if examples else ''})"


def _example(problem: str) -> str:
    if row := _ROW.search(problem):
        return row[0].partition(",")[0] + (row[1] or "")
    cell, value = _CELL.search(problem), _VALUE.search(problem)
    return " ".join(found[0].strip(", :") for found in (cell, value) if found)
