"""Brings the shelves' weight limits into the unit of the products' weights."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from apsa_cli.domain.store import Shelf
from apsa_cli.files.reading.headers import bracketed
from apsa_cli.files.reading.table import Table
from apsa_cli.files.reading.words import WORDS, word_set

_GRAMS = {word: Fraction(grams) for grams, names in WORDS["units"]["weight"].items() for word in word_set(names)}


def in_products_unit(shelves: Sequence[Shelf], products: Table, shelf_table: Table) -> list[Shelf]:
    """Where only one header states a unit, both are taken to share it."""
    ours, theirs = _unit(products.header("weight")), _unit(shelf_table.header("max_weight"))
    if not ours or not theirs or ours == theirs:
        return list(shelves)
    if ours not in _GRAMS or theirs not in _GRAMS:
        shelf_table.column_fault("max_weight", f'cannot be compared with "{products.header("weight")}"; use one unit')
        return list(shelves)
    factor = _GRAMS[theirs] / _GRAMS[ours]
    return [
        shelf
        if shelf.max_weight is None
        else replace(shelf, max_weight=float(Fraction(repr(shelf.max_weight)) * factor))
        for shelf in shelves
    ]


def _unit(header: str) -> str:
    label = bracketed(header).casefold()
    return next((word for word in label.replace(",", " ").replace(".", " ").split() if word in _GRAMS), label)
