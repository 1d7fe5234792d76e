"""Keeps the rows that `--where` wants, and sees to it that branches are not added up unasked."""

from collections.abc import Iterator, Sequence

import numpy as np

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Column, Frame
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export
from apsa_cli.importing.recipe import Recipe, flag
from apsa_cli.importing.recognising.told import columns_named
from apsa_cli.importing.recognising.values import MOST_BRANCHES, holds_numbers, is_blank
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.rows import wanted_rows, warn_of_rows

_MOST_VALUES_SHOWN = 8


def filtered(export: Export, frame: Frame) -> tuple[Frame, list[str]]:
    """The wanted rows, and the products that are not wanted at all. A branch leaves out sales, not products."""
    of_branch, others = np.ones(len(frame), bool), np.ones(len(frame), bool)
    circumstances = {pick.index for pick in export.all("branch", "kind", "void", *TIMES)}
    product = export.one("product")
    for at, values in export.filters.items():
        if "" not in values and at in circumstances:
            blank = ~frame.columns[at].filled
            warn_of_rows(export, frame, blank, f'left out, since it has no "{export.table.headers[at]}"')
        is_trait = product and at not in circumstances and not _varies(frame.columns[product.index], frame.columns[at])
        (others if is_trait else of_branch)[~wanted_rows(export, frame, at)] = False
    unwanted = frame.keep(~others).columns[product.index].texts if product else []
    return frame.keep(of_branch & others), unwanted


def unmatched_values(exports: Sequence[Export], frames: Sequence[Frame], recipe: Recipe) -> Iterator[str]:
    for header, values in recipe.where.items():
        columns = (
            frame.columns[at] for e, frame in zip(exports, frames, strict=True) for at in columns_named(e, header)
        )
        texts = sorted({text for column in columns for text in column.texts})
        keys = {"", *map(code_key, texts)}
        for value in (value for value in values if code_key(value) not in keys):
            there = some_names(texts, _MOST_VALUES_SHOWN) or "nothing"
            yield f"{flag('where', f'{header}={value}')}: no row has that value; the column holds {there}"


def mixed_branches(exports: Sequence[Export], frames: Sequence[Frame], add_up: bool) -> Iterator[str]:
    """Naming several in `--where` asks for their sum too."""
    seen: dict[str, dict[str, str]] = {}
    for export, frame in zip(exports, frames, strict=True):
        picks, product = export.all("branch"), export.one("product")
        is_told = add_up or any(len(export.filters.get(pick.index, ())) > 1 for pick in picks)
        for pick in picks:
            column = frame.columns[pick.index]
            is_money = pick.meaning == "currency"
            if pick.meaning == "place" and product and not _varies(frame.columns[product.index], column):
                continue
            texts = column.texts + [""] * (not is_money and bool(column.texts) and not column.filled.all())
            values = seen.setdefault(pick.header.casefold(), {})
            values |= {code_key(text): text for text in texts}
            if len(values) > 1 and (is_money or not (is_told and export.has_sales and not export.has_layout)):
                names = sorted(values.values(), key=lambda name: (not name, len(name) * name.isdigit(), name))
                advice = f"add {flag('where', f'{pick.header}={names[0]}')} for one of them"
                if export.has_sales and not is_money and not export.has_layout:
                    advice += f", or {option('add_up')} for their sum"
                kind = "currencies" if is_money else "branches"
                yield (
                    f'{export.source}: the column "{pick.header}" holds several {kind} '
                    f"({some_names(names, _MOST_VALUES_SHOWN)}); {advice}"
                )
                return


def warn_of_unknown_branches(export: Export) -> None:
    """Where a product has one row for each period, a column that tells several such rows apart may be a branch."""
    head, product = export.table.head, export.one("product")
    if not product or not export.has_sales or export.one("branch") or export.filters or export.has_layout:
        return
    keys = _combined([head.columns[pick.index] for pick in export.all("product", *TIMES)])
    distinct = len(np.unique(keys))
    for at in export.unused if 3 * distinct < 2 * len(head) else ():
        column = head.columns[at]
        is_figure = holds_numbers(column) and not all(text.isdigit() for text in column.texts)
        is_few = 1 < len(column.distinct) <= min(MOST_BRANCHES, len(head) / 3)
        if is_few and not is_figure and len(np.unique(keys * len(column.cells) + column.codes)) == len(head):
            header, first = export.table.headers[at], cell_text(column.distinct[0])
            warn(
                f'{export.source}: rows that differ in "{header}" ({some_names(column.texts, 3)}) are added up; '
                f"if those are branches, add {flag('where', f'{header}={first}')}"
            )
            return


def _combined(columns: Sequence[Column]) -> Array:
    return np.unique(np.stack([column.codes for column in columns]), axis=1, return_inverse=True)[1].ravel()


def _varies(products: Column, column: Column) -> bool:
    """Whether some product has several values in the column."""
    filled = ~column.where(is_blank)
    last = np.zeros(len(products.cells), column.codes.dtype)
    last[products.codes[filled]] = column.codes[filled]
    return bool((last[products.codes] != column.codes)[filled].any())
