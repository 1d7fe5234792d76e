"""Chooses which of the products' columns for planning the store gets.

A store with planograms gets all that are found. A plain list of shelves has no use for brands, stacks and levels, and
gets the others, such as case sizes, only on request, since many a product list has a column that looks like one.
"""

from collections.abc import Sequence

import pandas as pd

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.files.sales.articles import OF_PLANOGRAMS, OWN_RULES
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.export import Export, Field

_NEED_PLANOGRAMS = (*OF_PLANOGRAMS, "image")


def drop_unused_fields(exports: Sequence[Export], has_planograms: bool) -> None:
    """Pass over the columns that the store has no use for, each with its reason."""
    has_layout = any(export.has_layout for export in exports)
    for export in (export for export in exports if export.one("product")):
        for field in export.traits(*_NEED_PLANOGRAMS, *OWN_RULES):
            if has_planograms:
                if field.role == "locked" and not (has_layout or _is_requested(field)):
                    export.drop(field, "no layout for today")
            elif field.role in _NEED_PLANOGRAMS:
                export.drop(field, "the shelves have no bays or levels")
                if field.is_explicit and field.role != "planogram":
                    _warn_of_no_effect(f'{export.source}: "{field.header}"')
            elif not (_is_requested(field) or _counts_the_sales(export, field)):
                export.drop(field, f"to use it, add {export.mapping(field.role, field.header)}")


def without_unused_columns(products: pd.DataFrame, exports: Sequence[Export], defaults: Defaults) -> pd.DataFrame:
    """Return the products as a plain list of shelves needs them."""
    if useless := [role for role in _NEED_PLANOGRAMS if role in defaults.values and role != "planogram"]:
        _warn_of_no_effect(f"{option('set')} {some_names(useless)}")
    requested = {field.role for export in exports for field in export.all(*OWN_RULES) if _is_requested(field)}
    unused = [*_NEED_PLANOGRAMS, *(role for role in OWN_RULES if role not in requested | defaults.values.keys())]
    return products.assign(**dict.fromkeys(unused))


def _is_requested(field: Field) -> bool:
    """Return whether `--map` names the column, or its header is spelt exactly as in a store."""
    return field.is_explicit or field.header == field.role


def _counts_the_sales(export: Export, field: Field) -> bool:
    return field.role == "case_size" and any("case" in other.qualifiers for other in export.fields)


def _warn_of_no_effect(what: str) -> None:
    advice = f"if a column holds their levels, add {option('map', 'level=HEADER')}"
    warn(f"{what} has no effect, since the shelves have no bays or levels; {advice}")
