"""What the customer paid for each line, after discounts and as far as possible before tax."""

from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.export import Pick
from apsa_cli.importing.recognising.values import SURE, is_percent, shows_currency
from apsa_cli.importing.roles import PRICES
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.quantities import Quantities, case_sizes
from apsa_cli.importing.summing.rows import warn_of_rows
from apsa_cli.importing.summing.scopes import LINE, UNIT, Evidence

WITH_TAX, WITHOUT_TAX = "with_tax", "without_tax"
_ROUNDING = 0.011


class Takings(NamedTuple):
    lines: Array
    pick: Pick
    tax: str | None  # WITH_TAX or WITHOUT_TAX, if that is known.


def tax_state(pick: Pick) -> str | None:
    return WITH_TAX if WITH_TAX in pick.marks else WITHOUT_TAX if pick.marks.keys() & {WITHOUT_TAX, "net"} else None


class Till:
    """A table's money, line by line. In a list without sales each row counts as one unit."""

    def __init__(self, lines: Lines, sold: Quantities | None) -> None:
        self.lines, self.export = lines, lines.export
        self.quantity = np.nan_to_num(sold.net) if sold else np.ones(len(lines))
        self._gross = np.nan_to_num(sold.gross) if sold and sold.gross is not sold.net else None
        self._is_ledger = bool(sold and sold.is_ledger)
        # The units that a line's totals are for.
        self.counted = self.quantity
        if self._gross is not None and self._totals_are_before_returns(self._gross):
            self.counted = self._gross
        self.evidence = Evidence(lines.product, self.counted)

    def per_unit(self, pick: Pick, figures: Array) -> Array:
        """Of a price for several."""
        units = self.export.one("price_units")
        counts = np.nan_to_num(self.lines.numbers(units), nan=1) if units else 1
        return figures / (case_sizes(self.lines) if "case" in pick.marks else counts)

    def per_line(self, pick: Pick, figures: Array, scope: str) -> Array:
        """With the sign of its quantity. A profit may have the other sign."""
        is_profit = pick.role.endswith("profit")
        if scope == UNIT:
            each = self.per_unit(pick, figures)
            signed: Array = np.where((self.quantity < 0) & (not is_profit), np.abs(each), each) * self.quantity
            return signed
        if self._is_ledger and (figures[self.counted > 0] < 0).mean() > 0.5:
            figures = -figures
        if days := pick.marks.get("period"):
            figures = figures * next((p.marks.get("period", days) for p in self.export.all("demand")), days) / days
        returned = self.counted < 0
        if returned.any() and (not is_profit or (figures[returned] > 0).mean() > 0.5):
            figures = np.where(returned, -figures if is_profit else -np.abs(figures), figures)
        if self.counted is self.quantity:
            return figures
        net: Array = figures * self.quantity / np.where(self.counted == 0, np.nan, self.counted)
        return net

    def takings(self) -> Takings | None:
        price, revenue = self.export.one("price"), self.export.one("revenue")
        listed = self._read(price, UNIT) if price else None
        paid = self._read(revenue, LINE) if revenue else None
        takings = self._chosen(listed, paid) if listed and paid else paid or listed
        if takings is None:
            return None
        takings = self._after_discount(takings, listed)
        return self._before_tax(takings)

    def _read(self, pick: Pick, named: str) -> Takings:
        figures = self.lines.numbers(pick)
        if len(periods := self.export.all(pick.role)) > 1 and "label" in pick.marks:
            figures = sum((np.nan_to_num(self.lines.numbers(other)) for other in periods[1:]), np.nan_to_num(figures))
        shown = self.evidence.scope(figures)
        is_alone = len(self.export.all(*PRICES)) == 1
        if is_alone and self.evidence.matters and not (pick.is_told or shown or "each" in pick.marks):
            likely = self.evidence.scope_across_products(figures) or self.evidence.scope(figures, least_steps=0)
            is_named = pick.meaning != "selling" or bool(pick.marks.keys() & {"line", "period", "money"})
            if self.evidence.refutes_both(figures) or (likely not in (None, named) if is_named else likely is None):
                readings = {"price": "is for one unit", "revenue": "is for the whole line", "ignore": "is neither"}
                raise InputError(self.export.question(pick, **readings))
            shown = likely
        if shown and shown != named and pick.is_told:
            warn(f'{self.export.source}: "{pick.header}" is taken for the {named}, but looks like the {shown}\'s')
        scope = named if pick.is_told else shown or named
        pick.role = "price" if scope == UNIT else "revenue"
        totals = self.per_line(pick, figures, scope)
        if self.export.has_sales:
            self._count_refunds(totals)
        return Takings(totals, pick, tax_state(pick))

    def _count_refunds(self, totals: Array) -> None:
        """Some tills give a return a positive quantity, and so they do a coupon. Its amount tells which it is."""
        paid_out = (totals < 0) & (self.quantity > 0)
        if paid_out.any() and self._gross is None:
            sales = (totals > 0) & (self.quantity > 0)
            with np.errstate(all="ignore"):
                usual = self.lines.total(np.where(sales, totals, 0)) / self.lines.total(self.quantity * sales)
                is_coupon = -totals / self.quantity < SURE * usual[self.lines.product]
            frame = self.lines.frame
            warn_of_rows(self.export, frame, paid_out & ~is_coupon, "taken for a return, since its money is negative")
            warn_of_rows(self.export, frame, paid_out & is_coupon, "taken for money off, and not for a unit sold")
            self.quantity[paid_out] *= np.where(is_coupon[paid_out], 0, -1)

    def _totals_are_before_returns(self, gross: Array) -> bool:
        """Beside a column of returns. A total divided by the right count gives a price in whole cents."""
        pick, rows = self.export.one("revenue", "line_cost"), gross != self.quantity
        if pick is None or "net" in pick.marks or not rows.any():
            return False
        totals = self.lines.numbers(pick)[rows]
        with np.errstate(all="ignore"):
            cents = (100 * totals / counts[rows] for counts in (gross, self.quantity))
            before, after = (np.isclose(each, np.round(each), rtol=0, atol=1e-6).sum() for each in cents)
        if before == after and "gross" not in pick.marks:
            warn(
                f'{self.export.source}: "{pick.header}" is taken to be before returns; if they are off it already, '
                f"add {self.export.mapping('revenue (net)', pick.header)}"
            )
        return bool(before >= after)

    def _chosen(self, listed: Takings, paid: Takings) -> Takings:
        """The line's total has the discounts in it, but may have tax or a whole order in it too."""
        ratio = self.evidence.typical_ratio(paid.lines, LINE, listed.lines) or 1.0
        knows_tax = self.export.one("tax", "tax_rate")
        filled = paid._replace(lines=np.where(np.isnan(paid.lines), listed.lines, paid.lines))
        if abs(ratio - 1) <= _ROUNDING:
            return filled._replace(tax=paid.tax or listed.tax)
        if 0.5 < ratio < 1:
            return paid._replace(tax=WITHOUT_TAX) if self._is_tax(listed.lines, paid.lines) else filled
        if ratio > 1 and self._is_tax(paid.lines, listed.lines):
            return paid._replace(tax=WITH_TAX)
        if ratio > 1 and (paid.tax == WITH_TAX or listed.tax == WITHOUT_TAX) and ratio < 1.3:
            if not knows_tax:
                self.export.drop(paid.pick, "has tax in it")
            return paid._replace(tax=WITH_TAX) if knows_tax else listed._replace(tax=WITHOUT_TAX)
        if paid.pick.is_told != listed.pick.is_told:
            told, other = (paid, listed) if paid.pick.is_told else (listed, paid)
            self.export.drop(other.pick, f'disagrees with "{told.pick.header}"')
            return told
        choices = " or ".join(self.export.mapping("ignore", takings.pick.header) for takings in (paid, listed))
        raise InputError(
            f'{self.export.source}: "{paid.pick.header}" is mostly {ratio:.3g} times the quantity at '
            f'"{listed.pick.header}"; leave out the one that is not what the shop keeps, with {choices}'
        )

    def _is_tax(self, more: Array, less: Array) -> bool:
        """Whether the table's own tax is the difference."""
        if rate := self.export.one("tax_rate"):
            taxed = np.abs(less) * (1 + np.nan_to_num(self.lines.numbers(rate)))
        elif amount := self.export.one("tax"):
            taxed = np.abs(less) + np.abs(self.lines.numbers(amount))
        else:
            return False
        return abs((self.evidence.typical_ratio(more, LINE, taxed) or 0) - 1) <= _ROUNDING

    def _after_discount(self, takings: Takings, listed: Takings | None) -> Takings:
        pick = self.export.one("discount", "discount_pct")
        if pick is None:
            return takings
        if is_percent(pick.marks, self.lines.column(pick)):
            pick.role = "discount_pct"
        off = np.abs(np.nan_to_num(self.lines.numbers(pick)))
        is_before = takings.pick.role == "price" or "gross" in takings.pick.marks
        if listed and takings.pick is not listed.pick and off.any():
            is_before = (np.abs(takings.lines - listed.lines)[off > 0] < _ROUNDING / 2).mean() >= SURE
        if not is_before or not off.any():
            self.export.drop(pick, f'off "{takings.pick.header}" already' * bool(off.any()))
            return takings
        if pick.role == "discount_pct":
            return takings._replace(lines=takings.lines * (1 - off))
        if not (pick.is_told or self._is_money_off(pick, off, takings)):
            readings = {
                "discount": "is money off the line",
                "discount_pct": "is a percentage",
                "ignore": "is off already",
            }
            raise InputError(self.export.question(pick, **readings))
        scope = UNIT if "each" in pick.marks else LINE
        return takings._replace(lines=takings.lines - np.nan_to_num(self.per_line(pick, off, scope)))

    def _is_money_off(self, pick: Pick, off: Array, takings: Takings) -> bool:
        if "money" in pick.marks or shows_currency(self.lines.column(pick)) or "gross" in takings.pick.marks:
            return True
        percents = off * (100 if off.max() <= 1 else 1)
        return not np.allclose(percents / 5, np.round(percents / 5)) and not np.allclose(off, np.round(off))

    def _before_tax(self, takings: Takings) -> Takings:
        """By the table's amounts of tax. A rate may stand in another table, and is taken off when they are joined."""
        pick = self.export.one("tax")
        if pick is None:
            return takings
        amounts = np.abs(np.nan_to_num(self.lines.numbers(pick)))
        is_rate_enough = self.export.one("tax_rate") and not pick.is_told
        if takings.tax == WITHOUT_TAX or not amounts.any() or is_rate_enough:
            self.export.drop(pick)
            return takings
        if takings.tax is None and not pick.is_told:
            readings = {"tax": f'is part of "{takings.pick.header}"', "ignore": "comes on top of that"}
            raise InputError(self.export.question(pick, **readings))
        tax = self.per_line(pick, amounts, self.evidence.scope(amounts) or self._tax_scope(amounts, takings))
        return Takings(takings.lines - np.nan_to_num(tax), takings.pick, WITHOUT_TAX)

    def _tax_scope(self, amounts: Array, takings: Takings) -> str:
        named = UNIT if takings.pick.role == "price" else LINE
        return self.evidence.fitting_scope(amounts, takings.lines, 0.02, 0.3) or named
