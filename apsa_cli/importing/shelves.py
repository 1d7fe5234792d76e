"""The store's shelves and today's layout, from lists of shelves, planograms and `--shelves`."""

import dataclasses
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.dates import unaccented
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.export import Field
from apsa_cli.importing.labels import Label, labels_of, parts_of
from apsa_cli.importing.roles import SHELF_FIGURES, SHELF_PARTS, TIMES
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.summing.left_out import warn_of_rows
from apsa_cli.importing.summing.lines import Lines


class Place(NamedTuple):
    shelf: str
    product: str
    facings: float


@dataclasses.dataclass
class Shelving:
    """The store's shelves in their source's order, each with a row for each segment, and today's layout on them."""

    shelves: dict[str, list[dict[str, Any]]] = dataclasses.field(default_factory=dict)
    today: list[Place] = dataclasses.field(default_factory=list)
    # How each shelf is described by the table that it comes from, and by today's layout.
    labels: dict[str, Label] = dataclasses.field(default_factory=dict)
    labels_today: dict[str, Label] = dataclasses.field(default_factory=dict)
    # The names by which a planogram may know each shelf.
    aliases: dict[tuple[str, ...], set[str]] = dataclasses.field(default_factory=lambda: defaultdict(set))

    @property
    def planograms(self) -> dict[str, list[str]]:
        """The names of each planogram's bays. It is empty for a plain list of shelves."""
        bays: dict[str, list[str]] = {}
        rows = (rows[0] for rows in self.shelves.values() if "planogram" in rows[0])
        for planogram, bay in dict.fromkeys((row["planogram"], row["bay"]) for row in rows):
            bays.setdefault(planogram, []).append(bay)
        return bays

    def add(self, name: str, prefix: tuple[str, ...], label: Label, row: dict[str, Any]) -> None:
        self.shelves.setdefault(name, []).append(row)
        self.labels[name], parts = label, prefix + parts_of(label.cells)
        for size in range(1, len(parts) + 1):
            for some in combinations(parts, size):
                self.aliases[name_key(some)].add(name)

    def drop_shelves_of(self, unwanted: Container[str]) -> None:
        """Drop the shelves that hold only products that a filter leaves out, such as other departments'."""
        theirs = {place.shelf for place in self.today} - {p.shelf for p in self.today if p.product not in unwanted}
        self.shelves = {name: rows for name, rows in self.shelves.items() if name not in theirs}
        self.today = [place for place in self.today if place.shelf not in theirs]

    def match(self, parts: Sequence[str]) -> str | None:
        names = set(self.aliases.get(name_key(parts), ()))
        exact = {name for name in names if name_key([name]) == name_key(parts)} or names
        return exact.pop() if len(exact) == 1 else None

    def listed_as(self, label: Label) -> str | None:
        """Return the listed shelf that a row of a layout means. The list may lack the layout's planogram."""
        whole = parts_of(label.cells)
        for parts in whole, parts_of(label.cells, SHELF_PARTS), label.name:
            name = self.match((label.export.name, *parts)) or self.match(parts)
            if name and (parts == whole or "planogram" not in self.labels[name].cells):
                return name
        return None


def name_key(parts: Sequence[str]) -> tuple[str, ...]:
    """Return a key that is the same for the spellings of one name, such as `Bay 01` and `bay-1`."""
    return tuple(
        word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", unaccented(" ".join(parts)))
    ) or tuple(parts)


def shelving_of(
    tables: Sequence[Lines],
    renamed: Mapping[str, Mapping[str, str]],
    widths: pd.Series,
    defaults: Defaults,
    sizes: Sizes,
) -> Shelving:
    shelving = Shelving()
    lists = [lines for lines in tables if lines.export.is_shelves]
    layouts = [lines for lines in tables if lines.export.has_layout]
    labels = {lines: labels_of(lines) for lines in lists + layouts}
    # A .psa file lists only its own shelves, so another layout beside it brings its own.
    has_list = any(not lines.export.is_psa for lines in lists)
    unlisted = [lines for lines in layouts if not (has_list or lines.export.is_psa)]
    needs_prefix = _share_shelf_names(labels[lines] for lines in lists + unlisted)
    for lines in lists:
        _add_list(shelving, lines, labels[lines], sizes, (lines.export.name,) * needs_prefix)
    for lines in layouts:
        is_listed = lines not in unlisted
        prefix = (lines.export.name,) * (needs_prefix and not is_listed)
        _add_layout(shelving, lines, labels[lines], renamed[lines.export.source], defaults, sizes, prefix, is_listed)
    _apply_defaults(shelving, defaults, sizes)
    _measure(shelving, widths)
    return shelving


