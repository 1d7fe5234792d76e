"""The branches that an import has, by the tables of sales and of shelves."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.files.reading.columns import Column, Frame
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.summing.comparisons import meeting
from apsa_cli.importing.summing.lines import Lines


@dataclass(frozen=True)
class Roster:
    """The branches' names in their natural order. Spellings with one key, as 007 and 7, are one branch."""

    names: list[str]

    @property
    def places(self) -> dict[str, int]:
        return {code_key(name): at for at, name in enumerate(self.names)}


def roster_of(tables: Sequence[Lines], exports: Sequence[Export], recipe: Recipe) -> Roster:
    """Return the branches that have sales or shelves of their own, apart from those that `--where` leaves out."""
    sales = [lines for lines in tables if lines.export.has_sales]
    with_shelves = [lines for lines in tables if lines.export.is_shelves or lines.export.has_layout]
    sold, shelved, named = (_names((t.export, t.frame) for t in own) for own in (sales, with_shelves, tables))
    with_rows = _names((lines.export, lines.rows.named) for lines in sales)
    everyone = named | with_rows | shelved | sold
    for export in exports:  # A condition on one table's column of branches holds for all tables.
        if export.branch and (conditions := export.filters.get(export.branch.index)):
            is_wanted = meeting(export, Column.of(list(everyone.values())), conditions, recipe.dates)
            everyone = {key: name for (key, name), own in zip(everyone.items(), is_wanted, strict=True) if own}
    kept = [key for key in everyone if key in sold or (key in shelved and key not in with_rows)]
    if idle := [name for key, name in everyone.items() if key in with_rows and key not in sold]:
        warn(f"none of the sales of the branch {some_names(idle)} counts, so it gets no store")
    if listed := [name for key, name in everyone.items() if key not in kept and key not in with_rows]:
        warn(f"the branch {some_names(listed)} has products, but neither sales nor shelves, so it gets no store")
    if not kept:
        raise InputError(f"{option('each')}: no row with sales or shelves names a branch")
    for lines in tables:
        _refuse_groups_of_branches(lines)
    return Roster(sorted((everyone[key] for key in kept), key=_natural_order))


def _names(tables: Iterable[tuple[Export, Frame]]) -> dict[str, str]:
    """Return the branches of these rows by their keys. A number keeps its leading zeros."""
    names: dict[str, str] = {}
    for export, frame in tables:
        for text in frame.columns[export.branch.index].texts if export.branch else ():
            first = names.setdefault(code_key(text), " ".join(text.split()))
            names[code_key(text)] = text if text.isdigit() and len(text) > len(first) else first
    return names


def _natural_order(name: str) -> list[tuple[int, str]]:
    """Return a sort key under which Shop 9 comes before shop 010. A dot is no decimal point: 2.9 is before 2.10."""
    parts = re.split(r"0*([0-9]+)", name.casefold())
    return [(len(part) * (at % 2), part) for at, part in enumerate(parts)]


def _refuse_groups_of_branches(lines: Lines) -> None:
    """Refuse a column such as a region or a department, whose rows another column divides into branches."""
    export, chosen = lines.export, lines.export.branch
    for field in export.all("branch") if chosen and export.has_sales else ():
        if chosen and field is not chosen and field.meaning not in ("place", "currency"):
            pairs = lines.frame.distinct([chosen.index, field.index])[0]
            keys = {(code_key(str(one)), code_key(str(other))) for one, other in pairs if other != ""}
            if len(keys) > len({one for one, _ in keys}):
                raise InputError(
                    f'{export.source}: one "{chosen.header}" has several branches under "{field.header}"; use '
                    f"{flag('each', field.header)}, or add {export.mapping('ignore', field.header)} for their sum"
                )
