"""Finds the branch that each row of a table is for: by a column, or by the name of its sheet, file or folder."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.files.limits import MAX_BRANCHES
from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.columns import Column, Frame
from apsa_cli.importing.chain.file_names import named_after, near_misses, warn_of_unnamed_tables
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import BY_NAME, Export, Field
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.explicit import columns_named
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.roles import SHELF_PARTS, TIMES
from apsa_cli.importing.summing.filling import carried
from apsa_cli.importing.summing.left_out import leave_out
from apsa_cli.importing.summing.rows import Rows, data_rows


def take_branch_columns(exports: Sequence[Export], header: str) -> Iterator[str]:
    """Give each table the column that `--each` names, and mark those that may stand in for it. Yield any faults."""
    for export in exports:
        named = columns_named(export, header)
        export.branch = next((field for field in export.all("branch") if field.index in named), None)
        if export.branch and export.branch.meaning in (*TIMES, "receipt", "sold", "quantity"):
            yield f'{flag("each", header)}: "{export.branch.header}" in {export.source} is no column of branches'
        for at in () if export.branch or export.has_sales else export.unasked:
            if (heading := heading_of(export.table.headers[at])) and heading.meaning in ("branch", "place"):
                export.fields.append(Field(at, export.table.headers[at], "branch", {}, heading.meaning))


def rows_with_branches(exports: Sequence[Export], load: Callable[[Export], Frame]) -> list[Rows]:
    """Return each table's rows. Afterwards a table's `branch` is its column of branches, unless it serves all."""
    known: dict[str, str] = {}
    rows, common_folders = dict[Export, Rows](), set[Path]()
    # The surest columns come first, since their names show what the others hold.
    for export in sorted(exports, key=lambda own: (not own.branch, not _candidates(own), not own.has_sales)):
        frame = load(export)
        export.branch = export.branch or _likeliest_column(export, frame, known)
        if export.branch:
            _refuse_too_many(export, export.branch, frame)
        label = _filled_down if export.branch else partial(_by_name, known, common_folders)
        own = data_rows(export, frame, keep_overlap=False, with_branches=partial(label, export))
        if field := export.branch:
            column = own.named.columns[field.index]
            known = {code_key(text): text for text in column.texts} | known
            common_folders |= {export.path.parent.resolve()} if len(column.texts) > 1 and field.header else set()
            if export.has_sales:
                reason = f'without a "{field.header}"'
                warning = f'left out, since it has no "{field.header}"'
                own = own._replace(named=leave_out(export, own.named, ~column.filled, reason, warning))
        rows[export] = own
    if faults := list(near_misses(exports, known.values())):
        raise InputError(*faults)
    warn_of_unnamed_tables(exports)
    return [rows[export] for export in exports]


def _candidates(export: Export) -> list[Field]:
    return [field for field in export.all("branch") if field.meaning != "currency"]


def _likeliest_column(export: Export, frame: Frame, known: Collection[str]) -> Field | None:
    """Return the column with the most known branches. In a list, a "Location" may as well be a place in the shop."""

    def share(field: Field) -> float:
        texts = frame.columns[field.index].texts
        return sum(code_key(text) in known for text in texts) / len(texts) if texts else -1

    def is_likely(field: Field) -> bool:
        if export.has_sales or field.is_explicit:
            return share(field) >= 0
        if field.meaning == "place":
            return share(field) > 0.5
        return share(field) >= 0 if export.one(*SHELF_PARTS) else share(field) > 0

    for field in [field for field in _candidates(export) if not is_likely(field)]:
        export.drop(field, "names no branch")
    return max(_candidates(export), key=lambda field: (share(field), field.meaning != "place"), default=None)


def _refuse_too_many(export: Export, field: Field, frame: Frame) -> None:
    if len(cells := frame.columns[field.index].texts) > MAX_BRANCHES:
        raise InputError(
            f'{export.source}: the column "{field.header}" holds {len(cells):,} names ({some_names(cells, 3)}), and a '
            f"chain may have {MAX_BRANCHES} branches; give {option('each')} the header of the column of branches"
        )


def _filled_down(export: Export, with_headings: Frame, frame: Frame) -> Frame:
    """Fill the blank branches from above, if the table names a branch only where its rows start."""
    assert export.branch is not None
    at, column = export.branch.index, with_headings.columns[export.branch.index]
    filled = column.filled
    if not (filled[:-1] & ~filled[1:]).any() or (filled[1:] & (column.codes[1:] == column.codes[:-1])).any():
        return frame
    whole = frame.with_column(at, with_headings.with_column(at, carried(column)).column_for(at, frame))
    if not whole.columns[at].filled.all():
        return frame
    if export.has_sales:
        is_filled_down = filled.sum() == len(column.distinct) <= len(filled) / 2
    else:  # Rows for all branches would repeat what the branch above them has already.
        subject = [at, *(field.index for field in export.all("product", "planogram", *SHELF_PARTS, "segment"))]
        rows = whole.keep(np.logical_and.reduce([whole.columns[own].filled for own in subject]))
        places = rows.combinations(subject)
        is_own = frame.column_for(at, rows).filled
        is_filled_down = not np.isin(places[~is_own], places[is_own]).any()
    if is_filled_down:
        warn(f'{export.source}: rows with a blank "{export.branch.header}" are taken for the branch named above them')
    return whole if is_filled_down else frame


def _by_name(known: dict[str, str], common_folders: Collection[Path], export: Export, _: Frame, frame: Frame) -> Frame:
    """Add a column of branches, if the table's sheets, files or folders are named like branches.

    A folder that holds a table of several branches is the chain's, whatever it is called.
    """
    for place, (path, sheet) in enumerate(export.places):
        if branch := named_after(path, sheet, known.values(), common_folders):
            export.named_branches[place] = branch
        elif export.has_sales:
            example = next(iter(known.values()), "North")
            raise InputError(
                f"{export.table.parts[place].source}: has sales, but no column of branches; name one with "
                f"{option('map', 'branch=HEADER')}, or name the file, its sheet or its folder after its branch, as "
                f'"{example}"'
            )
    if not export.named_branches:
        return frame
    export.branch = Field(len(export.table.headers), "", "branch", {}, BY_NAME)
    export.fields.append(export.branch)
    names: list[Cell] = [export.named_branches.get(place, "") for place in range(len(export.places))]
    parts = Column(export.table.locate(frame.row_numbers)[0], names)
    return frame.with_column(export.branch.index, parts.changed(str))


def grouped_by_branch(files: Sequence[Export], tables: Sequence[Export]) -> list[list[Export]]:
    """Group these files by the branch that each is named after, among those in the tables' columns of branches."""
    known: dict[str, str] = {}
    common_folders = set[Path]()
    for export in tables if files else ():
        for field in [export.branch] if export.branch else _candidates(export):
            texts = export.table.load([field.index]).columns[field.index].texts
            known |= {code_key(text): text for text in texts}
            common_folders |= {export.path.parent.resolve()} if len(texts) > 1 else set()
    groups: dict[str | None, list[Export]] = {}
    for export in files:
        groups.setdefault(named_after(export.path, "", known.values(), common_folders), []).append(export)
    return list(groups.values())
