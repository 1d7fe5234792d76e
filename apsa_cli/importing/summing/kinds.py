"""Which rows are sales, which are returns, and which are neither."""

from collections import Counter

import numpy as np

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.recognising.values import (
    MOST_KINDS,
    OTHER,
    RETURN,
    SALE,
    VOID,
    has_letter_for_returns,
    is_blank,
    is_flag,
    is_yes,
    kind_of,
    rough_numbers,
)
from apsa_cli.importing.summing.rows import warn_of_rows


def sales_and_returns(export: Export, frame: Frame) -> Frame:
    voids, others = np.zeros(len(frame), bool), np.zeros(len(frame), bool)
    for pick in export.all("void"):
        voids |= frame.columns[pick.index].where(lambda c: is_yes(c) or day_readings(c) or kind_of(c) == VOID)
    for pick in export.all("kind"):
        voids |= frame.columns[pick.index].where(lambda cell: kind_of(cell) == VOID)
        if pick.index not in export.filters:
            _doubt_unknown_kinds(export, frame, pick)
            others |= frame.columns[pick.index].where(lambda cell: kind_of(cell) == OTHER)
    voids[voids] = ~_undo_others(export, frame.keep(voids))
    warn_of_rows(export, frame, voids, "marked as void, cancelled or refunded, and left out")
    warn_of_rows(export, frame, others, "marked as a delivery, waste or the like, and left out")
    return frame.keep(~(voids | others))


def _undo_others(export: Export, voids: Frame) -> Array:
    """A void with a negative quantity undoes another row, and so both stay."""
    demand, product = export.one("demand"), export.one("product")
    if demand is None or product is None:
        return np.zeros(len(voids), bool)
    pairs = list(zip(voids.columns[product.index].codes, rough_numbers(voids.columns[demand.index]), strict=True))
    undoing = Counter((code, -units) for code, units in pairs if units < 0)
    stays = []
    for pair in pairs:
        stays.append(pair[1] < 0 or undoing[pair] > 0)
        undoing[pair] -= 1
    return np.array(stays, bool)


def _doubt_unknown_kinds(export: Export, frame: Frame, pick: Pick) -> None:
    """Beside a word for a sale, another word is likely to mean something else."""
    kinds = {text: kind_of(text) for text in frame.columns[pick.index].texts}
    if SALE in kinds.values() and (unknown := [text for text, kind in kinds.items() if kind is None]):
        wanted = (flag("where", f"{pick.header}={text}") for text, kind in kinds.items() if kind in (SALE, RETURN))
        raise InputError(
            f'{export.source}: it is not known whether a "{pick.header}" of {some_names(unknown)} is a sale; '
            f"name each kind that is a sale or a return, as {' '.join(wanted)}"
        )


def marked_returns(export: Export, frame: Frame) -> Array:
    marked = np.zeros(len(frame), bool)
    for pick in export.all("kind"):
        column = frame.columns[pick.index]
        if has_letter_for_returns(column):
            marked |= (rows := column.where(lambda cell: cell in ("R", "r")))
            warn_of_rows(export, frame, rows, f'taken for a return, by the R under "{pick.header}"')
        elif column.share(is_flag) == 1 and pick.meaning not in ("kind", "type"):
            marked |= column.where(is_yes)
        else:
            marked |= column.where(lambda cell: kind_of(cell) == RETURN)
    return marked


def warn_of_unread_kinds(export: Export) -> None:
    """Returns may be marked in words or letters that are not known."""
    for at in export.unused if export.one("date", "week", "month") else ():
        header, column = export.table.headers[at], export.table.head.columns[at]
        heading = heading_of(header)
        if heading and heading.meaning in ("kind", "type", "returns") and 1 < len(column.distinct) <= MOST_KINDS:
            usual = cell_text(column.cells[int(np.argmax(column.counts))])
            if not is_blank(usual):
                warn(
                    f'{export.source}: every row counts as a sale, whatever its "{header}" '
                    f"({some_names(column.texts)}); to count one kind alone, add {flag('where', f'{header}={usual}')}"
                )