def _share_shelf_names(tables: Iterable[Sequence[Label]]) -> bool:
    """Return whether several tables have a shelf of one name, as when each fixture's file counts from 1."""
    counts = Counter(name for labels in tables for name in {label.name for label in labels})
    return max(counts.values(), default=0) > 1


def _shelf_rows(lines: Lines, sizes: Sizes) -> list[dict[str, Any]]:
    def read(field: Field) -> list[Any]:
        if field.role == "fixture":
            return [cell_text(lines.column(field).cell(row)) or None for row in range(len(lines))]
        numbers = lines.numbers(field) if field.role in ("segment", "traffic") else sizes.read(lines, field)
        return [None if np.isnan(number) else number for number in numbers.tolist()]

    columns = {field.role: read(field) for field in lines.export.all(*SHELF_FIGURES, "segment", "fixture")}
    return [
        {role: cells[row] for role, cells in columns.items() if cells[row] is not None} for row in range(len(lines))
    ]


def _add_list(shelving: Shelving, lines: Lines, labels: Sequence[Label], sizes: Sizes, prefix: tuple[str, ...]) -> None:
    export, rows = lines.export, _shelf_rows(lines, sizes)
    places = [(label.name, row.get("segment")) for label, row in zip(labels, rows, strict=True)]
    if twice := [" ".join(parts) for (parts, _), times in Counter(places).items() if times > 1]:
        raise InputError(
            f"{export.source}: the shelf {some_names(twice)} is listed more than once; if a column tells them apart, "
            f"add {option('map', 'bay=HEADER')} or {option('map', 'planogram=HEADER')}"
        )
    for label, row in zip(labels, rows, strict=True):
        shelving.add(" ".join(prefix + label.name), prefix, label, row)


def _add_layout(
    shelving: Shelving,
    lines: Lines,
    labels: Sequence[Label],
    renamed: Mapping[str, str],
    defaults: Defaults,
    sizes: Sizes,
    prefix: tuple[str, ...],
    is_listed: bool,
) -> None:
    export, names = lines.export, []
    for label, row in zip(labels, _shelf_rows(lines, sizes), strict=True):
        name = " ".join(prefix + label.name)
        if is_listed and label.name:
            name = shelving.listed_as(label) or _refuse_unknown_shelf(shelving, lines, name)
            _refuse_two_planograms(name, shelving.labels_today.setdefault(name, label), label)
        elif label.name and name not in shelving.shelves:
            shelving.add(name, prefix, label, {})
        if label.name:
            first = shelving.shelves[name][0]
            first |= {role: figure for role, figure in row.items() if role in SHELF_FIGURES and role not in first}
        names.append(name if label.name else "")
    field, given = export.one("facings"), defaults.values.get("facings")
    facings = np.nan_to_num(
        lines.numbers(field) if field else np.full(len(lines), np.nan), nan=given.value if given else 0
    )
    is_placed = np.array(list(map(bool, names)), bool) & (facings > 0)
    warn_of_rows(export, lines.frame, ~is_placed, "without a shelf or facings, and so not in today's layout")
    placed = np.flatnonzero(is_placed).tolist()
    if export.one(*TIMES):  # Each line of sales repeats its product's place.
        placed = list({(names[at], lines.product[at]): at for at in placed}.values())
    for at in _from_left_to_right(lines, names, placed):
        shelving.today.append(Place(names[at], renamed[lines.names[lines.product[at]]], float(facings[at])))


