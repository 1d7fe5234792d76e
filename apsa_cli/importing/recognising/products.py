"""The columns that say which product a row is about, and what its pack is like."""

import re
from dataclasses import replace

import numpy as np

from apsa_cli.domain.errors import warn
from apsa_cli.files.reading.cells import cell_text, is_number
from apsa_cli.files.reading.columns import Column
from apsa_cli.importing.export import TIMES_SIGN, Field
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.headings import heading_of, hints_in, is_labelled
from apsa_cli.importing.recognising.values import (
    MOST,
    SURE,
    all_whole,
    holds_length_units,
    is_code_like,
    is_flag,
    is_unique,
    kind_of,
    rough_numbers,
)
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, key_of, keys_in
from apsa_cli.importing.roles import PACK_LENGTHS, SHELF_LENGTHS, TIMES

# A code that fewer rows than this have gives way to another.
_USUALLY_FILLED = 0.3
_MOST_FACINGS = 200
_VAGUE_CODES = keys_in(VOCABULARY["values"]["vague_codes"])
_SIDES = re.compile(r"[^\W\d_xX]+(?:\s*[xX×*]\s*[^\W\d_xX]+){1,2}")


def take_product(guesses: Guesses) -> None:
    export = guesses.export
    has_lines = bool(
        guesses.named(*TIMES, "time", "receipt") and (guesses.named("sold", "quantity") or export.has_sales)
    )
    items = guesses.filled("item")
    coded = [field for field in items if guesses.column(field).share(is_code_like) >= MOST]
    numbers = guesses.checked(guesses.filled("id"), lambda column: not (has_lines and is_unique(column)), "counts rows")
    codes = [*guesses.filled("code"), *coded, *guesses.filled("barcode", "listing"), *numbers]
    names = [field for field in items if field not in coded] + guesses.filled("description")
    explicit = export.all("description")
    for field in [field for field in codes if has_lines and _numbers_lines(guesses, field, codes + explicit + names)]:
        codes.remove(field)
        export.passed_over[field.index] = "counts the lines of an order"
    usual = [field for field in codes + explicit + names if guesses.column(field).filled.mean() >= _USUALLY_FILLED]
    if (chosen := (usual or codes or explicit or names)[:1]) and guesses.lacks("product"):
        if chosen == explicit:
            export.fields.remove(explicit[0])
            explicit[0].meaning, names = "description", []
        guesses.add("product", chosen[0])
    for field in codes:
        if not field.role:
            guesses.add("other_code", field)
    # "Item" beside "Description" is the name, but "Item name" is more surely so.
    names = sorted(names, key=lambda field: field.meaning == "item")
    guesses.take_first("description", words_first(guesses, [field for field in names if not field.role]))


def _numbers_lines(guesses: Guesses, field: Field, others: list[Field]) -> bool:
    """Return whether the column numbers an order's lines: nearly every order has a 0 or 1, for several products."""
    receipts, numbers = guesses.export.all("parent") + guesses.named("receipt"), guesses.numbers(field)
    if not receipts or not (numbers <= 1).any():
        return False
    orders = guesses.head.combinations([receipts[0].index])
    starts = np.bincount(orders, numbers == np.nanmin(numbers))
    is_mixed = any(_mixed_share(guesses, field, other) >= MOST for other in others if other is not field)
    return len(starts) > 1 and (starts > 0).mean() >= SURE and is_mixed


def _mixed_share(guesses: Guesses, field: Field, other: Field) -> float:
    """Of the rows whose cell in `field` recurs, return the share in which it goes with several cells of `other`."""
    head = guesses.head.keep(guesses.column(field).filled & guesses.column(other).filled)
    column, pairs = head.columns[field.index], head.combinations([field.index, other.index])
    rows = column.counts[column.codes]
    return float((np.bincount(pairs)[pairs] < rows)[rows > 1].mean()) if (rows > 1).any() else 0.0


