"""What one export says of each product."""

import dataclasses

import numpy as np
import pandas as pd

from apsa_cli.domain.article import EVIDENCE_FIGURES, PLANNING_FIGURES
from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.codes import CODE, NAME, ROW_NUMBER, CodeColumn
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.dispersion import PEARSON_SUMS
from apsa_cli.importing.export import BY_NAME, Export, Field
from apsa_cli.importing.period import Period
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.values import is_blank, is_code_like
from apsa_cli.importing.roles import MISSING_COLUMN, PACK_FIGURES, PACK_LENGTHS, PLANNING_TEXTS, TEXTS, TIMES
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.summing.history import SELLING_TIMES, Coverage, coverages, selling_times
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.periods import Timing, timing_of
from apsa_cli.importing.summing.quantities import Quantities, quantities
from apsa_cli.importing.summing.rates import observed_period
from apsa_cli.importing.summing.reconciling import reconcile_totals
from apsa_cli.importing.summing.takings import takings_of
from apsa_cli.importing.summing.till import Takings, Till
from apsa_cli.importing.summing.unit_money import TOTALS, Origins, add_money


@dataclasses.dataclass(eq=False)
class Figures:
    """`table` has a row for each product. Its money is for one unit sold, and `units` are net of returns.

    In a table of sales, the columns named in TOTALS have the sums of that money over all lines, returns included.
    """

    export: Export
    table: pd.DataFrame
    codes: list[CodeColumn]
    period: Period | None = None
    coverages: dict[int, Coverage] = dataclasses.field(default_factory=dict)
    origins: Origins = dataclasses.field(default_factory=dict)
    observed: Period | None = None  # In which the units were counted, if that is known.
    sold: tuple[Timing, Array] | None = None  # The lines' times and quantities, where branches are to be divided.


def figures_of(lines: Lines, recipe: Recipe, sizes: Sizes, defaults: Defaults) -> Figures:
    export = lines.export
    table = pd.DataFrame(index=pd.Index(lines.names, dtype=object))
    figures = Figures(export, table, _codes(lines.plain))
    per_row = defaults.values["quantity"].value if "quantity" in defaults.values else None
    sold = quantities(lines, per_row) if export.has_sales else None
    till, times = Till(lines, sold), None
    takings = takings_of(till, "tax_rate" in defaults.values)
    figures.origins = add_money(table, till, takings)
    if sold:
        timing = timing_of(lines, recipe)
        times = _add_sales(figures, till, sold, takings, timing)
        figures.observed = observed_period(export, timing, till.quantity, recipe)
        figures.sold = (timing, till.quantity) if export.branch else None
        for field in export.all(*EVIDENCE_FIGURES):
            table[field.role] = lines.agreed(field, lines.numbers(field))
    elif (demand := export.one("demand")) and (missing := export.one(MISSING_COLUMN)):
        # What an earlier import wrote there is out of date.
        was_missing = ["demand" in text for text in lines.texts(missing)]
        table["demand"] = np.where(was_missing, lines.agreed(demand, lines.numbers(demand)), np.nan)
    for field in export.traits(*TEXTS):
        texts = lines.texts(field, times)
        cells = {text: _text(export, field, text) for text in set(texts)}
        table[field.role] = pd.Series(list(map(cells.get, texts)), table.index, object)
    for field in export.traits(*PACK_FIGURES):
        table[field.role] = lines.agreed(field, _pack_figures(lines, field, sizes))
    if parent := export.one("variant_of"):
        _inherit(figures, lines, lines.texts(parent))
    return figures


def _text(export: Export, field: Field, text: str) -> str | None:
    if not text or (field.role in PLANNING_TEXTS and is_blank(text)):
        return None
    return str(export.path.parent / text.replace("\\", "/")) if field.role == "image" and "://" not in text else text


