"""Names that one table takes from another, and codes that a spreadsheet has spoilt."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

_SCIENTIFIC = re.compile(r"(\d[.,]\d+|\d)[Ee]\+(\d\d)")
# What 8.7104E+12 becomes when it is saved as a number again.
_ZEROED = re.compile(r"[1-9]\d{5}0{6,}")
_SHORTEST_CODE = 8
_PLAIN_MARKS = str.maketrans("‘’`–—", "'''--")
_PADDING = re.compile(r"(?<![\d.,])0+(?=\d)|(?<=\d)\.0+$")
ROUNDED_ADVICE = "the digits are lost, so export the codes again and import their column as text"


def folded(name: str) -> str:
    """Return the name without case or doubled spaces. Turkish dotted and dotless i count as one letter."""
    return " ".join(name.casefold().replace("i\u0307", "i").replace("ı", "i").split())


def loosely_folded(name: str) -> str:
    """Return what the spellings of a label such as a brand or a bay share: `Bay 01.` and `BAY 1`, or `2.0` and `2`."""
    text = folded(unicodedata.normalize("NFKC", name)).translate(_PLAIN_MARKS).rstrip(".")
    return _PADDING.sub("", text)


class Names:
    def __init__(self, names: Iterable[str] = ()) -> None:
        self.exact: Collection[str] = dict.fromkeys(names)

    @cached_property
    def by_folded(self) -> dict[str, list[str]]:
        spellings = defaultdict(list)
        for name in self.exact:
            spellings[folded(name)].append(name)
        return dict(spellings)

    def match(self, name: str) -> str | None:
        """Return the name itself, or else the only one that differs from it in nothing but case."""
        if name in self.exact:
            return name
        alike = self.by_folded.get(folded(name), ())
        return alike[0] if len(alike) == 1 else None

    def is_unknown(self, name: str) -> bool:
        return name not in self.exact and folded(name) not in self.by_folded


def is_rounded_code(name: str, is_repeated: bool = False) -> bool:
    """Return whether the name looks like a barcode that was rounded to 8.71040E+12."""
    if found := _SCIENTIFIC.fullmatch(name):
        digits = int(found[2]) + 1
        return digits >= _SHORTEST_CODE and len(found[1]) <= digits
    return is_repeated and bool(_ZEROED.fullmatch(name))
