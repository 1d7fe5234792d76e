"""Which codes in different files are one product's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.files.reading.names import folded


def code_key(code: str) -> str:
    """The same for codes that differ only by what a spreadsheet does: 0041001, 41001 and 41001.0."""
    digits = re.fullmatch(r"'?0*([0-9]+)([.,]0)?", code)
    return digits[1] if digits else folded(code)


@dataclass(frozen=True)
class CodeColumn:
    """`texts` has an entry for each of its table's products, blank where it has none."""

    header: str
    texts: Sequence[str]
    is_weak: bool = False  # Names and row numbers agree by chance.

    @cached_property
    def keys(self) -> set[str]:
        return set(map(code_key, self.texts)) - {""}


def joined_names(tables: Mapping[str, Sequence[CodeColumn]]) -> dict[str, list[str]]:
    """By table, each product's name in the store. A table's first column is its own code.

    The table that knows the most kinds of code translates for the others, as from barcodes to article numbers.
    """
    hub = max(tables.values(), key=lambda columns: (sum(not c.is_weak for c in columns), len(columns[0].texts)))
    names = {source: _translated(source, columns, hub) for source, columns in tables.items()}
    spelt = _spellings(names.values())
    return {source: [spelt.get(name, name) for name in own] for source, own in names.items()}


def _translated(source: str, columns: Sequence[CodeColumn], hub: Sequence[CodeColumn]) -> list[str]:
    own = columns[0]
    pairs = [
        (ours, theirs)
        for ours in columns
        for theirs in hub
        if not ((ours.is_weak and ours is not own) and (theirs.is_weak and theirs is not hub[0]))
    ]
    ours, theirs = max(pairs, key=lambda pair: len(pair[0].keys & pair[1].keys))
    if ours is own and theirs is hub[0]:
        return list(own.texts)
    products: dict[str, list[str]] = defaultdict(list)
    for text, name in zip(theirs.texts, hub[0].texts, strict=True):
        products[code_key(text)] += [name] * bool(text)
    matches = [products.get(code_key(text), []) for text in ours.texts]
    if shared := [text for text, found in zip(ours.texts, matches, strict=True) if len(found) > 1]:
        warn(f'{source}: {some_names(shared)} is the "{theirs.header}" of several products, and is joined to none')
    return [found[0] if len(found) == 1 else name for name, found in zip(own.texts, matches, strict=True)]


def _spellings(tables: Iterable[Sequence[str]]) -> dict[str, str]:
    """The one with its zeros wins. Codes that one table keeps apart, as 007 and 7, are never merged."""
    alike: dict[str, dict[str, None]] = defaultdict(dict)
    kept_apart: set[str] = set()
    for names in tables:
        keys = {name: code_key(name) for name in names}
        kept_apart |= {key for key, times in Counter(keys.values()).items() if times > 1}
        for name, key in keys.items():
            alike[key][name] = None
    if twins := [name for key in sorted(kept_apart) for name in alike[key]]:
        warn(f"{some_names(twins, 6)} are taken for different products; spell them alike if they are not")
    return {
        name: max(names, key=lambda name: (name.isdigit(), len(name) * name.isdigit()))
        for key, names in alike.items()
        if key not in kept_apart
        for name in names
    }