def _pack_figures(lines: Lines, field: Field, sizes: Sizes) -> Array:
    """Return the figure of each row. A guessed column that a plan can do without is dropped if it has faults."""
    if field.role in (*PACK_LENGTHS, "weight"):
        return sizes.read(lines, field)
    try:
        return lines.numbers(field) * float(field.qualifiers.get("period", 1) if field.role == "refill_days" else 1)
    except InputError as error:
        if field.is_explicit or field.role not in PLANNING_FIGURES:
            raise
        warn(f"{error.problems[0]}, so the whole column is ignored")
        lines.export.drop(field, "has faults")
        return np.full(len(lines), np.nan)


def _add_sales(figures: Figures, till: Till, sold: Quantities, takings: Takings | None, timing: Timing) -> Array | None:
    """Add the sales to the figures. Return the lines' order in time, where they have one."""
    lines, table, repeats = till.lines, figures.table, _repeats(till.lines, till.quantity)
    table["units"] = np.where(lines.total(~np.isnan(sold.net)) > 0, lines.total(till.quantity), np.nan)
    table["units_sold"] = lines.total(np.maximum(till.quantity, 0))
    for column in table.columns.intersection(["units", "units_sold", *TOTALS.values()]):
        table[column] /= repeats
    once = 1 / repeats[lines.product] if (repeats > 1).any() else 1
    figures.period = timing.period
    figures.coverages = coverages(lines, timing, till.quantity * once, takings.lines * once if takings else None)
    reconcile_totals(lines)
    if timing.rows is not None or timing.columns:
        table[[*SELLING_TIMES, *PEARSON_SUMS]] = selling_times(lines, timing, till.quantity).to_numpy(float)
    if timing.rows is None:
        return None
    return np.append([start for start, _ in timing.period.spans], 0).astype(np.int32)[timing.rows]


def _codes(lines: Lines) -> list[CodeColumn]:
    def kind(field: Field) -> str:
        is_name = field.role == "description" or (
            lines.column(field).share(is_code_like) < 0.5 and field.meaning in ("item", "description")
        )
        return NAME if is_name else ROW_NUMBER if field.meaning == "id" else CODE

    return [
        CodeColumn(
            field.header,
            kind(field),
            list(enumerate(lines.names)) if field.role == "product" else lines.all_texts(field),
        )
        for field in lines.export.all("product", "other_code", "description")
    ]


def _repeats(lines: Lines, quantity: Array) -> Array:
    """Return how often each product's sales are stated, since a listing may repeat them at each of its places."""
    export, rows = lines.export, lines.total(quantity != 0)
    is_listing = export.has_layout or (
        export.one("width") and any("period" in p.qualifiers for p in export.all("demand"))
    )
    has_branches = any(field.meaning != BY_NAME for field in export.all("branch"))
    if not is_listing or export.one(*TIMES) or (has_branches and not export.has_layout) or not (rows > 1).any():
        return np.ones(len(rows))
    is_same = np.isclose(lines.total(quantity**2) * rows, lines.total(quantity) ** 2)
    for same, what in (
        (True, "the same sales in each, which count once"),
        (False, "other sales in each, which are added"),
    ):
        if names := [lines.names[at] for at in np.flatnonzero((rows > 1) & (is_same == same))]:
            warn(f"{export.source}: {some_names(names)} has several rows with {what}")
    return np.where(is_same, np.maximum(rows, 1), 1)


def _inherit(figures: Figures, lines: Lines, parents: list[str]) -> None:
    """Fill what a variant lacks from its parent, which is itself no pack on a shelf."""
    table = figures.table
    names = {text: lines.plain.names[at] for column in reversed(figures.codes) for at, text in column.texts}
    branches = lines.branch.tolist()
    places = {pair: at for at, pair in enumerate(zip(branches, lines.names, strict=True))}
    sources = [
        places.get((branch, names.get(cell_text(parent).removeprefix("id:"), "")), at)
        for at, (branch, parent) in enumerate(zip(branches, parents, strict=True))
    ]
    inherited = table.iloc[sources].set_axis(table.index)
    for column in table.columns:
        table[column] = table[column].where(table[column].notna(), inherited[column])
    table["is_parent"] = np.isin(np.arange(len(table)), [source for at, source in enumerate(sources) if source != at])
