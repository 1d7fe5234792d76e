"""The columns of a list of shelves, and those that say where a product stands."""

from dataclasses import replace

import numpy as np

from apsa_cli.importing.export import Field
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.products import words_first
from apsa_cli.importing.recognising.values import holds_fixtures
from apsa_cli.importing.recognising.vocabulary import value_words, words_of
from apsa_cli.importing.roles import SHELF_PARTS

_OF_PRODUCTS = ("barcode", "sold", "quantity", "sales", "price", "cost", "cost_price", "profit", "facings")
_PARTS = (*SHELF_PARTS, "module", "gondola", "notch")
_PLACES = (*_PARTS, "section", "fixture")


def lists_shelves(guesses: Guesses) -> bool:
    export = guesses.export
    if export.one("product", "demand", "facings", "width") or guesses.filled(*_OF_PRODUCTS):
        return False
    is_named_so = not value_words("values", "shelves").isdisjoint(words_of(export.name))
    has_products = guesses.filled("code", "item")
    if export.one("capacity") or guesses.filled("shelf_width", "capacity"):
        return is_named_so or not has_products or not guesses.filled("width")
    if not guesses.filled("width", "length"):
        return bool(export.one(*SHELF_PARTS) or guesses.filled("shelf", "level")) and not has_products
    return is_named_so or bool((export.one(*SHELF_PARTS) or guesses.filled(*_PLACES)) and not has_products)


def take_shelves(guesses: Guesses) -> None:
    guesses.take_first("segment", guesses.numeric("segment"))
    guesses.take_first(
        "fixture", [field for field in guesses.filled("fixture") if holds_fixtures(guesses.column(field))]
    )
    if guesses.lacks("level") and not guesses.filled("shelf", "level"):
        guesses.take_first("shelf", guesses.filled("code", "id", "description"))
    _take_parts(guesses, "section")

    def typical(field: Field) -> float:
        return float(np.nanmedian(np.append(guesses.numbers(field), 0)))

    # One list's width is another's depth, but a shelf is longer than it is deep.
    sides = sorted(guesses.numeric("width", "length"), key=typical, reverse=True)
    stated = [field for field in guesses.numeric("capacity") if "length" in field.qualifiers]
    guesses.take_first("capacity", guesses.numeric("shelf_width") + stated + sides + guesses.numeric("capacity"))
    depths = guesses.numeric("shelf_depth", "depth") + [field for field in sides[1:] if not field.role]
    guesses.take_first("shelf_depth", depths)
    guesses.take_first("shelf_height", guesses.numeric("shelf_height", "height"))
    for role in ("max_weight", "traffic"):
        guesses.take_first(role, guesses.numeric(role))
    _take_elevation(guesses)
    for role in ("height", "depth"):  # As --map may name them.
        for field in guesses.export.all(role):
            field.role = f"shelf_{role}"
    _take_branches(guesses)


def take_layout(guesses: Guesses, has_set_facings: bool) -> None:
    """Assign the columns of today's layout.

    Without facings or positions, a column of shelves only says where to look for a product.
    """
    export = guesses.export
    is_ordered = guesses.filled(*_PARTS) and guesses.numeric("position")
    if not (export.one("facings", *SHELF_PARTS) or has_set_facings or is_ordered):
        export.passed_over |= {field.index: "no facings beside it" for field in guesses.filled(*_PARTS)}
        return
    if not (export.one(*SHELF_PARTS) or guesses.filled(*_PARTS)):
        guesses.take_first("shelf", [p for p in guesses.filled("fixture") if not holds_fixtures(guesses.column(p))])
    if export.one(*SHELF_PARTS) or guesses.filled(*_PARTS):
        guesses.take_first("position", guesses.numeric("position"))
        _take_parts(guesses)
        guesses.take_first("bay", guesses.filled("segment") * bool(export.one("position")))
        guesses.take_first("capacity", guesses.numeric("shelf_width"))
        for role in ("shelf_height", "shelf_depth"):
            guesses.take_first(role, guesses.numeric(role))
        _take_elevation(guesses)
        _take_branches(guesses)


def _take_parts(guesses: Guesses, *others: str) -> None:
    """Assign the columns that say where a shelf is. `others` are further meanings that may name its planogram.

    Of two columns that may hold bays, as a gondola and a module, the larger unit is the planogram.
    """

    def places(*meanings: str) -> list[Field]:
        fields = guesses.filled(*meanings)
        return [f for f in fields if f.meaning in _PARTS or not holds_fixtures(guesses.column(f))]

    for role in ("planogram", *SHELF_PARTS):
        guesses.take_first(role, words_first(guesses, guesses.filled(role)) if role == "planogram" else places(role))
    if not guesses.export.one("shelf", "level"):
        guesses.take_first("level", guesses.numeric("notch"))
    elif guesses.lacks("level"):
        guesses.take_first("notch", [field for field in guesses.numeric("notch") if guesses.column(field).filled.all()])
    guesses.take_first("bay", places("module", "gondola"))
    if guesses.export.one("shelf", "level") and guesses.lacks("bay"):
        guesses.take_first("planogram", places("fixture"))
    guesses.take_first("bay", places("fixture", "section"))
    if bay := guesses.export.one("bay"):  # "Bay name" beside "Bay" is no planogram.
        larger = [field for field in places("fixture", "gondola", "module", *others) if field.meaning != bay.meaning]
        guesses.take_first("planogram", larger)


def _take_elevation(guesses: Guesses) -> None:
    """Assign the column of elevations. It also tells a bay's shelves apart, if no other column does."""
    guesses.take_first("elevation", guesses.numeric("elevation"))
    if not guesses.export.one("shelf", "level"):
        guesses.take_first("level", [replace(field) for field in guesses.export.all("elevation")])


def _take_branches(guesses: Guesses) -> None:
    for field in guesses.filled("branch"):
        guesses.add("branch", field)
