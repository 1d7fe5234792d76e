"""What one export says of each product."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.codes import CODE, NAME, ROW_NUMBER, CodeColumn
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.period import Period
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.values import is_code_like
from apsa_cli.importing.roles import COSTS, MISSING_COLUMN, PACK_FIGURES, PACK_LENGTHS, PRICES, PROFITS, TEXTS, TIMES
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.margins import settle_cost, settle_profit
from apsa_cli.importing.summing.periods import period_of
from apsa_cli.importing.summing.quantities import quantities
from apsa_cli.importing.summing.rows import warn_of_rows
from apsa_cli.importing.summing.scopes import LINE, UNIT
from apsa_cli.importing.summing.takings import Takings, Till, tax_state


@dataclass(eq=False)
class Figures:
    """`table` has a row for each product. Its money is for one unit, and `units` were sold in the period."""

    export: Export
    table: pd.DataFrame
    codes: list[CodeColumn]
    period: Period | None = None
    # By column of `table`: where its money came from, and whether that has tax in it.
    origins: dict[str, tuple[Pick, str | None]] = field(default_factory=dict)


def figures_of(lines: Lines, recipe: Recipe, sizes: Sizes, units_per_row: float | None) -> Figures:
    export = lines.export
    table = pd.DataFrame(index=pd.Index(lines.names, dtype=object))
    figures = Figures(export, table, _codes(lines))
    sold = quantities(lines, units_per_row) if export.has_sales else None
    till = Till(lines, sold)
    _add_money(figures, till)
    if sold:
        is_stated = lines.total(~np.isnan(sold.net)) > 0
        table["units"] = np.where(is_stated, lines.total(till.quantity) / _repeats(lines, till.quantity), np.nan)
        figures.period = period_of(lines, recipe)
    elif (demand := export.one("demand")) and (missing := export.one(MISSING_COLUMN)):
        # What an earlier import wrote there is out of date.
        was_missing = ["demand" in text for text in lines.texts(missing)]
        table["demand"] = np.where(was_missing, lines.agreed(demand, lines.numbers(demand)), np.nan)
    for pick in export.all(*TEXTS):
        table[pick.role] = pd.Series([text or None for text in lines.texts(pick)], table.index, object)
    for pick in export.all(*PACK_FIGURES):
        if pick.role != "facings" or not export.has_layout:
            is_size = pick.role in (*PACK_LENGTHS, "weight")
            table[pick.role] = lines.agreed(pick, sizes.read(lines, pick) if is_size else lines.numbers(pick))
    if parent := export.one("variant_of"):
        _inherit(figures, lines.texts(parent))
    return figures


def _codes(lines: Lines) -> list[CodeColumn]:
    def kind(pick: Pick) -> str:
        is_name = pick.role == "description" or (
            lines.column(pick).share(is_code_like) < 0.5 and pick.meaning in ("item", "description")
        )
        return NAME if is_name else ROW_NUMBER if pick.meaning == "id" else CODE

    return [
        CodeColumn(
            pick.header, kind(pick), list(enumerate(lines.names)) if pick.role == "product" else lines.all_texts(pick)
        )
        for pick in lines.export.all("product", "other_code", "description")
    ]


def _repeats(lines: Lines, quantity: Array) -> Array:
    """A listing may repeat a product's sales at each of its places."""
    export, rows = lines.export, lines.total(quantity != 0)
    is_listing = export.has_layout or (export.one("width") and any("period" in p.marks for p in export.all("demand")))
    if not is_listing or export.one(*TIMES) or (export.one("branch") and not export.has_layout) or not (rows > 1).any():
        return np.ones(len(rows))
    is_same = np.isclose(lines.total(quantity**2) * rows, lines.total(quantity) ** 2)
    for same, what in (
        (True, "the same sales in each, which count once"),
        (False, "other sales in each, which are added"),
    ):
        if names := [lines.names[at] for at in np.flatnonzero((rows > 1) & (is_same == same))]:
            warn(f"{export.source}: {some_names(names)} has several rows with {what}")
    return np.where(is_same, np.maximum(rows, 1), 1)


