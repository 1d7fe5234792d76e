"""Rows that were exported twice, as happens where files or pages overlap, or a report was pasted in again."""

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import option, warn
from apsa_cli.files.reading.columns import Array, Frame, ranked
from apsa_cli.importing.export import Export
from apsa_cli.importing.recognising.headings import heading_of
from apsa_cli.importing.recognising.values import rough_numbers
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.left_out import leave_out, warn_of_rows

_FEWEST_PRODUCTS, _FEWEST_DOUBLED = 3, 10
_NEARLY_ALL = 0.9
_SAMPLE_ROWS = 200_000


def without_overlap(export: Export, frame: Frame) -> Frame:
    """Leave out the lines of receipts that an earlier file has too, as happens where the files' days overlap."""
    times, headers = [field.index for field in export.all("branch", *TIMES)], export.table.headers
    receipts = [at for at, header in enumerate(headers) if (own := heading_of(header)) and own.meaning == "receipt"]
    receipts = [field.index for field in export.all("parent")] or receipts[:1]
    if len(export.table.parts) < 2 or not receipts:
        return frame
    parts = export.table.locate(frame.row_numbers)[0]
    if not _is_in_an_earlier_part(frame.combinations(times), parts).any():
        return frame
    lines = frame
    if receipts[0] not in frame.columns:
        lines = frame.with_column(receipts[0], export.table.load(receipts).column_for(receipts[0], frame))
    # A receipt may have a line twice, so each is matched with one of an earlier file.
    rows = lines.combinations(list(lines.columns))
    copies = pd.Series(rows).groupby([rows, parts]).cumcount().to_numpy()
    repeated = _is_in_an_earlier_part(ranked(rows * (copies.max() + 1) + copies), parts)
    repeated &= lines.columns[receipts[0]].filled
    # Where receipts have like lines, an export may have been cut between two of those.
    if len(np.unique(rows[repeated])) == 1 and copies.any():
        warn_of_rows(export, frame, repeated, "in an earlier file too, and counts twice; delete it if it was sold once")
        return frame
    export.has_distinct_parts = bool(lines.columns[receipts[0]].filled.all())
    warning = "a line of a receipt that an earlier file has too, and left out"
    return leave_out(export, frame, repeated, "repeated", warning)


def _is_in_an_earlier_part(keys: Array, parts: Array) -> Array:
    first = np.zeros(keys.max(initial=-1) + 1, parts.dtype)
    first[keys[::-1]] = parts[::-1]
    return np.asarray(first[keys] < parts)


def without_repeats(export: Export, frame: Frame) -> Frame:
    """Leave out the exact repeats in a report.

    A report has one row of sums for each product and period. Two lines of a till may be alike by chance.
    """
    demands = export.all("demand")
    if not demands or export.has_layout:
        return frame
    is_by_day = export.one("date", "day") and not export.one("end_date")
    if is_by_day:  # It is no report, and some of its products show whether all is doubled.
        products = frame.columns[export.all("product")[0].index].codes
        sample = frame.keep(products % np.int32(1 + len(frame) // _SAMPLE_ROWS) == 0)
        if not _is_doubled(np.bincount(sample.combinations(list(frame.columns)))):
            return frame
    rows = frame.combinations(list(frame.columns))
    counts = np.bincount(rows)
    if len(counts) == len(frame) or len(counts) < _FEWEST_PRODUCTS:
        return frame
    subjects = frame.combinations([field.index for field in export.all("product", "branch", *TIMES)]).max() + 1
    units = sum((np.nan_to_num(rough_numbers(frame.columns[field.index])) for field in demands), np.zeros(len(frame)))
    is_report = not is_by_day and subjects >= _NEARLY_ALL * len(counts) and (units > 1).sum() > (units == 1).sum()
    if not (is_report or _is_doubled(counts)):
        return frame
    # A column that is not read, such as a receipt's number, may tell the rows apart.
    whole = export.table.load(range(len(export.table.header))) if export.table.is_long else export.table.head
    whole = whole.keep(np.isin(whole.row_numbers, frame.row_numbers))
    if export.branch:
        whole = whole.with_column(export.branch.index, frame.columns[export.branch.index])
    rows = whole.combinations(list(whole.columns))
    if is_report:
        repeated = np.ones(len(frame), bool)
        repeated[np.unique(rows, return_index=True)[1]] = False
        warning = f"an exact repeat of an earlier row, and left out; to count it again, add {option('add_up')}"
        return leave_out(export, frame, repeated & (units != 0), "repeated", warning)
    if _is_doubled(np.bincount(rows)):
        warn(f"{export.source}: has nearly every row twice, and all are counted; delete the repeats if they are wrong")
    return frame


def _is_doubled(counts: Array) -> bool:
    return len(counts) >= _FEWEST_DOUBLED and bool((counts % 2 == 0).mean() >= _NEARLY_ALL)
