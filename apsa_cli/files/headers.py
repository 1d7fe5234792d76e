"""What a column's header says, however it is spelt."""

import difflib
import re
from collections.abc import Iterable

# What planners call these columns. They are suggested and never assumed, since each can mean something else.
_OTHER_NAMES = {
    "product": "name item article sku category",
    "demand": "sales units volume",
    "unit_profit": "margin profit",
    "min_space": "minwidth minlength minimum",
    "max_space": "maxwidth maxlength maximum",
    "min_facing": "facing packwidth facingwidth",
    "fast_mover": "destination trafficdriver bestseller",
    "required": "muststock musthave mandatory essential compulsory",
    "fixture": "temperature storage shelftype",
    "shelf": "bay aisle gondola",
    "segment": "section",
    "capacity": "length width",
    "traffic": "footfall",
}
_LENGTH_UNITS = {"mm": "mm", "cm": "cm", "m": "m", "ft": "ft", "feet": "ft", "in": "in", "inch": "in", "inches": "in"}
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")


def header_key(header: str) -> str:
    """`Min Space (cm)`, `min-space` and `MIN_SPACE` all give `minspace`."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", header[:200])).lower()


def length_unit(header: str) -> str | None:
    found = _BRACKETS.search(header[:200])
    return _LENGTH_UNITS.get(found[0][1:-1].strip().lower()) if found else None


def lookalike(column: str, headers: Iterable[str], cutoff: float) -> str | None:
    """The header that was most likely meant as this column."""
    by_key, key = {header_key(header): header for header in headers}, header_key(column)
    nearest = difflib.get_close_matches(key, by_key, n=1, cutoff=cutoff)
    nearest += [other for other in by_key if key in other or other in _OTHER_NAMES.get(column, "").split()]
    return by_key[nearest[0]] if nearest else None
