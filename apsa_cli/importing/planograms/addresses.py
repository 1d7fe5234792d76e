"""Finds each shelf's address, which is its planogram, bay and level."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.files.reading.names import folded
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.labels import Label
from apsa_cli.importing.planograms.levels import UnclearError, levels_of
from apsa_cli.importing.planograms.ordinals import ordinal_of, rank_of
from apsa_cli.importing.recognising.headings import hints_in
from apsa_cli.importing.shelves import Shelving

# The name of a planogram that neither the files nor `--set planogram` name.
UNNAMED = "Shelving"


class Address(NamedTuple):
    planogram: str
    bay: str
    level: int


def addresses_of(shelving: Shelving, given: str | None) -> dict[str, Address]:
    """Return the addresses by shelf, with the bays from left to right. `given` names a planogram without a name."""
    if added := [name for name in shelving.shelves if name not in shelving.labels]:
        raise UnclearError(f"the shelf {some_names(added, 3)} of {option('shelves')} has no bay or level")
    labels, addresses = _fullest_labels(shelving), dict[str, Address]()
    elevations = {name: rows[0].get("elevation") for name, rows in shelving.shelves.items()}
    for planogram, bays in _planograms(labels, given).items():
        levels = levels_of(list(bays.values()), labels, elevations)
        for bay in _from_left_to_right(planogram, list(bays)):
            addresses |= {name: Address(planogram, bay, levels[name]) for name in bays[bay]}
    return addresses


def _fullest_labels(shelving: Shelving) -> dict[str, Label]:
    """Return the labels of the lists of shelves, or those of today's layout if they say more of every shelf."""
    listed, today = shelving.labels, shelving.labels_today
    if not today or any(len(label.cells) <= len(listed[name].cells) for name, label in today.items()):
        return listed
    if not (empty := [name for name in listed if name not in today]):
        return {name: today[name] for name in listed}
    reason = f"only today's layout says where each shelf is, and it lacks the shelf {some_names(empty, 3)}"
    if any(len(label.cells) == 1 and "level" not in label.cells for label in listed.values()):
        raise UnclearError(reason)
    warn(f"{reason}, so the bays and levels follow the list of shelves alone; give that list a column planogram")
    return listed


def _planograms(labels: Mapping[str, Label], given: str | None) -> dict[str, dict[str, list[str]]]:
    """Return the names of the shelves, by planogram and bay."""
    by_table: dict[Export, dict[str, Label]] = {}
    for name, label in labels.items():
        by_table.setdefault(label.export, {})[name] = label
    places: dict[str, tuple[tuple[str, ...], str]] = {}
    for export, own in by_table.items():
        places |= _places(export, own, is_one_of_several=len(by_table) > 1)
    # The last part of a planogram's name will do, unless two planograms share it.
    wholes = {tuple(map(folded, parts)): parts for parts, _ in reversed(places.values())}
    start = -1 if len({whole[-1:] for whole in wholes}) == len(wholes) else 0
    planograms: dict[str, dict[str, list[str]]] = {}
    spellings: dict[tuple[str, str], str] = {}
    for name, (parts, bay) in places.items():
        planogram = " ".join(wholes[tuple(map(folded, parts))][start:]) or given or UNNAMED
        spelling = spellings.setdefault((planogram, folded(bay)), bay)
        planograms.setdefault(planogram, {}).setdefault(spelling, []).append(name)
    return planograms


def _places(
    export: Export, labels: Mapping[str, Label], is_one_of_several: bool
) -> dict[str, tuple[tuple[str, ...], str]]:
    """Return for each shelf of one table the parts of its planogram's name, and its bay."""
    field, aisle = _bay_field(export, labels), export.one("aisle")
    bays = {name: label.cells.get(field.role, "1") if field else "1" for name, label in labels.items()}
    source = (export.name,) * (is_one_of_several and not export.one("planogram", "aisle"))
    stems = dict.fromkeys(bays, "")
    if field is None and is_one_of_several and names_a_bay(export.name):
        source, bays = (), dict.fromkeys(bays, export.name)
    elif field and not field.is_explicit and not export.one("planogram"):
        stems = _stems(export, field, bays)
    places = {}
    for name, label in labels.items():
        cells = label.cells
        in_aisle = (
            f"{aisle.header} " * cells["aisle"].isdecimal() + cells["aisle"] if "aisle" in cells and aisle else ""
        )
        places[name] = tuple(filter(None, (*source, in_aisle, cells.get("planogram"), stems[name]))), bays[name]
    return places


def _bay_field(export: Export, labels: Mapping[str, Label]) -> Field | None:
    """Return the column of bays. A column of shelves is that, if each of its shelves has several levels."""
    shelves = [label.cells.get("shelf") for label in labels.values()]
    if not export.one("bay") and export.one("level") and len(set(shelves)) < len(shelves):
        return export.one("shelf")
    return export.one("bay")


def names_a_bay(sheet: str) -> bool:
    """Return whether a sheet or a file is called something like `Bay 2`."""
    stem, number = ordinal_of(sheet)
    return number is not None and not hints_in(stem).isdisjoint(("bay", "module"))


def _stems(export: Export, field: Field, bays: Mapping[str, str]) -> dict[str, str]:
    """Return the planogram that each shelf's bay implies, or empty text where all bays form one.

    `1` and `2` are bays of one planogram. `Cereals 1` and `Cereals 2` are too, but `Pet food` is another.
    """
    names = list(dict.fromkeys(bays.values()))
    stems = {bay: "" if rank_of("bays", bay) is not None else ordinal_of(bay).stem for bay in names}
    if len(set(map(folded, stems.values()))) > 1:
        warn(
            f'{export.source}: "{field.header}" is taken to name several planograms '
            f"({some_names(list(dict.fromkeys(filter(None, stems.values()))), 3)}); if its bays stand in one row, add "
            f"{export.mapping('bay', field.header)}"
        )
        return {name: stems[bay] for name, bay in bays.items()}
    if len(names) > 1 and field.meaning != "bay":
        warn(
            f'{export.source}: "{field.header}" is taken to name bays that stand side by side; if each is a planogram '
            f"of its own, add {export.mapping('planogram', field.header)}"
        )
    return dict.fromkeys(bays, "")


def _from_left_to_right(planogram: str, bays: list[str]) -> list[str]:
    """Return the bays by their numbers, letters or sides. Any others keep the order in which they are listed."""
    ordinals = {bay: ordinal_of(bay) for bay in bays}
    numbers = {bay: number for bay, (_, number) in ordinals.items() if number is not None}
    sides = {bay: rank for bay in bays if (rank := rank_of("bays", bay)) is not None}
    if len(sides) == len(bays):
        return sorted(bays, key=sides.__getitem__)
    if len(numbers) < len(bays) or len({folded(stem) for stem, _ in ordinals.values()}) > 1:
        if len(bays) > 1:
            warn(f'planogram "{planogram}": its bays are taken to be listed from left to right: {some_names(bays)}')
        return bays
    ordered = sorted(bays, key=numbers.__getitem__)
    if any(numbers[right] - numbers[left] != 1 for left, right in pairwise(ordered)):
        warn(f'planogram "{planogram}": its bays {some_names(ordered)} are taken to stand side by side, without a gap')
    return ordered
