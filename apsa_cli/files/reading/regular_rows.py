"""The quick way through a block of delimited text whose rows are all alike, as nearly all of a till's are."""

import io
from collections.abc import Collection

import numpy as np
import pandas as pd

from apsa_cli.files.reading.columns import Array

_QUOTE, _LINE_END = ord('"'), ord("\n")


def regular_columns(block: str, delimiter: str, width: int, columns: Collection[int]) -> dict[int, Array] | None:
    """The cells of these columns. None unless each line has `width` cells and plain quotes, since pandas would
    pass over what is wrong with the others."""
    content = block.encode()
    if width < 2 or not columns or not delimiter.isascii() or not _is_regular(content, ord(delimiter), width):
        return None
    table = pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=None,
        usecols=list(columns),
        dtype=object,
        na_filter=False,
        skipinitialspace=delimiter != " ",
        skip_blank_lines=False,
        low_memory=False,
    )
    return {at: table[at].to_numpy() for at in columns}


def _is_regular(content: bytes, delimiter: int, width: int) -> bool:
    text = np.frombuffer(content, np.uint8)
    quotes, ends, marks = (np.flatnonzero(text == sign) for sign in (_QUOTE, _LINE_END, delimiter))
    if len(quotes) % 2 or not content.endswith(b"\n"):
        return False
    if len(quotes):
        # The text's last byte stands in for what comes before its first.
        beside = np.concatenate([text[quotes[0::2] - 1], text[quotes[1::2] + 1]])
        if not np.isin(beside, (_QUOTE, _LINE_END, delimiter)).all() or (np.searchsorted(quotes, ends) % 2).any():
            return False
        marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
    return bool((np.diff(np.searchsorted(marks, ends), prepend=0) == width - 1).all())
