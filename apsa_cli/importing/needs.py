"""What no file and no option gives, with the option that would."""

from collections.abc import Iterator, Sequence

from apsa_cli.domain.errors import option, some_names
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.export import Export
from apsa_cli.importing.recognising.headings import heading_of, hints_in, marks_in
from apsa_cli.importing.recognising.values import holds_numbers
from apsa_cli.importing.roles import COSTS, PRICES

_MOST_HEADERS_SHOWN = 12


def unrecognised(export: Export) -> str:
    headers = some_names([header for header in export.table.headers if header], _MOST_HEADERS_SHOWN)
    if not len(export.table.head):
        return f"{export.source}: has no rows below row {export.table.header_row} ({headers})"
    if product := export.one("product"):
        figures = [export.table.headers[at] for at in export.unused if _may_be_figures(export, at)]
        if len(figures) == 1:
            choices = (export.mapping(role, figures[0]) for role in ("demand", "price", "cost", "width"))
            return f'{export.source}: it is not known what "{figures[0]}" holds; add {" or ".join(choices)}, say'
        return (
            f'{export.source}: of its columns ({headers}) only "{product.header}" is known; name the others with '
            f"{option('map', 'COLUMN=HEADER')}, where COLUMN is demand, price, cost or width, say"
        )
    return (
        f"{export.source}: no column is known as a product's code or as a shelf (row {export.table.header_row} has "
        f"{headers}); add {option('map', 'product=HEADER')}, or {option('map', 'shelf=HEADER')} for a list of shelves"
    )


def _may_be_figures(export: Export, at: int) -> bool:
    column, heading = export.table.head.columns[at], heading_of(header := export.table.headers[at])
    if "stock" in hints_in(header):
        return False
    return bool(column.distinct) and holds_numbers(column) and not (heading and heading.meaning in ("receipt", "id"))


def _hints(header: str) -> frozenset[str]:
    return hints_in(header) | ({"length"} if "length" in marks_in(header) else set())


def missing(exports: Sequence[Export], defaults: Defaults, has_own_shelves: bool) -> Iterator[str]:
    def has(*roles: str) -> bool:
        return any(export.one(*roles) for export in exports) or not defaults.values.keys().isdisjoint(roles)

    def mapping(role: str, *meanings: str) -> str:
        """Names the likeliest column, or else those that are left."""
        free = [(e, e.table.headers[at]) for e in exports for at in e.unused if _may_be_figures(e, at)]
        if likely := [(export, header) for export, header in free if _hints(header) & set(meanings)]:
            return ", or ".join(
                f'add {export.mapping(role, header)} if "{header}" is it' for export, header in likely[:3]
            )
        others = some_names(list(dict.fromkeys(header for _, header in free)), _MOST_HEADERS_SHOWN)
        return f"if it is one of {others}, add {option('map', f'{role}=HEADER')}" if free else "add a file that has it"

    if not has("product"):
        yield "no file has products; add one with their sales"
        return
    if not any(export.has_sales for export in exports) and not has("demand"):
        yield (
            f"no column clearly holds the units sold: {mapping('demand', 'sales', 'selling', 'quantity', 'sold')}; "
            f"or, if a till writes a row for each unit, add {option('set', 'quantity=1')}"
        )
    has_price, has_cost, has_margin = has(*PRICES), has(*COSTS), has("margin_pct", "markup_pct")
    if not has("profit", "unit_profit", "line_profit") and has_price + has_cost + has_margin < 2:
        if not has_price:
            advice = f"; or give every product one profit, as {option('set', 'unit_profit=0.5')}"
            yield f"no column holds a price: {mapping('price', 'sales', 'selling', 'total', 'revenue')}{advice}"
        if not has_cost and not has_margin:
            advice = f"; or give every product one margin, as {option('set', 'margin_pct=30')}" * has_price
            yield f"no column holds a cost or a margin: {mapping('cost', 'cost')}{advice}"
    if not has("width"):
        yield (
            f"no column holds the width of a pack: {mapping('width', 'width', 'length')}; "
            f"or give every product one width, as {option('set', 'width=10')}"
        )
    for export in exports:
        if export.is_shelves and not export.one("capacity") and not has("capacity") and not defaults.capacities:
            yield (
                f"{export.source}: no column holds a shelf's length: {mapping('capacity', 'width', 'length')}; "
                f"or give every shelf one length, as {option('set', 'capacity=300')}"
            )
        if export.has_layout and not export.one("facings") and "facings" not in defaults.values:
            yield (
                f"{export.source}: no column holds the facings: {mapping('facings', 'facings')}; "
                f"or add {option('set', 'facings=1')}"
            )
    if not (
        has_own_shelves or defaults.capacities or any(export.is_shelves or export.has_layout for export in exports)
    ):
        yield (
            f"no file lists the shelves: add one, or {option('shelves', '4x300')} for four shelves of 300, "
            "in the unit of the packs' widths"
        )
