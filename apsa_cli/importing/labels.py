"""What the rows of a table say of where their shelves are, and the shelves' names that follow from it."""

from collections.abc import Sequence
from typing import NamedTuple

from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.names import loosely_folded
from apsa_cli.importing.export import Export, Field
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
    rows = list(zip(*(_texts(lines, field) for field in fields), strict=True))
    cells = {
        row: {field.role: text for field, text in zip(fields, row, strict=True) if text} for row in dict.fromkeys(rows)
    }
    roles = _naming_roles(lines.export, [own for own in cells.values() if _gives_a_shelf(own)])
    labels = {row: Label(lines.export, own, parts_of(own, roles) * _gives_a_shelf(own)) for row, own in cells.items()}
    return [labels[row] for row in rows]


def _texts(lines: Lines, field: Field) -> list[str]:
    """Return each row's text. In a table with bays or levels, the spellings of one name become the first of them."""
    column = lines.column(field)
    texts = [" ".join(cell_text(column.cell(at)).split()) for at in range(len(lines))]
    if not lines.export.one("planogram", "bay", "level"):
        return texts
    first: dict[str, str] = {}
    spellings = {text: first.setdefault(loosely_folded(text), text) for text in dict.fromkeys(texts)}
    return [spellings[text] for text in texts]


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
