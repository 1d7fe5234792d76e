"""The columns that `--map` and `--where` name, and those of exports that are known by their headers."""

from collections.abc import Iterator, Mapping, Sequence

from apsa_cli.domain.errors import did_you_mean, option, some_names
from apsa_cli.files.reading.headers import bracketed, unbracketed
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recipe import Recipe, column_name
from apsa_cli.importing.recognising.headings import heading_of, marks_in, same_header
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, key_of
from apsa_cli.importing.roles import OTHER_NAMES, REPEATABLE, family_of

_MOST_HEADERS_SHOWN = 30


def take_told(export: Export, recipe: Recipe) -> None:
    """The user's word comes last, and so overrules."""
    keys = {key_of(text) for header in export.table.headers for text in (header, unbracketed(header))}
    for known in VOCABULARY["exports"]:
        if keys.issuperset(map(key_of, known["has"].split(","))):
            for column, names in known["map"].items():
                for at in (at for name in names.split(",") for at in columns_named(export, name)):
                    if export.table.head.columns[at].distinct or column == "ignore":
                        _tell(export, column, at)
    for column, names in recipe.map.items():
        for at in (at for name in names for at in columns_named(export, name)):
            _tell(export, column, at)
    for name, wanted in recipe.where.items():
        export.filters |= dict.fromkeys(columns_named(export, name), wanted)


def _tell(export: Export, column: str, at: int) -> None:
    header, role = export.table.headers[at], OTHER_NAMES.get(column_name(column), column_name(column))
    heading, stated = heading_of(header), marks_in(bracketed(column))
    marks = heading.marks if heading else marks_in(header)
    if stated.keys() & {"with_tax", "without_tax"}:
        marks = {kind: mark for kind, mark in marks.items() if kind not in ("with_tax", "without_tax", "net")}
    rivals = () if role in REPEATABLE else family_of(role)
    # Of two codes or names, the one that gives way may still serve in another role.
    export.picks = [pick for pick in export.picks if pick.index != at and pick.role not in rivals]
    export.picks.append(Pick(at, header, role, marks | stated, heading.meaning if heading else "", is_told=True))


def columns_named(export: Export, name: str) -> list[int]:
    """`name` is a header, or a file or sheet and a header, as `stock.csv:Quantity`. Its brackets may be left off."""
    headers = export.table.headers
    for place in (export.sheet, export.path.name, export.path.stem, str(export.path)):
        if place and name.casefold().startswith(f"{place.casefold()}:") and name not in headers:
            name = name[len(place) + 1 :]
    name = " ".join(name.split())
    exact = [at for at, header in enumerate(headers) if header == name != ""]
    alike = [at for at, header in enumerate(headers) if header and same_header(header, name)]
    bare = [at for at, header in enumerate(headers) if header and same_header(unbracketed(header), name)]
    return (exact or alike or bare * (len(bare) == 1))[:1]


def unknown_headers(exports: Sequence[Export], recipe: Recipe) -> Iterator[str]:
    headers = list(dict.fromkeys(header for export in exports for header in export.table.headers if header))
    named: Mapping[str, list[str]] = {
        "map": [name for names in recipe.map.values() for name in names],
        "where": list(recipe.where),
    }
    for choice, names in named.items():
        for name in names:
            if not any(columns_named(export, name) for export in exports):
                advice = did_you_mean(name, headers) or f"; they have {some_names(headers, _MOST_HEADERS_SHOWN)}"
                yield f'{option(choice)}: no file has a column "{name}"{advice}'
