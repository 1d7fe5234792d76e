"""Fits text into a box of a drawing. SVG wraps no text, and the reader's font is not known, so widths are estimated."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

LINE_HEIGHT = 1.1
_SIZES = (11, 10, 9, 8)
# In ems, as in Helvetica. Any other letter counts as a digit or as a capital.
_WIDTHS = dict.fromkeys(" .,:;!'|ijlftI/", 0.28) | dict.fromkeys("r-()", 0.34) | dict.fromkeys("mwMW%@…", 0.9)
# Another font may be this much wider.
_WIDEST_FONT = 1.16
# A quantity such as "500 g", or "6 pack" at the end, counts as one word.
_WORD = re.compile(r"\S*\d (?:[^\W\d]{1,2}(?!\S)|[^\W\d]{3,4}$)|\S+")


class Line(NamedTuple):
    """A line that might not fit in a wide font has a `forced_width`, to which the browser sets it."""

    text: str
    width: float
    forced_width: float | None


class Label(NamedTuple):
    lines: list[Line]
    size: int
    is_upright: bool

    @property
    def width(self) -> float:
        return max(line.width for line in self.lines)

    @property
    def height(self) -> float:
        return len(self.lines) * self.size * LINE_HEIGHT


@lru_cache(maxsize=4096)
def ems(text: str) -> float:
    """Return the text's width in a font of size 1."""
    return sum(map(_width_of, text))


@cache
def _width_of(letter: str) -> float:
    if letter in _WIDTHS or unicodedata.combining(letter):
        return _WIDTHS.get(letter, 0.0)
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.68 if letter.isupper() else 0.56


def one_line(text: str, size: float, room: float) -> Line | None:
    """Return the text, cut short if it is too long for the room. Return None if not two letters fit."""
    text = " ".join(text.split())
    if size * ems(text) > room:
        text = text[: _letters_within(text, room / size - ems("…"))].rstrip() + "…"
        if len(text) < 3:
            return None
    width = round(size * ems(text), 1)
    return Line(text, width, width if width * _WIDEST_FONT > room else None) if text else None


def fitted(text: str, width: float, height: float) -> Label | None:
    """Return the largest label that has the whole text in whole words, or else one with as much as fits.

    Level text comes before upright text.
    """
    words = _WORD.findall(text)
    ways = [(False, width, height), (True, height, width)]
    for is_upright, along, across in ways:
        for size in _SIZES:
            lines = _wrapped(words, along / size)
            if len(lines) * size * LINE_HEIGHT <= across and all(size * ems(line) <= along for line in lines):
                return _label(lines, size, along, is_upright)
    (is_upright, along, across), size = ways[height > 1.2 * width], _SIZES[-1]
    if (count := int(across / (size * LINE_HEIGHT))) < 1:
        return None
    lines = _wrapped([part for word in words for part in _broken(word, along / size, count)], along / size)
    return _label([*lines[: count - 1], " ".join(lines[count - 1 :])], size, along, is_upright)


def _label(texts: list[str], size: int, room: float, is_upright: bool) -> Label | None:
    lines = [line for text in texts if (line := one_line(text, size, room))]
    return Label(lines, size, is_upright) if lines else None


def _wrapped(words: list[str], room: float) -> list[str]:
    lines: list[str] = []
    used = 0.0
    for word in words:
        if lines and (used := used + ems(" ") + ems(word)) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
            used = ems(word)
    return lines


def _broken(word: str, room: float, most: int) -> list[str]:
    """Break a word that is longer than a line, as a text without spaces is, into no more parts than are shown."""
    parts: list[str] = []
    while len(parts) < most - 1 and 2 < (count := _letters_within(word, room)) < len(word):
        parts.append(word[:count])
        word = word[count:]
    return [*parts, word]


def _letters_within(text: str, room: float) -> int:
    for count, letter in enumerate(text):
        if (room := room - ems(letter)) < 0:
            return count
    return len(text)
