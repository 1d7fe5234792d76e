"""Limits on input, each well above any real store. docs/reference/formats.md lists them."""

from typing import NamedTuple

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_ROW_CHARACTERS = 1 * MEGABYTE
MAX_SEGMENTS = 100
MAX_BRANCHES = 500
MAX_YAML_BYTES = 1 * MEGABYTE
MAX_YAML_ALIASES = 1_000
MAX_YAML_VALUES = 200_000
MAX_SWEEP_RUNS = 100_000

# A shop's exports are far longer than any store. Text is read a block at a time, but a workbook is held whole.
MAX_EXPORT_BYTES = 10_000 * MEGABYTE
MAX_EXPORT_ROWS = 50_000_000
MAX_EXPORT_COLUMNS = 2_500
MAX_EXPORT_BOOK_BYTES = 200 * MEGABYTE
MAX_PSA_FIXTURES = 2_000  # In one planogram.


class BookLimits(NamedTuple):
    unpacked_bytes: int
    rows: int
    cells: int


STORE_BOOK = BookLimits(MAX_UNPACKED_BYTES, MAX_ROWS, 20_000_000)
EXPORT_BOOK = BookLimits(1_000 * MEGABYTE, 1_100_000, 100_000_000)
