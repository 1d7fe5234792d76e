"""The three tables of a store: their columns, and how rows become products, shelves and rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from apsa_cli.domain.errors import InputError, did_you_mean, warn
from apsa_cli.domain.rules import RULE_WORDS, THESIS_RULES, rule_kind
from apsa_cli.domain.store import DEFAULT_FACING, DEFAULT_FIXTURE, Product, Rule, Segment, Shelf, Store
from apsa_cli.files.limits import MAX_SEGMENTS
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import settle_units
from apsa_cli.files.reading.names import Names, folded
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.table import Table
from apsa_cli.files.store_sources import named_in

_FACTORS = ("demand", "unit_profit", "impulse_rate")
PRODUCTS = Schema(
    "products",
    required=("product", "min_space", "max_space"),
    optional=(*_FACTORS, "potential", "min_facing", "fast_mover", "group", "required", "fixture"),
    numeric=(*_FACTORS, "potential", "min_space", "max_space", "min_facing"),
    lengths=("min_space", "max_space", "min_facing"),
)
SHELVES = Schema(
    "shelves",
    required=("shelf", "segment", "capacity", "traffic"),
    optional=("fixture",),
    numeric=("segment", "capacity", "traffic"),
    lengths=("capacity",),
)
RULES = Schema("rules", required=("rule", "product", "other"))

Rows = list[tuple[object, ...]]


def open_tables(
    grids: Mapping[str, Grid], schemas: Sequence[Schema], problems: list[str], verbatim: bool
) -> tuple[dict[str, Table], str | None]:
    """Return the tables that can be read, and their length unit. A row that another table names is never a summary."""
    in_products = named_in(grids.get("products"), "product")
    known = {
        "products": named_in(grids.get("rules"), "product", "other") + named_in(grids.get("today"), "product"),
        "shelves": named_in(grids.get("today"), "shelf"),
        "rules": in_products,
    }
    tables: dict[str, Table] = {}
    for schema in schemas:
        if schema.name in grids and (grids[schema.name].rows or schema is not RULES):
            try:
                tables[schema.name] = Table(grids[schema.name], schema, problems, Names(known[schema.name]), verbatim)
            except InputError as error:
                problems += error.problems
    try:
        return tables, settle_units(list(tables.values()))
    except InputError as error:  # Every length would be compared in the wrong unit.
        raise InputError(*problems, *error.problems) from None


def refuse_unstated_unit(store: Store, shortest: float, tables: Mapping[str, Table]) -> None:
    """Refuse a table that states no unit, if no product would fit on a shelf in the other table's unit."""
    silent = [tables[name] for name in ("products", "shelves") if not tables[name].states_unit]
    if store.length_unit and silent and shortest > max(shelf.capacity for shelf in store.shelves):
        column = next(column for column in silent[0].schema.lengths if column in silent[0].columns)
        raise InputError(
            f"{silent[0].source}: names no length unit, and in {store.length_unit} no product would fit on any shelf; "
            f'name the unit in the header, as in "{column} (m)"'
        )


def named_rows(table: Table) -> tuple[Iterator[tuple[Row, str]], Names]:
    """Return each row with its product's name, and the names that other tables may use."""
    _need_rows(table)
    rounded = table.rounded_codes("product")

    def rows() -> Iterator[tuple[Row, str]]:  # Lazy, so that faults are reported in the order of their rows.
        first_row: dict[str, int] = {}
        for row in table.rows:
            name = row.text("product", needed=True)
            if name and first_row.setdefault(name, row.number) != row.number and name not in rounded:
                row.fault("product", f"is a duplicate of row {first_row[name]}")
            yield row, name

    return rows(), Names(() if rounded else filter(None, (cell_text(row.cell("product")) for row in table.rows)))


def read_products(table: Table) -> tuple[list[Product], Names]:
    """Return the products without faults, and the names of all."""
    if "potential" not in table.columns:
        for column in _FACTORS:
            table.need(column, "; a potential column may stand in for demand, unit_profit and impulse_rate")
    products = []
    rows, known = named_rows(table)
    for row, name in rows:
        potential = _potential(row)
        least, most = row.amount("min_space"), row.amount("max_space")
        facing = row.amount("min_facing", DEFAULT_FACING)
        if least is not None and most is not None and least > most:
            row.fault("min_space", f"is above max_space {most:.10g}")
        traits = (row.flag("fast_mover"), row.text("group"), row.flag("required"), fixtures_in(row))
        if potential is not None and least is not None and most is not None and facing is not None:
            products.append(Product(name, potential, least, most, facing, *traits))
    return products, known


def _potential(row: Row) -> float | None:
    """Return the row's stated potential, or else Φ = γ·ρ·v."""
    has_factors = all(column in row.table.columns for column in _FACTORS)
    stated = "potential" in row.table.columns and (row.cell("potential") != "" or not has_factors)
    if stated and not (has_factors and all(row.cell(column) != "" for column in _FACTORS)):
        return row.amount("potential")
    demand, profit, rate = (row.amount(column) for column in _FACTORS)
    computed = None if demand is None or profit is None or rate is None else rate * profit * demand
    potential = row.amount("potential") if stated else computed
    if potential is not None and computed is not None and abs(potential - computed) > 0.01 * max(1, abs(computed)):
        warn(f"{row.table.source}: potential differs from demand × unit_profit × impulse_rate; potential is used")
    return potential


