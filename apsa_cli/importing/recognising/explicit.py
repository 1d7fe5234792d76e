"""Assigns the roles that need no guess: those of `--map`, and those of exports that are known by their headers."""

import re
from collections.abc import Iterator, Sequence

from apsa_cli.domain.article import EVIDENCE_FIGURES
from apsa_cli.domain.errors import did_you_mean, option, some_names
from apsa_cli.files.reading.headers import bracketed, unbracketed
from apsa_cli.importing.conditions import USE_AN_OPERATOR
from apsa_cli.importing.export import ColumnPeriod, Export, Field
from apsa_cli.importing.period import DAYS_IN
from apsa_cli.importing.recipe import Recipe, column_name
from apsa_cli.importing.recognising.headings import heading_of, qualifiers_in, same_header
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, key_of
from apsa_cli.importing.roles import DISCOUNTS, OTHER_NAMES, REPEATABLE, family_of

_MOST_HEADERS_SHOWN = 30
_LAST_SIGNS = re.compile(r"[!~^*$|&?:+/<>=≠≤≥@%-]+$")


def take_explicit(export: Export, recipe: Recipe) -> None:
    """Assign the roles of a known export and then those of `--map`, which overrule them. Attach the filters too."""
    keys = {key_of(text) for header in export.table.headers for text in (header, unbracketed(header))}
    for known in VOCABULARY["exports"]:
        if keys.issuperset(map(key_of, known["has"].split(","))):
            for column, names in known["map"].items():
                for at in (at for name in names.split(",") for at in columns_named(export, name)):
                    # A discount may first appear far down.
                    if export.table.head.columns[at].distinct or column in ("ignore", *DISCOUNTS):
                        _assign(export, column, at).is_preset = True
    if {"product", "demand"} <= {*export.table.headers}:  # A store's own table.
        for at, header in enumerate(export.table.headers):
            if header in EVIDENCE_FIGURES:
                _assign(export, header, at).is_preset = True
    for at in columns_named(export, recipe.each or ""):
        _assign(export, "branch", at)
    for column, names in recipe.map.items():
        for name in names:
            if run := _columns_between(export, column, name):
                _assign_run(export, column, run)
            for at in columns_named(export, name):
                _assign(export, column, at)
    for condition in recipe.where:
        for at in columns_named(export, condition.header):
            export.filters.setdefault(at, []).append(condition)


def _columns_between(export: Export, column: str, name: str) -> range:
    """Return the run of columns that a choice like `demand=P1..P14` names."""
    first, _, last = name.partition("..")
    ends = [*columns_named(export, first), *columns_named(export, last)]
    is_run = len(ends) == 2 and _role(column) == "demand" and not columns_named(export, name)
    return range(min(ends), max(ends) + 1) if is_run else range(0)


def _assign_run(export: Export, column: str, run: range) -> None:
    """Assign a run of columns of demand. Each is for the period that the option names, or else they share one."""
    fields = [_assign(export, column, at) for at in run]
    unit = next((unit for unit, days in DAYS_IN.items() if days == fields[0].qualifiers.get("period")), None)
    for number, field in enumerate(fields, 1):
        field.covers = ColumnPeriod(unit, None if unit == "month" and len(run) > 12 else str(number)) if unit else None
    export.fields = [field for field in export.fields if field.role != "demand"] + fields


def _role(column: str) -> str:
    return OTHER_NAMES.get(column_name(column), column_name(column))


def _assign(export: Export, column: str, at: int) -> Field:
    header, role = export.table.headers[at], _role(column)
    heading, stated = heading_of(header), qualifiers_in(bracketed(column))
    qualifiers = heading.qualifiers if heading else qualifiers_in(header)
    if stated.keys() & {"with_tax", "without_tax"}:
        qualifiers = {kind: mark for kind, mark in qualifiers.items() if kind not in ("with_tax", "without_tax", "net")}
    rivals = () if role in REPEATABLE else family_of(role)
    # Of two codes or names, the one that gives way may still serve in another role.
    export.fields = [field for field in export.fields if field.index != at and field.role not in rivals]
    export.fields.append(
        Field(at, header, role, qualifiers | stated, heading.meaning if heading else "", is_explicit=True)
    )
    return export.fields[-1]


def columns_named(export: Export, name: str) -> list[int]:
    """Return the position of the column of this name, in a list that is empty if there is none.

    `name` is a header, or a file or sheet and a header, as `stock.csv:Quantity`. Its brackets may be left off.
    """
    headers = export.table.headers
    files = (text for path in export.paths or [export.path] for text in (path.name, path.stem, str(path)))
    for place in (export.sheet, *files):
        if place and name.casefold().startswith(f"{place.casefold()}:") and name not in headers:
            name = name[len(place) + 1 :]
    name = " ".join(name.split())
    exact = [at for at, header in enumerate(headers) if header == name != ""]
    alike = [at for at, header in enumerate(headers) if header and same_header(header, name)]
    bare = [at for at, header in enumerate(headers) if header and same_header(unbracketed(header), name)]
    return (exact or alike or bare * (len(bare) == 1))[:1]


def unknown_headers(exports: Sequence[Export], recipe: Recipe) -> Iterator[str]:
    headers = list(dict.fromkeys(header for export in exports for header in export.table.headers if header))
    named = [("map", column, name) for column, names in recipe.map.items() for name in names]
    named += [("each", "", recipe.each)] if recipe.each else []
    for choice, column, name in named + list(dict.fromkeys(("where", "", c.header) for c in recipe.where)):
        found = [export.table.headers[at] for export in exports for at in columns_named(export, name)]
        if not found and not any(_columns_between(export, column, name) for export in exports):
            advice = did_you_mean(name, headers) or f"; they have {some_names(headers, _MOST_HEADERS_SHOWN)}"
            yield f'{option(choice)}: no file has a column "{name}"{advice}'
        # Headers match whatever their signs, so that `Branch^=A` would be read as `Branch=A`.
        sign = _LAST_SIGNS.search(name)
        if choice == "where" and found and sign and not any(sign[0] in header for header in found):
            yield f'{option(choice)} "{name}=…": {sign[0]}= is no operator; {USE_AN_OPERATOR}'
