"""Readable labels for the keys of runs.csv and for their values."""

from collections.abc import Iterable
from typing import Self, get_args

from apsa_cli.domain.settings import PARAMETER_PREFIX
from apsa_cli.generate.config import Doors
from apsa_cli.generate.keys import PREFIX
from apsa_cli.report.wording import SOLVER_NAMES

# Any other key reads well with spaces for its underscores.
_KEYS = {
    "delta": "δ",
    "tau": "τ",
    "epsilon": "ε (%)",
    "time_limit": "time limit (s)",
    "min_days": "days of supply",
    "min_cases": "cases on the shelf",
    "max_changes": "limit on changes",
    "max_walk": "limit on the walk (steps)",
    "mean_walk": "mean walk (steps)",
    "bound_option": "bound asked for",
    "bound_method": "bound used",
    "plugin_hash": "plugin version",
    "gap_pct": "gap (%)",
    "cpu_seconds": "CPU time (s)",
    "wall_seconds": "wall time (s)",
    "peak_memory_mb": "peak memory (MB)",
    "fast_mover_shelves": "shelves with a fast-mover",
    "current_objective": "today's objective",
    f"{PREFIX}seed": "generator's seed",
    f"{PREFIX}seeds": "generator's seeds",
    f"{PREFIX}rules": "generator's rules",
    "shelves.segments": "segments per shelf",
    "shelves.capacity": "segment capacity",
    "space.min_space": "minimum space",
    "space.max_space": "maximum space",
    "space.min_facing": "minimum facing",
    "baskets.count": "baskets",
}
# How the first part of a generator's key reads.
_GROUPS = {
    "fast_movers": "fast-mover",
    "slow_movers": "slow-mover",
    "rule_chances": "chance of rule",
    "shelves": "shelf",
    "stores": "",
    "space": "",
    "floor": "",
    "baskets": "basket",
}
_VALUES = {
    "model": {"apsa": "APSA", "apsa+": "APSA+"},
    "solver": SOLVER_NAMES,
    "stop_reason": {"time_limit": "time limit"},
    "floor.doors": {doors: doors.replace("_", " ") for doors in get_args(Doors)},
}
_BOUND_NAMES = {
    "sorting": "the sorting bound (which stands in for the LP bound)",
    "lp": "the LP bound",
    "priced": "the priced bound (which is tighter than the LP bound)",
    "shelves": "the bound over whole shelves (which is tighter than the LP bound)",
    "mip": "the solver's bound",
    "rent": "the rent bound",
}


class Label(str):
    """Text in the keys that users type, for CSV and the terminal, with a `readable` form for documents and figures."""

    readable: str

    def __new__(cls, keyed: str, readable: str) -> Self:
        label = super().__new__(cls, keyed)
        label.readable = readable
        return label


def readable(text: str) -> str:
    return text.readable if isinstance(text, Label) else text


def joined(parts: Iterable[str], separator: str = "") -> Label:
    parts = list(parts)
    return Label(separator.join(parts), separator.join(map(readable, parts)))


def as_heading(text: str) -> Label:
    """Start the readable form with a capital, unless it starts with a Greek symbol."""
    words = readable(text)
    return Label(text, words[:1].upper() + words[1:] if words[:1].isascii() else words)


def key_label(key: str) -> Label:
    group, _, field = key.removeprefix(PARAMETER_PREFIX).rpartition(".")
    first, *inner = group.split(".")
    words = " ".join(filter(None, [_GROUPS.get(first, first), *inner, field])).replace("_", " ")
    return Label(key, _KEYS.get(key, words))


def value_label(key: str, value: str) -> Label:
    return Label(value, _VALUES.get(key, {}).get(value, value))


def name_bounds(methods: Iterable[str]) -> str:
    """Return the words for these values of `bound_method`, as they follow "Gaps are to"."""
    return " or ".join(sorted({_BOUND_NAMES.get(method, method) for method in methods}))


def setting_label(key: str, *values: str) -> Label:
    """Return `epsilon = 2`, which reads `ε = 2%`. A method or a model needs no key in front to be understood."""
    shown = joined((value_label(key, value) for value in values), " or ")
    name, _, unit = key_label(key).readable.removesuffix(")").partition(" (")
    equation = f"{name} = {shown.readable}{unit if unit in ('', '%') else ' ' + unit}"
    return Label(f"{key} = {shown}", shown.readable if key in ("method", "model", "solver") else equation)
