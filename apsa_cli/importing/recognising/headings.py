"""What a header says: a name from the vocabulary, and the qualifiers around it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any

from apsa_cli.files.reading.dates import YEARS
from apsa_cli.files.reading.headers import bracketed, unbracketed
from apsa_cli.files.reading.units import DAYS, GRAMS, LENGTH_NAMES
from apsa_cli.files.reading.words import WORDS
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, key_of, keys_in, without_small_words, words_of

# By kind of qualifier, what it states: a period's days, a length's unit or a weight's grams.
Qualifiers = dict[str, Any]

_QUANTITY = {"count", "line", "net", "gross", "period", "average", "recent"}
_MONEY = {"money", "cents", "each", "line", "net", "gross", "without_tax", "with_tax", "period", "average", "recent"}
_ALLOWED = {
    meaning: allowed | {"filler"}
    for meanings, allowed in {
        "code barcode listing id item description variant further_variant parent receipt": set(),
        "price_units case_size elasticity measured_in": set(),
        "sold quantity": _QUANTITY | {"case"},
        "returns": _QUANTITY,
        "sales selling revenue total taxable": _QUANTITY | _MONEY,
        "price consumer_price other_price cost cost_price": _MONEY | {"case"},
        "profit discount order_discount tax": _MONEY | {"percent"},
        "order_total": _MONEY,
        "margin_pct markup_pct margin_or_markup tax_rate traffic": {"percent", "average", "gross", "net"},
        "width height depth length": {"length", "pack", "each", "line"},
        "refill_days": {"period", "count"},
        "transfer": {"percent", "average"},
        "shelf_width shelf_height shelf_depth capacity elevation": {"length", "line"},
        "weight max_weight": {"weight", "pack", "each", "net", "gross", "money"},
        "facings": {"count", "least", "most", "across"},
        "stock_per_facing max_stack": {"count"},
    }.items()
    for meaning in meanings.split()
}
_IMPLIED: dict[str, Qualifiers] = {"taxable": {"without_tax": True}, "consumer_price": {"with_tax": True}}
_LABELS = {"filler", "label"}
# "Tax 5%" and "excl. 21% VAT" are money.
_STATED_RATE = re.compile(r"\d+([.,]\d+)?\s*%")
# A shorter qualifier must be a word of its own, or "margin" would be "marg" in inches.
_SHORTEST_JOINED, _JOINED_ANYWAY = 3, ("mm", "cm", "kg", "ht", "id", "nr")
_LONGEST_KEY, _LONGEST_PHRASE, _SHORTEST_PART = 60, 4, 5


@dataclass(frozen=True, eq=False)
class Heading:
    """A parsed header: the meaning of its name, and its qualifiers, such as a unit or "excl. VAT"."""

    meaning: str
    rank: int  # Of its name among those of this meaning.
    qualifiers: Qualifiers
    is_letter: bool = False  # Its name is one letter.
    is_plain: bool = True  # No unknown word stands in its brackets.


def _names() -> dict[str, tuple[str, int]]:
    names: dict[str, tuple[str, int]] = {}
    for meaning, by_language in VOCABULARY["names"].items():
        for listed in by_language.values():
            for rank, name in enumerate(listed.split(",")):
                for key in keys_in(name):
                    names.setdefault(key, (meaning, rank))
    return names


def _qualifiers() -> dict[str, Qualifiers]:
    lists: list[tuple[str, Any, str]] = [(kind, True, names) for kind, names in VOCABULARY["qualifiers"].items()]
    lists += (("period", float(days), names) for days, names in VOCABULARY["periods"].items())
    lists += (("percent", True, word) for word in WORDS["units"]["percent"].split())
    lists += (("period", days, word) for word, days in DAYS.items())
    lists += (("weight", float(grams), word) for word, grams in GRAMS.items())
    lists += (("length", name, word) for word, name in LENGTH_NAMES.items())
    found: dict[str, Qualifiers] = defaultdict(dict)
    for kind, stated, names in lists:
        for key in keys_in(names):
            found[key][kind] = stated
    return dict(found)


_NAMES, _QUALIFIERS = _names(), _qualifiers()


@lru_cache(maxsize=1 << 12)
def heading_of(header: str) -> Heading | None:
    header = _STATED_RATE.sub(" ", header.replace("_id/", "/"))  # An ERP's product_id/name is the product's name.
    words, times = _counted(unbracketed(header))
    inside, is_plain, times_inside = _in_brackets(bracketed(header))
    for name, outside in _splits(without_small_words(words)):
        meaning, rank = _NAMES[name]
        allowed = _ALLOWED.get(meaning, _LABELS)
        checked = outside + inside * (len(allowed) > len(_LABELS))
        if all(allowed & qualifiers.keys() for qualifiers in checked):
            qualifiers = _merged(checked, times * times_inside)
            qualifiers |= {} if qualifiers.keys() & {"with_tax", "without_tax", "net"} else _IMPLIED.get(meaning, {})
            if meaning == "facings":
                meaning = "min_facings" if "least" in qualifiers else "max_facings" if "most" in qualifiers else meaning
            return Heading(
                meaning,
                rank,
                {kind: qualifiers[kind] for kind in allowed & qualifiers.keys()},
                len(name) == 1,
                is_plain,
            )
    return None


@lru_cache(maxsize=1 << 12)
def hints_in(header: str) -> frozenset[str]:
    """Return the meanings of the known names anywhere in a header, as a word or at the start or end of one."""
    words = words_of(header)
    parts = {
        part for word in words for size in range(_SHORTEST_PART, len(word)) for part in (word[:size], word[-size:])
    }
    return frozenset(_NAMES[name][0] for name in (*words, *parts) if name in _NAMES and len(name) > 1)


def is_labelled(header: str) -> bool:
    """Return whether the header ends in a word such as ID, code or name."""
    return any("label" in _QUALIFIERS.get(word, {}) for word in words_of(header)[-1:])


def qualifiers_in(header: str) -> Qualifiers:
    """Return the qualifiers of a header whose name is not known."""
    found, _, times = _in_brackets(_STATED_RATE.sub(" ", header))
    return _merged(found, times)


def _merged(found: list[Qualifiers], times: int) -> Qualifiers:
    # "in" is an inch only as the last word.
    found = [qualifiers for at, qualifiers in enumerate(found, 1) if "filler" not in qualifiers or at == len(found)]
    merged = {kind: stated for qualifiers in found for kind, stated in qualifiers.items()}
    return merged | {"period": merged["period"] * times} if "period" in merged else merged


def _counted(text: str) -> tuple[list[str], int]:
    """Return the words without the 4 of `4 weeks`, and that number, which is 1 if there is none."""
    words = words_of(text)
    for at, word in enumerate(words):
        after = [_QUALIFIERS.get(other, {}) for other in words[at + 1 : at + 3]]
        after = after[1:] if after and "recent" in after[0] else after
        if word.isdecimal() and 0 < int(word) < 1000 and after and "period" in after[0]:
            return words[:at] + words[at + 1 :], int(word)
    return words, 1


def _in_brackets(text: str) -> tuple[list[Qualifiers], bool, int]:
    words, times = _counted(text)
    words, found, is_plain = without_small_words(words), list[Qualifiers](), True
    while words:
        size = next((n for n in range(_LONGEST_PHRASE, 0, -1) if "".join(words[:n]) in _QUALIFIERS), 0)
        found += [_QUALIFIERS["".join(words[:size])]] if size else []
        # "Price (per 100)" is no price of one.
        found += [{"number": True}] * (words[0].isdecimal() and int(words[0]) not in YEARS and is_plain)
        words, is_plain = words[size or 1 :], is_plain and bool(size)
    return found, is_plain, times


def _splits(words: list[str]) -> Iterator[tuple[str, list[Qualifiers]]]:
    """Yield each known name in these words that has nothing but qualifiers around it, the longest first."""
    key, edges = "".join(words), {0, *accumulate(map(len, words))}
    if len(key) > _LONGEST_KEY:
        return

    def qualifier(start: int, end: int) -> Qualifiers | None:
        part = key[start:end]
        may_stand = {start, end} <= edges or len(part) >= _SHORTEST_JOINED or part in _JOINED_ANYWAY
        return _QUALIFIERS.get(part) if may_stand else None

    before: dict[int, list[Qualifiers]] = {0: []}
    after: dict[int, list[Qualifiers]] = {len(key): []}
    for size in range(1, len(key)):
        ways = [[*qualifiers, found] for start, qualifiers in before.items() if (found := qualifier(start, size))]
        before |= {size: min(ways, key=len)} if ways else {}
        ways = [[found, *qualifiers] for end, qualifiers in after.items() if (found := qualifier(len(key) - size, end))]
        after |= {len(key) - size: min(ways, key=len)} if ways else {}
    spans = [(start, end) for start in before for end in after if key[start:end] in _NAMES]
    for start, end in sorted(spans, key=lambda span: (_is_vague(key[span[0] : span[1]]), span[0] - span[1])):
        if end - start > 1 or {start, end} <= edges:
            yield key[start:end], before[start] + after[end]


def _is_vague(name: str) -> bool:
    """Return whether the name can be a qualifier too. It then gives way: `Units sold` is no plain quantity."""
    return name in _QUALIFIERS


def same_header(one: str, other: str) -> bool:
    return one == other or key_of(one) == key_of(other) != ""