def check_product_column(guesses: Guesses) -> None:
    """Check the product column of a table of sales, where a code may count the lines or change its name."""
    export, (product,) = guesses.export, guesses.export.all("product")
    names = guesses.column(product)
    if product.is_explicit:
        return
    is_vague = product.meaning == "id" or key_of(product.header) in _VAGUE_CODES
    if is_vague and not guesses.filled("variant"):
        for other in export.all("description") * (product.meaning == "id" or bool(export.one(*TIMES))):
            pairs = len(guesses.head.distinct([product.index, other.index])[0])
            recurs = len(guesses.column(other).distinct) <= MOST * min(pairs, guesses.column(other).filled.sum())
            if recurs and (is_unique(names) or _mixed_share(guesses, product, other) >= SURE):
                fault = "differs in every row" if is_unique(names) else "goes with several names"
                guesses.questions.append(
                    f'{export.source}: "{product.header}" {fault}, but "{other.header}" recurs; add '
                    f"{export.mapping('product', other.header)} if it numbers the lines or orders, or "
                    f"{export.mapping('product', product.header)} if it is each product's code"
                )
    for field in guesses.unknown() if names.share(is_code_like) < MOST else ():
        codes = guesses.column(field)
        is_one_for_each = len(guesses.head.distinct([product.index, field.index])[0]) == len(names.distinct)
        is_code = is_labelled(field.header) and codes.share(is_code_like) == 1 and codes.filled.all()
        are_few_shared = len(names.distinct) / 2 <= len(codes.distinct) < len(names.distinct)
        if is_code and is_one_for_each and are_few_shared and "group" not in hints_in(field.header):
            warn(
                f'{export.source}: products go by "{product.header}", but some of those share one "{field.header}"; '
                f"if they are one product under several names, add {export.mapping('product', field.header)}"
            )


def take_traits(guesses: Guesses) -> None:
    types = [field for field in guesses.filled("type") if not any(map(kind_of, guesses.column(field).distinct))]
    groups = guesses.filled("group", "section") + types * (not guesses.export.one(*TIMES))
    guesses.take_first("group", words_first(guesses, groups))
    guesses.take_first("fixture", guesses.filled("fixture"))
    flags = guesses.checked(guesses.filled("required"), lambda column: column.share(is_flag) == 1, "no yes or no")
    guesses.take_first("required", flags)
    product = guesses.export.one("product")
    shared = guesses.export.all("description", "group", "branch", "kind", "void", *TIMES)
    is_named = (
        product and product.meaning in ("item", "description") and guesses.column(product).share(is_code_like) < MOST
    )
    if product and (is_named or product.meaning == "listing") and guesses.lacks("variant"):
        for field in guesses.filled("variant")[:1] + guesses.filled("further_variant"):
            guesses.add("variant", field)
            shared.append(product)
    if any(not guesses.column(field).filled.all() for field in shared):
        guesses.take_first("parent", guesses.filled("parent", "receipt"))
        guesses.take_first("variant", guesses.filled("variant") * (not guesses.export.one("parent", *TIMES)))


def take_pack(guesses: Guesses) -> None:
    """Assign the columns that describe one pack. A "Total width" is that of all facings."""
    for role, meaning in (("width", "width"), ("height", "height"), ("depth", "depth"), ("depth", "length")):
        guesses.take_best(role, [field for field in guesses.numeric(meaning) if "line" not in field.qualifiers])
    if guesses.export.one("depth"):  # As in L, H and P.
        guesses.take_best("width", [field for field in guesses.numeric("length") if "line" not in field.qualifiers])
    _take_joined_sizes(guesses)
    guesses.take_first("weight", guesses.numeric("weight"))
    for role in ("facings", "min_facings", "max_facings"):
        counts = guesses.checked(guesses.numeric(role), _holds_facings, "no counts of facings")
        # Without a width beside it, min_facing is a length, as in a store for APSA.
        guesses.take_first(role, counts * (role != "min_facings" or bool(guesses.export.one("width", "max_facings"))))
    for role in ("stock_per_facing", "elasticity"):
        guesses.take_first(role, guesses.numeric(role))


def _take_joined_sizes(guesses: Guesses) -> None:
    """Assign the parts of a cell like "12 x 15 x 5", under a header that gives their order."""
    for field in guesses.unknown():
        letters = _SIDES.search(field.header)
        headings = [heading_of(side) for side in TIMES_SIGN.split(letters[0])] if letters else []
        roles = [heading.meaning if heading else "" for heading in headings]
        if roles.count("length") == 1:
            roles[roles.index("length")] = "depth" if "width" in roles else "width"
        is_joined = guesses.column(field).share(lambda cell: TIMES_SIGN.search(cell_text(cell))) >= MOST
        if is_joined and len(set(roles)) == len(roles) and set(roles) <= set(PACK_LENGTHS):
            for part, role in enumerate(roles):
                guesses.take_first(role, [replace(field, part=part)])


def take_length_unit(guesses: Guesses) -> None:
    if guesses.export.one(*PACK_LENGTHS, *SHELF_LENGTHS):
        guesses.take_first("measured_in", guesses.checked(guesses.filled("measured_in"), holds_length_units, ""))


def words_first(guesses: Guesses, fields: list[Field]) -> list[Field]:
    return sorted(fields, key=lambda field: guesses.column(field).share(is_number) >= MOST)


def _holds_facings(column: Column) -> bool:
    counts = rough_numbers(column)
    return all_whole(counts) and (counts > _MOST_FACINGS).mean() < 1 - MOST