def _refuse_unknown_shelf(shelving: Shelving, lines: Lines, name: str) -> str:
    listed = some_names(list(shelving.shelves), 3)
    raise InputError(
        f'{lines.export.source}: the shelf "{name}" is not one of those listed ({listed}); name them alike, or say '
        f"which columns name a shelf with {option('map', 'bay=HEADER')} and {option('map', 'shelf=HEADER')}"
    )


def _refuse_two_planograms(shelf: str, first: Label, label: Label) -> None:
    one, other = (own.cells.get("planogram") for own in (first, label))
    if one and other and name_key([one]) != name_key([other]) and (field := label.export.one("planogram")):
        raise InputError(
            f'{label.export.source}: the planograms "{one}" and "{other}" both use the listed shelf "{shelf}"; '
            f"give the list a column planogram, or add {label.export.mapping('ignore', field.header)} if they share it"
        )


def _from_left_to_right(lines: Lines, shelves: Sequence[str], rows: list[int]) -> list[int]:
    order = {name: at for at, name in enumerate(dict.fromkeys(shelves))}
    field = lines.export.one("position")
    positions = np.nan_to_num(lines.numbers(field), nan=np.inf) if field else np.arange(len(lines))
    numbered = [(shelves[row], positions[row]) for row in rows if np.isfinite(positions[row])]
    if field and 3 * len(set(numbered)) < 2 * len(numbered):
        raise InputError(
            f'{lines.export.source}: many products share a shelf and a "{field.header}"; if a column tells those '
            f"shelves apart, add {option('map', 'bay=HEADER')} or {option('map', 'planogram=HEADER')}, "
            f"or else {lines.export.mapping('ignore', field.header)}"
        )
    return sorted(rows, key=lambda row: (order[shelves[row]], positions[row]))


def _apply_defaults(shelving: Shelving, defaults: Defaults, sizes: Sizes) -> None:
    """Apply `--shelves`, which first gives lengths to the shelves that have none, and then adds shelves."""
    unmeasured = [rows[0] for rows in shelving.shelves.values() if "capacity" not in rows[0]]
    if 0 < len(defaults.capacities) < len(unmeasured):
        raise InputError(
            f"{option('shelves')}: gives {len(defaults.capacities)} shelves, but the files have {len(unmeasured)} "
            "without a length; give them all, in the files' order"
        )
    if shelving.shelves and (added := len(defaults.capacities) - len(unmeasured)) > 0:
        warn(f"{option('shelves')}: {added} of these are added to the {len(shelving.shelves)} shelves in the files")
    number = len(shelving.shelves)
    while len(unmeasured) < len(defaults.capacities):
        number += 1
        if (name := f"Shelf {number}") not in shelving.shelves:
            unmeasured += shelving.shelves.setdefault(name, [{}])
    for row, amount in zip(unmeasured, defaults.capacities, strict=False):
        row["capacity"] = sizes.convert(*amount)
    for role in defaults.values.keys() & SHELF_FIGURES:
        for row in (row for rows in shelving.shelves.values() for row in rows):
            row.setdefault(role, sizes.convert(*defaults.values[role]))


def _measure(shelving: Shelving, widths: pd.Series) -> None:
    """Make each shelf of unknown length as long as what stands on it."""
    lengths: dict[str, float] = defaultdict(float)
    known, usual = widths.dropna().to_dict(), widths.median()
    for place in shelving.today:
        lengths[place.shelf] += place.facings * known.get(place.product, usual)
    unmeasured = [name for name, rows in shelving.shelves.items() if any("capacity" not in row for row in rows)]
    if empty := [name for name in unmeasured if not lengths[name] > 0]:
        raise InputError(
            f"the shelf {some_names(empty)} has no length; add {option('set', 'capacity=300')} with your own"
        )
    for name in unmeasured:
        shelving.shelves[name][0]["capacity"] = round(lengths[name], 9)
    if unmeasured:
        warn(
            f"no file says how long the shelf {some_names(unmeasured)} is, so each is as long as what stands on it; "
            f"to give the true length, add {option('set', 'capacity=LENGTH')}"
        )
