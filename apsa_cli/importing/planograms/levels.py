"""Numbers the levels of a planogram from the floor up, from their names or their elevations."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.importing.export import Field
from apsa_cli.importing.labels import Label
from apsa_cli.importing.planograms.ordinals import TOP_RANK, ordinal_of, rank_of, ranks_in

# Higher numbers, like notches and steps such as 5, 10 and 15, give only the order of the levels.
_MOST_LEVELS = 15


class UnclearError(Exception):
    """The files do not show how the shelves stand. The message says why."""


class _Keys(NamedTuple):
    """A number for each shelf of a bay that rises with its level. Unless `are_counts`, only their order matters."""

    by_shelf: dict[str, float]
    are_counts: bool = False


def levels_of(
    bays: Sequence[Sequence[str]], labels: Mapping[str, Label], elevations: Mapping[str, float | None]
) -> dict[str, int]:
    """Return the level of each shelf of one planogram, which is given as the names of each bay's shelves."""
    measured = [{name: own for name in bay if (own := elevations[name]) is not None} for bay in bays]
    if list(map(len, measured)) == list(map(len, bays)):
        _refuse_ties(measured, "elevation")
        return _ranked(*measured)
    keys = [_keys({name: labels[name] for name in bay}) for bay in bays]
    by_bay = [own.by_shelf for own in keys]
    _refuse_ties(by_bay, "level")
    every = {name: key for bay in by_bay for name, key in bay.items()}
    distinct = set(every.values())
    # Shelves that are numbered through, as 1 to 5 in one bay and 6 to 10 in the next, start again in each bay.
    if len(distinct) == len(every) > len(bays) > 1:
        return _ranked(*by_bay)
    if all(own.are_counts for own in keys):
        return {name: int(key) + (0 in distinct) for name, key in every.items()}
    # Where the bays line up, a shelf that one of them lacks leaves a gap.
    return _ranked(every) if len(distinct) == max(map(len, bays)) else _ranked(*by_bay)


def _keys(bay: Mapping[str, Label]) -> _Keys:
    export = next(iter(bay.values())).export
    field = export.one("level", "notch", "shelf")
    if not field or (field.meaning in ("code", "id") and field.role == "shelf"):
        raise UnclearError(f"{export.source} has no column of levels")
    texts = {name: label.cells.get(field.role, "") for name, label in bay.items()}
    ranks = {name: rank for name, text in texts.items() if (rank := rank_of("levels", text)) is not None}
    if len(ranks) == len(bay):
        return _Keys(ranks)
    ordinals = {name: ordinal_of(text) for name, text in texts.items() if ranks.get(name) not in (0, TOP_RANK)}
    numbers = {name: number for name, (_, number) in ordinals.items() if number is not None}
    if len(numbers) < len(ordinals) or len({stem.casefold() for stem, _ in ordinals.values()}) > 1:
        shown = some_names(list(dict.fromkeys(texts.values())))
        raise UnclearError(f'the order of the levels {shown} under "{field.header}" in {export.source} is not known')
    is_from_top = _is_from_top(field)
    if is_from_top is None and len(numbers) > 1:
        reversed_role = "notch (from top)" if field.role == "notch" else "level (from top)"
        warn(
            f'{export.source}: "{field.header}" is taken to count the levels from the floor up; if it starts at the '
            f"top, add {export.mapping(reversed_role, field.header)}"
        )
    least, most = min(numbers.values()), max(numbers.values())
    has_steps = least < most and math.gcd(*numbers.values()) > 1
    are_counts = most <= _MOST_LEVELS and not has_steps and "notch" not in (field.role, field.meaning)
    if is_from_top:
        numbers = {name: most + 1 - number for name, number in numbers.items()}
    # A shelf called "Base" lies below those with numbers, and one called "Top" above them.
    ends = {0: min(numbers.values()) - 1, TOP_RANK: max(numbers.values()) + 1}
    keys = {name: float(numbers[name] if name in numbers else ends[int(ranks[name])]) for name in bay}
    return _Keys(keys, are_counts and min(keys.values()) >= 0)


def _is_from_top(field: Field) -> bool | None:
    """Return whether level 1 is the top one, if an option or a header such as `Shelf (1 = top)` says so."""
    if stated := field.qualifiers.keys() & {"from_top", "from_bottom"}:
        return "from_top" in stated
    ends = [rank == TOP_RANK for rank in ranks_in("levels", field.header) if rank in (0, TOP_RANK)]
    number = re.search(r"\d+", field.header)
    return ends[0] != bool(number and int(number[0]) > 1) if ends else None


def _refuse_ties(bays: Iterable[Mapping[str, float]], what: str) -> None:
    for bay in bays:
        counts = Counter(bay.values())
        if tied := [name for name, key in bay.items() if counts[key] > 1]:
            raise UnclearError(f"the shelves {some_names(tied, 3)} would share a bay and their {what}")


def _ranked(*bays: Mapping[str, float]) -> dict[str, int]:
    """Number the distinct keys of each bay from 1."""
    levels: dict[str, int] = {}
    for keys in bays:
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())), 1)}
        levels |= {name: ranks[key] for name, key in keys.items()}
    return levels
