"""Rows that a report has twice, as happens where its pages overlap or it was pasted in again."""

import numpy as np

from apsa_cli.domain.errors import option, warn
from apsa_cli.files.reading.columns import Frame
from apsa_cli.importing.export import Export
from apsa_cli.importing.recognising.values import rough_numbers
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.left_out import leave_out

_FEWEST_PRODUCTS, _FEWEST_DOUBLED = 3, 10
_NEARLY_ALL = 0.9


def without_repeats(export: Export, frame: Frame) -> Frame:
    """A report has one row of sums for each product and period. Two lines of a till may be alike by chance."""
    demands = export.all("demand")
    if not demands or export.has_layout:
        return frame
    rows = frame.combinations(list(frame.columns))
    counts = np.bincount(rows)
    if len(counts) == len(frame) or len(counts) < _FEWEST_PRODUCTS:
        return frame
    subjects = frame.combinations([pick.index for pick in export.all("product", "branch", *TIMES)]).max() + 1
    units = sum((np.nan_to_num(rough_numbers(frame.columns[pick.index])) for pick in demands), np.zeros(len(frame)))
    is_by_day = export.one("date", "day") and not export.one("end_date")
    is_report = not is_by_day and subjects >= _NEARLY_ALL * len(counts) and (units > 1).sum() > (units == 1).sum()
    if not (is_report or _is_doubled(counts)):
        return frame
    # A column that is not read, such as a receipt's number, may tell the rows apart.
    whole = export.table.load(range(len(export.table.header))) if export.table.is_long else export.table.head
    whole = whole.keep(np.isin(whole.row_numbers, frame.row_numbers))
    rows = whole.combinations(list(whole.columns))
    if is_report:
        repeated = np.ones(len(frame), bool)
        repeated[np.unique(rows, return_index=True)[1]] = False
        warning = f"an exact repeat of an earlier row, and left out; to count it again, add {option('add_up')}"
        return leave_out(export, frame, repeated & (units != 0), "repeated", warning)
    if _is_doubled(np.bincount(rows)):
        warn(f"{export.source}: has nearly every row twice, and all are counted; delete the repeats if they are wrong")
    return frame


def _is_doubled(counts: np.ndarray) -> bool:
    return len(counts) >= _FEWEST_DOUBLED and bool((counts % 2 == 0).mean() >= _NEARLY_ALL)
