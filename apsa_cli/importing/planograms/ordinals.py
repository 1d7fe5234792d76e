"""Reads the place in a row that a name such as `Bay 3`, `B` or `Eye level` stands for."""

import re
from statistics import fmean
from typing import NamedTuple

from apsa_cli.files.reading.dates import unaccented
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, words_of

_ENDING = re.compile(r"(.*?)[\s._#-]*(?:(\d{1,9})(?:\.0*|st|nd|rd|th)?|(?<![^\W\d_])([A-Za-z]))")
_RANKS = {
    kind: {word: rank for rank, words in enumerate(VOCABULARY["values"][kind]) for word in unaccented(words).split()}
    for kind in ("levels", "bays")
}
TOP_RANK = len(VOCABULARY["values"]["levels"]) - 1


class Ordinal(NamedTuple):
    """A name as a stem and the number that follows it, where A counts as 1. `Cereals 2` gives `Cereals` and 2."""

    stem: str
    number: int | None


def ordinal_of(name: str) -> Ordinal:
    if not (found := _ENDING.fullmatch(name)) or re.match(r"-\d", name):
        return Ordinal(name, None)
    return Ordinal(found[1], int(found[2]) if found[2] else ord(found[3].lower()) - ord("a") + 1)


def ranks_in(kind: str, name: str) -> list[int]:
    """Return the rank of each word of the name that is known for `levels` or for `bays`."""
    return [_RANKS[kind][word] for word in words_of(name) if word in _RANKS[kind]]


def rank_of(kind: str, name: str) -> float | None:
    """Return the rank of a name in words. `Upper middle` lies between its two words."""
    ranks = ranks_in(kind, name)
    return fmean(ranks) if ranks and not any(map(str.isdigit, name)) else None