def _add_money(figures: Figures, till: Till) -> None:
    export, lines = till.export, till.lines
    takings, costs = till.takings(), None
    if takings:
        figures.table["price"] = _per_unit(till, takings.pick, takings.lines)
        figures.origins["price"] = (takings.pick, takings.tax)
    if pick := export.one(*COSTS):
        settle_cost(till, pick, takings)
        costs = till.per_line(pick, lines.numbers(pick), LINE if pick.role == "line_cost" else UNIT)
        _forget_costs_of_zero(till, costs)
        figures.table["cost"], figures.origins["cost"] = _per_unit(till, pick, costs), (pick, tax_state(pick))
    if pick := export.one(*PROFITS):
        settle_profit(till, pick, takings, costs)
    if pick := export.one("unit_profit", "line_profit"):
        profits = till.per_line(pick, lines.numbers(pick), LINE if pick.role == "line_profit" else UNIT)
        figures.table["unit_profit"], figures.origins["unit_profit"] = _per_unit(till, pick, profits), (pick, None)
    for pick in export.all("margin_pct", "markup_pct", "tax_rate"):
        figures.table[pick.role], figures.origins[pick.role] = _rate(till, pick, takings), (pick, None)


def _forget_costs_of_zero(till: Till, costs: Array) -> None:
    """Where a product's other rows have a cost, it had not yet been entered."""
    export, lines = till.export, till.lines
    unknown = (costs == 0) & (till.quantity != 0) & (lines.total(np.nan_to_num(costs) != 0) > 0)[lines.product]
    warn_of_rows(export, lines.frame, unknown, "without a cost, and gets the mean of its product's other rows")
    costs[unknown] = np.nan
    for pick in export.all(*PROFITS) if unknown.any() and export.one(*PRICES) else ():
        export.drop(pick, "rests on costs of 0")


def _per_unit(till: Till, pick: Pick, by_line: Array) -> Array:
    """Weighted by quantity. A product whose returns undo its sales goes by those lines alone."""
    lines, known = till.lines, ~np.isnan(by_line)
    if not till.export.has_sales:
        return lines.agreed(pick, by_line)
    by_line, units = np.where(known, by_line, 0), till.quantity * known
    sold, moved = lines.total(units), lines.total(np.abs(units))
    with np.errstate(all="ignore"):
        each = np.where(sold > 0, lines.total(by_line) / sold, lines.total(by_line * np.sign(units)) / moved)
    if not (moved > 0).all() and pick.role in ("price", "unit_cost", "unit_profit"):
        each = np.where(moved > 0, each, _plain_mean(lines, till.per_unit(pick, lines.numbers(pick))))
    return each


def _rate(till: Till, pick: Pick, takings: Takings | None) -> Array:
    """Weighted so that it gives the sum of the lines, when it is applied to the mean price."""
    lines, rates = till.lines, till.lines.numbers(pick)
    if not till.export.has_sales:
        return lines.agreed(pick, rates)
    weights = np.nan_to_num(takings.lines if takings else till.quantity) * ~np.isnan(rates)
    is_share = pick.role == "margin_pct" or takings is None
    with np.errstate(all="ignore"):
        total = lines.total(weights)
        mean = lines.total(np.nan_to_num(weights * (rates if is_share else 1 / (1 + rates)))) / total
        return np.where(total > 0, mean if is_share else 1 / mean - 1, _plain_mean(lines, rates))


def _plain_mean(lines: Lines, by_row: Array) -> Array:
    """A week without sales may have 0 for every figure."""
    given = np.nan_to_num(by_row)
    with np.errstate(all="ignore"):
        return lines.total(given) / lines.total(given != 0)


def _inherit(figures: Figures, parents: list[str]) -> None:
    """A variant takes what it lacks from its parent, which is itself no pack on a shelf."""
    table = figures.table
    places = {text: at for column in reversed(figures.codes) for at, text in column.texts}
    sources = [places.get(cell_text(parent).removeprefix("id:"), at) for at, parent in enumerate(parents)]
    inherited = table.iloc[sources].set_axis(table.index)
    for column in table.columns:
        table[column] = table[column].where(table[column].notna(), inherited[column])
    table["is_parent"] = np.isin(np.arange(len(table)), [source for at, source in enumerate(sources) if source != at])
