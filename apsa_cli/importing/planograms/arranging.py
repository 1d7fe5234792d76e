"""Decides whether the shelves form planograms or stay a plain list, and arranges them."""

from collections import defaultdict
from collections.abc import Container, Sequence
from copy import copy
from itertools import pairwise

from apsa_cli.domain.errors import held_warnings, option, some_names, warn
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.export import Export
from apsa_cli.importing.folder import StoreFolder
from apsa_cli.importing.planograms.addresses import Address, addresses_of, names_a_bay
from apsa_cli.importing.planograms.levels import UnclearError
from apsa_cli.importing.planograms.traffic import assume_traffic
from apsa_cli.importing.recognising.values import is_blank, is_yes, is_yes_or_no
from apsa_cli.importing.shelves import Shelving
from apsa_cli.importing.store_rows import shelf_rows

# The shelves of a bay whose "heights" rise with every level, and by this factor in all, more likely give elevations.
_SUSPECT_RISE = 3


def wants_planograms(exports: Sequence[Export], defaults: Defaults) -> bool:
    """Return whether `--set planogram` asks for planograms, or else whether the files have bays or levels."""
    if given := defaults.values.get("planogram"):
        return not (is_blank(given.value) or (is_yes_or_no(given.value) and not is_yes(given.value)))
    with_shelves = [export for export in exports if export.is_shelves or export.has_layout]
    has_columns = any(export.one("planogram", "bay", "level", "elevation") for export in with_shelves)
    return has_columns or sum(names_a_bay(export.name) for export in with_shelves) > 1


def arrange(
    shelving: Shelving,
    is_wanted: bool,
    unwanted: Container[str],
    folder: StoreFolder,
    defaults: Defaults,
    unit: str | None,
) -> None:
    """Give the shelves their addresses and their traffic if they form planograms, and drop those left out by a filter.

    The levels are numbered before any shelf is dropped.
    """
    addresses, assumptions = _addresses(shelving, defaults) if is_wanted and shelving.shelves else ({}, [])
    if addresses and _is_edited_list(shelving, unwanted, folder, unit):
        warn(
            f"{folder.path}: you have edited this store, so its shelves stay a plain list; to plan its bays and "
            f"levels, choose another {option('out')}, or add {option('force')}"
        )
        addresses = {}
    if addresses:
        for assumption in assumptions:
            warn(assumption)
        shelving.shelves = {
            name: [row | own._asdict() for row in shelving.shelves[name]] for name, own in addresses.items()
        }
        _drop_partial_elevations(shelving)
        _warn_of_rising_heights(shelving)
        assume_traffic(shelving, unit)
    else:
        _drop_elevations(shelving, shelving.shelves)
    shelving.drop_shelves_of(unwanted)


def _addresses(shelving: Shelving, defaults: Defaults) -> tuple[dict[str, Address], list[str]]:
    """Return the addresses with what they assume, or none if the files do not show how the shelves stand."""
    given = defaults.values.get("planogram")
    try:
        with held_warnings() as assumptions:
            return addresses_of(shelving, given.value if given else None), assumptions
    except UnclearError as reason:
        warn(
            f"{reason}, so the store has a plain list of shelves; to plan bays and brand blocks, name the columns "
            f"with {option('map', 'planogram=HEADER')}, {option('map', 'bay=HEADER')} and "
            f"{option('map', 'level=HEADER')}, or to keep the list add {option('set', 'planogram=none')}"
        )
        return {}, []


def _is_edited_list(shelving: Shelving, unwanted: Container[str], folder: StoreFolder, unit: str | None) -> bool:
    """Return whether the last import wrote these shelves as a plain list, and the user has edited the store since.

    New columns would then clash with the edits.
    """
    plain = copy(shelving)
    plain.drop_shelves_of(unwanted)
    _drop_elevations(plain, plain.shelves)
    return folder.has_edits and folder.last_wrote("shelves", shelf_rows(plain, unit))


def _drop_partial_elevations(shelving: Shelving) -> None:
    """Drop the elevations of each planogram in which some shelves have none."""
    planograms = defaultdict(list)
    for name, rows in shelving.shelves.items():
        planograms[rows[0]["planogram"]].append(name)
    for planogram, names in planograms.items():
        lacking = [name for name in names if "elevation" not in shelving.shelves[name][0]]
        if 0 < len(lacking) < len(names):
            warn(f'planogram "{planogram}": the shelf {some_names(lacking, 3)} has no elevation, so none is used')
            _drop_elevations(shelving, set(names))


def _drop_elevations(shelving: Shelving, names: Container[str]) -> None:
    shelving.shelves = {
        name: [{role: row[role] for role in row if role != "elevation"} for row in rows] if name in names else rows
        for name, rows in shelving.shelves.items()
    }


def _warn_of_rising_heights(shelving: Shelving) -> None:
    """Warn of a column such as `Shelf height` that holds the height above the floor, and not the room for packs."""
    bays = defaultdict(list)
    for row, *_ in sorted(shelving.shelves.values(), key=lambda rows: rows[0]["level"]):
        if "shelf_height" in row and "elevation" not in row:
            bays[row["planogram"], row["bay"]].append(row["shelf_height"])
    if not any(
        len(own) > 2 and own[-1] > _SUSPECT_RISE * own[0] and all(lower < upper for lower, upper in pairwise(own))
        for own in bays.values()
    ):
        return
    for export in dict.fromkeys(label.export for label in shelving.labels.values()):
        if (field := export.one("shelf_height")) and not field.is_explicit:
            warn(
                f'{export.source}: "{field.header}" is taken for the room above each board, but rises with every '
                f"level; if it is the height above the floor, add {export.mapping('elevation', field.header)}"
            )
