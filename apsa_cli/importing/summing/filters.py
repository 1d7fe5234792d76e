"""Keeps the rows that `--where` wants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from apsa_cli.domain.errors import some_names
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.recognising.told import columns_named
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.rows import warn_of_rows

MOST_VALUES_SHOWN = 8


def _wanted(export: Export, frame: Frame, at: int) -> Array:
    keys = set(map(code_key, export.filters[at]))
    return frame.columns[at].where(lambda cell: code_key(cell_text(cell)) in keys)


def filtered(export: Export, frame: Frame) -> tuple[Frame, Frame]:
    """The wanted rows; and all those of the wanted branches and days, which give the period."""
    in_period, wanted = np.ones(len(frame), bool), np.ones(len(frame), bool)
    circumstances = {pick.index for pick in export.all("branch", *TIMES)}
    for at, values in export.filters.items():
        wanted &= (rows := _wanted(export, frame, at))
        if at in circumstances:
            in_period &= rows
            blank = ~frame.columns[at].filled & ("" not in values)
            warn_of_rows(export, frame, blank, f'left out, since it has no "{export.table.headers[at]}"')
    kept = frame.keep(wanted)
    return kept, kept if (wanted == in_period).all() else frame.keep(in_period)


def unmatched_values(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Iterator[str]:
    for header, values in recipe.where.items():
        tables = zip(exports, frames, strict=True)
        texts = sorted(
            {text for e, frame in tables for at in columns_named(e, header) for text in frame.columns[at].texts}
        )
        keys = {"", *map(code_key, texts)}
        for value in (value for value in values if code_key(value) not in keys):
            there = some_names(texts, MOST_VALUES_SHOWN) or "nothing"
            yield f"{flag('where', f'{header}={value}')}: no row has that value; the column holds {there}"


@dataclass(frozen=True)
class Unwanted:
    """The products that a filter on a trait, such as their department, leaves out of every table."""

    names: set[str]
    keys: set[str]
    kept: set[str]

    def __contains__(self, name: object) -> bool:
        return name in self.names or (name not in self.kept and code_key(str(name)) in self.keys)


def unwanted_products(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Unwanted:
    names: set[str] = set()
    all_kept: set[str] = set()
    for header in recipe.where:
        dropped: set[str] = set()
        kept: set[str] = set()
        for export, frame in zip(exports, frames, strict=True):
            circumstances = {pick.index for pick in export.all("branch", "kind", "void", *TIMES)}
            codes = [
                frame.columns[pick.index]
                for pick in export.all("product", "other_code")
                if pick.role == "product" or pick.meaning != "id"
            ]
            for at in set(columns_named(export, header)) - circumstances:
                rows = _wanted(export, frame, at)
                kept.update(text for column in codes for text in column.take(rows).texts)
                dropped.update(text for column in codes for text in column.take(~rows).texts)
        names, all_kept = names | (dropped - kept), all_kept | kept
    return Unwanted(names, set(map(code_key, names)), all_kept)
