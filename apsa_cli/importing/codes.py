"""Matches the codes that different files have for one product."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.files.reading.names import folded

CODE, ROW_NUMBER, NAME = "code", "row number", "name"
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ ,.'])[0-9]{3}(\1[0-9]{3})*")
# A web shop's orders have "Apron - Small / Red" where its list of products has three cells.
_BETWEEN_OPTIONS = re.compile(r" [-/] ")


def code_key(code: str) -> str:
    """Return a key that is the same for codes that a spreadsheet has changed: 0041001, 41001, 41001.0 and 41,001."""
    if _GROUPED.fullmatch(code):
        return re.sub(r"\D", "", code)
    digits = re.fullmatch(r"'?0*([0-9]+)([.,]0)?", code)
    return digits[1] if digits else folded(_BETWEEN_OPTIONS.sub(" ", code))


@dataclass(frozen=True, eq=False)
class CodeColumn:
    """One column of product codes in one table.

    Each of `texts` comes with its product's place in its table. A product may have several barcodes, or none.
    """

    header: str
    kind: str
    texts: Sequence[tuple[int, str]]

    @cached_property
    def keys(self) -> set[str]:
        return {code_key(text) for _, text in self.texts}


def joined_names(tables: Mapping[str, Sequence[CodeColumn]]) -> dict[str, list[str]]:
    """Return each product's name in the store, by table.

    A table's first column is its own code. The table that knows the most kinds of code translates for the others, as
    from barcodes to article numbers.
    """
    hub = max(
        tables.values(), key=lambda columns: (sum(c.kind == CODE for c in columns), len(columns), len(columns[0].texts))
    )
    names = {source: _translated(source, columns, hub) for source, columns in tables.items()}
    spelt = spellings(names.values())
    return {source: [spelt.get(name, name) for name in own] for source, own in names.items()}


def _translated(source: str, columns: Sequence[CodeColumn], hub: Sequence[CodeColumn]) -> list[str]:
    def sort_key(pair: tuple[CodeColumn, CodeColumn]) -> tuple[bool, int]:
        """Rank a pair of columns as a join. Row numbers agree by chance and names may be shared, so those come last."""
        ours, theirs = pair
        is_sure = all(column.kind == CODE or column in (columns[0], hub[0]) for column in pair)
        may_serve = ours is columns[0] or (ours.kind == NAME and theirs is hub[0])
        shared = len(ours.keys & theirs.keys) * (is_sure or may_serve)
        return is_sure and shared > 0, shared

    names = [text for _, text in columns[0].texts]
    ours, theirs = max(product(columns, hub), key=sort_key)
    if ours is columns[0] and theirs is hub[0]:
        return names
    products: dict[str, set[str]] = defaultdict(set)
    for at, text in theirs.texts:
        products[code_key(text)].add(hub[0].texts[at][1])
    matches: dict[int, set[str]] = defaultdict(set)
    for at, text in ours.texts:
        matches[at] |= products[code_key(text)]
    if shared := [names[at] for at, found in matches.items() if len(found) > 1]:
        warn(f'{source}: {some_names(shared)} matches several products by "{theirs.header}", and is joined to none')
    return [min(matches[at]) if len(matches[at]) == 1 else name for at, name in enumerate(names)]


def spellings(tables: Iterable[Sequence[str]]) -> dict[str, str]:
    """Return the store's spelling of each code, which is the one with its leading zeros.

    Codes that one table keeps apart, as 007 and 7, are never merged.
    """
    alike: dict[str, dict[str, None]] = defaultdict(dict)
    kept_apart: set[str] = set()
    for names in tables:
        keys = {name: code_key(name) for name in names}
        kept_apart |= {key for key, times in Counter(keys.values()).items() if times > 1}
        for name, key in keys.items():
            alike[key][name] = None
    if lookalikes := [name for key in sorted(kept_apart) for name in alike[key]]:
        warn(f"{some_names(lookalikes, 6)} are taken for different products; spell them alike if they are not")
    return {
        name: max(names, key=lambda name: (name.isdigit(), len(name) * name.isdigit()))
        for key, names in alike.items()
        if key not in kept_apart
        for name in names
    }
