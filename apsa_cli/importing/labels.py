"""What the rows of a table say of where their shelves are, and the shelves' names that follow from it."""

from collections.abc import Sequence
from typing import NamedTuple

from apsa_cli.files.reading.cells import cell_text
from apsa_cli.importing.export import Export
from apsa_cli.importing.roles import SHELF_PARTS
from apsa_cli.importing.summing.lines import Lines

# From the largest unit to the smallest.
_ROLES = ("aisle", "planogram", *SHELF_PARTS[1:])


class Label(NamedTuple):
    """One shelf in one table: its filled cells by role, such as bay and level, and those that make up its name."""

    export: Export
    cells: dict[str, str]
    name: tuple[str, ...]


def labels_of(lines: Lines) -> list[Label]:
    """Return the label of each row. Its name is empty if the row gives no shelf."""
    fields = lines.export.all(*_ROLES, "notch")
    columns = [lines.column(field) for field in fields]
    rows = [tuple(" ".join(cell_text(column.cell(at)).split()) for column in columns) for at in range(len(lines))]
    cells = {
        row: {field.role: text for field, text in zip(fields, row, strict=True) if text} for row in dict.fromkeys(rows)
    }
    roles = _naming_roles(lines.export, [own for own in cells.values() if _gives_a_shelf(own)])
    labels = {row: Label(lines.export, own, parts_of(own, roles) * _gives_a_shelf(own)) for row, own in cells.items()}
    return [labels[row] for row in rows]


def parts_of(cells: dict[str, str], roles: Sequence[str] = _ROLES) -> tuple[str, ...]:
    return tuple(text for role, text in cells.items() if role in roles)


def _gives_a_shelf(cells: dict[str, str]) -> bool:
    return not cells.keys().isdisjoint(SHELF_PARTS)


def _naming_roles(export: Export, shelves: Sequence[dict[str, str]]) -> Sequence[str]:
    """Return the roles whose cells make up a shelf's name.

    The planogram is among them where it tells shelves apart, or where its column may also be read as the bays.
    """
    if not (planogram := export.one("planogram")):
        return SHELF_PARTS
    is_called_so = planogram.meaning == "planogram"
    choices: list[Sequence[str]] = [("shelf",)] * bool(is_called_so and export.one("level"))  # As in a store.
    choices += [SHELF_PARTS] * bool(is_called_so or export.one("bay"))
    for roles in choices:
        if len({parts_of(cells, roles) for cells in shelves} - {()}) == len(set(map(parts_of, shelves))):
            return roles
    return _ROLES
