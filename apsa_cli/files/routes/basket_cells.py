"""What one cell of a table of baskets says: a product, a header, or whether a product was bought."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from apsa_cli.files.reading.cells import Cell, Unreadable, cell_readings, cell_text
from apsa_cli.files.reading.headers import header_key
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.words import NO, WORDS, YES, word_set

# The kinds of header. NUMBERED is like "Item 2", and PRODUCTS like "items".
BASKET, PRODUCT, PRODUCTS, NUMBERED = "basket", "product", "products", "numbered"
QUANTITY, OCCASION = "quantity", "occasion"
_WORDS = {kind: word_set(words) for kind, words in WORDS["baskets"].items()}
_KINDS = {
    word + ending: kind
    for kind in (BASKET, PRODUCT, PRODUCTS, QUANTITY, OCCASION)
    for word in _WORDS[kind]
    for ending in ("", *_WORDS["endings"])
}
_BLANK = word_set(WORDS["blank"]) | {""}
# pandas writes 7 as 7.0 in a column that has empty cells.
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]00?")


class Catalogue:
    """The store's products, for looking up cells. `product` returns the one that a cell names, or None."""

    def __init__(self, products: Iterable[str]) -> None:
        self.names = Names(products)
        self.product = cache(self._product)

    def _product(self, cell: Cell) -> str | None:
        if isinstance(cell, Unreadable):
            return None
        return self.names.match(cell_text(cell)) or self.names.match(plain_code(cell))

    def is_blank(self, cell: Cell) -> bool:
        """Return whether the cell is empty, or holds what programs write in an empty one, such as NA."""
        return isinstance(cell, str) and cell.lower() in _BLANK and not self.product(cell)


def plain_code(cell: Cell) -> str:
    """Return the cell's text, with 7.0 as 7."""
    whole = _WHOLE_NUMBER.fullmatch(text := cell_text(cell))
    return whole[1] if whole else text


def is_whole_number(cell: Cell) -> bool:
    return plain_code(cell).isdecimal()


def header_kind(cell: Cell) -> str | None:
    key = header_key(cell) if isinstance(cell, str) else ""
    stem = key.rstrip("0123456789")
    return NUMBERED if stem != key and stem in _WORDS[NUMBERED] else _KINDS.get(key)


@lru_cache(maxsize=1 << 12)
def amount_bought(cell: Cell) -> float | None:
    """Return the cell's quantity, where yes is 1, and no or a blank is 0. Any other text gives None."""
    word = cell.lower() if isinstance(cell, str) else None
    if word in YES or word in NO or word in _BLANK:
        return float(word in YES)
    return next((value for value in cell_readings(cell) if value is not None), None)
