"""Presents .psa files as exports, whose columns have fixed roles."""

from collections.abc import Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, warn
from apsa_cli.files.reading.long.joined import JoinedTable
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.psa.reader import read_project
from apsa_cli.importing.psa.records import Project
from apsa_cli.importing.psa.tables import CODES, KINDS, MOVEMENT, ROLES, PsaTable, tables_of
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.explicit import take_explicit
from apsa_cli.importing.recognising.headings import qualifiers_in
from apsa_cli.importing.roles import family_of


def open_psa(path: Path, encoding: str | None) -> list[Export]:
    """Return the tables that the file has by itself. `recognised_psa` merges them with those of other files."""
    project = read_project(path, encoding)
    with held_warnings():
        tables = tables_of([project]).tables
    # A file of pegboards alone still says which products to leave out.
    return [Export(path, table, is_psa=True) for table in [own for own in tables if len(own.head)] or tables[:1]]


def project_of(export: Export) -> Project:
    """Return what the export's first file holds."""
    table = export.table.parts[0]
    assert isinstance(table, PsaTable)
    return table.project


def recognised_psa(opened: Sequence[Export], others: Sequence[Export], recipe: Recipe) -> list[Export]:
    """Return one table of each kind for all .psa files. `others` are the import's other tables, with their roles."""
    if not opened:
        return []
    merged = tables_of(list(dict.fromkeys(map(project_of, opened))))
    sources, exports = {export.source for export in opened}, dict[str, Export]()
    for kind in KINDS:
        if parts := [table for table in merged.tables if table.kind == kind and table.source in sources]:
            paths = [part.project.path for part in parts]
            export = exports[kind] = Export(paths[0], JoinedTable(parts) if parts[1:] else parts[0], paths, is_psa=True)
            export.shared_headers = {header for other in others for header in other.table.headers}
            export.excluded = merged.left_out
            take_explicit(export, recipe)
            _take_fixed_roles(export, kind)
    if not any(len(export.table.head) for export in exports.values()):
        raise InputError(f"{opened[0].path}: has no shelf, and no product that could stand on one")
    if MOVEMENT in exports and _uses_movement(exports[MOVEMENT], others):
        for warning in merged.movement_warnings:
            warn(warning)
    return list(exports.values())


def _take_fixed_roles(export: Export, kind: str) -> None:
    """Give each column its role, unless `--map` has named that column or that role."""
    table, taken = export.table, {field.index for field in export.fields}
    for at, header in enumerate(table.headers):
        if header in CODES:
            role = "other_code" if export.one("product") else "product"
        else:
            role = ROLES[kind].get(header, "demand")
        if at in taken or (role != "other_code" and export.one(*family_of(role))):
            continue
        if table.load([at]).columns[at].distinct:
            qualifiers = qualifiers_in(header) if role == "demand" else {}
            export.fields.append(Field(at, header, role, qualifiers, "code" if header in CODES else role))
        else:
            export.passed_over[at] = "empty"


def _uses_movement(export: Export, others: Sequence[Export]) -> bool:
    """Return whether the movement counts. It is passed over if another table has sales, unless `--map` names it."""
    field = export.one("demand")
    sales = [other.source for other in others if "sales" in other.holds]
    if field and sales and not field.is_explicit:
        export.drop(field, f"{sales[0]} has the sales")
        return False
    return field is not None