def fixtures_in(row: Row) -> tuple[str, ...]:
    names = (" ".join(name.split()).lower() for name in row.text("fixture").split("|"))
    return tuple(dict.fromkeys(filter(None, names))) or (DEFAULT_FIXTURE,)


def read_shelves(table: Table, names: Mapping[int, str] | None = None) -> list[Shelf]:
    """Return the shelves. `names` has the shelf of each row by its number, if that has been read already.

    Where the schema can do without them, a shelf has one segment, and a segment has traffic 1.
    """
    is_plain = "segment" in table.schema.optional
    _need_rows(table)
    rows_by_shelf: dict[str, dict[int, Row]] = defaultdict(dict)
    segments: dict[int, Segment] = {}
    if table.rounded_codes("shelf"):
        return []
    for row in table.rows:
        name, number = (
            row.text("shelf", needed=True) if names is None else names[row.number],
            1 if is_plain and row.cell("segment") == "" else row.ordinal("segment"),
        )
        capacity, traffic = row.amount("capacity"), row.amount("traffic", 1.0 if is_plain else None)
        if capacity is not None and traffic is not None:
            segments[row.number] = Segment(capacity, traffic)
        if number is not None and number > MAX_SEGMENTS:
            row.fault("segment", f"is past the limit of {MAX_SEGMENTS} segments on a shelf")
        elif name and number is not None and (first := rows_by_shelf[name].setdefault(number, row)) is not row:
            if row.cell("segment") == "":
                column = "shelf" if row.cell("shelf") != "" else "level"
                row.fault(column, f"is a duplicate of row {first.number}; number its parts in a column segment")
            else:
                row.fault("segment", f'of shelf "{name}" is a duplicate of row {first.number}')

    shelves, spellings = [], Names(rows_by_shelf)
    for name, by_number in rows_by_shelf.items():
        numbers = sorted(by_number)
        for previous, number in zip([0, *numbers], numbers, strict=False):
            if number != previous + 1:
                alike = [other for other in spellings.by_folded[folded(name)] if other != name]
                advice = f'spell it like "{alike[0]}" if they are one' if alike else "count 1, 2, 3, …"
                by_number[number].fault("segment", f'skips segment {previous + 1} of shelf "{name}"; {advice}')
        rows = [by_number[number] for number in numbers]
        found = tuple(segments[row.number] for row in rows if row.number in segments)
        shelves.append(Shelf(name, found, _shelf_fixture(name, rows)))
    return shelves


def _shelf_fixture(name: str, rows: list[Row]) -> str:
    fixtures = [fixtures_in(row) for row in rows]
    for row, choices in zip(rows, fixtures, strict=True):
        if len(choices) > 1:
            row.fault("fixture", "is a choice, but a shelf has one fixture")
        elif choices != fixtures[0]:
            blank = "" if row.cell("fixture") else f"is empty, which means {DEFAULT_FIXTURE}, and so "
            row.fault(
                "fixture",
                f'{blank}differs from "{fixtures[0][0]}" in row {rows[0].number}; '
                f'give shelf "{name}" the same fixture in each of its rows',
            )
    return fixtures[0][0]


def read_rules(table: Table, products: Names) -> list[Rule]:
    rules = []
    for row in table.rows:
        word = row.text("rule", needed=True)
        kind = rule_kind(word)
        if word and kind is None:
            words = list(dict.fromkeys([*THESIS_RULES, *RULE_WORDS.values()]))
            row.fault("rule", f"is not one of {', '.join(words)}{did_you_mean(word, words)}")
        if not products.exact:  # The product table's own fault is reported; every name would be unknown.
            continue
        product, other = (row.known_name(column, products, "product") for column in ("product", "other"))
        if product and product == other:
            row.fault("other", "is paired with itself")
        if kind:
            rules.append(Rule(kind, product, other))
    return rules


def _need_rows(table: Table) -> None:
    if not table.rows:
        table.problems.append(f"{table.source}: has a header but no rows")


def store_rows(store: Store) -> dict[str, Rows]:
    """Return the tables, headers included, that read back as `store`."""
    products: Rows = [(*PRODUCTS.required, "potential", "min_facing", "fast_mover", "group", "required", "fixture")]
    products += [
        (
            p.name,
            p.min_space,
            p.max_space,
            p.potential,
            p.min_facing,
            p.fast_mover,
            p.group,
            p.required,
            "|".join(p.fixtures),
        )
        for p in store.products
    ]
    shelves: Rows = [SHELVES.required + SHELVES.optional]
    shelves += [
        (shelf.name, number, segment.capacity, segment.traffic, shelf.fixture)
        for shelf in store.shelves
        for number, segment in enumerate(shelf.segments, 1)
    ]
    return {"products": products, "shelves": shelves, "rules": rule_rows(store)}


def rule_rows(store: Store) -> Rows:
    return [RULES.required, *((rule.kind, rule.product, rule.other) for rule in store.rules)]
