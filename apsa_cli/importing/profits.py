"""Each product's profit on a unit, from the prices, costs and margins of all tables."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.paid import PARTS, paid_for, profit_of
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.roles import PRODUCT_MONEY
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.till import WITH_TAX

_CENT, _FEWEST_LOSSES = 0.005, 3
# Takings lie below a list's prices by the discounts, and should not lie above them.
_USUAL_TAKINGS = (0.75, 1.03)


def unit_money(tables: Sequence[Figures], products: pd.Index, defaults: Defaults) -> pd.DataFrame:
    """Return `unit_profit` and its parts, and the `units`, `revenue` and `profit` of the whole period.

    What was paid at the till comes before a list, that before a .psa file, and that before `--set`.
    """
    given = {role: amount.value for role, amount in defaults.values.items() if role in PRODUCT_MONEY}
    rates = pd.Series(np.nan, products)
    for figures in tables:
        rates = rates.fillna(figures.table.get("tax_rate", np.nan))
    rates = rates.fillna(given.get("tax_rate", np.nan))
    net = {figures: _before_tax(figures, tables, rates, "tax_rate" in given) for figures in tables}
    sales = [figures for figures in tables if figures.period]
    lists = sorted((figures for figures in tables if not figures.period), key=lambda figures: figures.export.is_psa)
    paid = paid_for(products, {figures: net[figures] for figures in sales})
    _warn_of_other_prices(paid.sold, sales, {figures: net[figures] for figures in lists})
    rivals = [figures for figures in lists if not (figures.export.only_fills or figures.export.is_psa)]
    _refuse_disagreement(paid.sold, {figures: net[figures] for figures in rivals})
    listed = [net[figures].reindex(products, columns=PARTS) for figures in lists]
    set_for_all = pd.DataFrame(given, products, PARTS, float)
    known = _completed([paid.net, *listed], set_for_all)
    is_distorted = (known["unit_profit"] > paid.highest_price) | (
        np.abs(np.log2((paid.net["price"] / paid.sold["price"]).clip(lower=1e-9))) > 1
    )
    if is_distorted.any():
        known = _completed([paid.net.mask(is_distorted, paid.sold, axis=0), *listed], set_for_all)
    is_free = pd.concat([source["cost"] == 0 for source in (paid.sold, *listed)], axis=1).any(axis=1)
    if unpaid := list(products[is_free & known["unit_profit"].isna() & known["price"].notna()]):
        warn(
            f"the cost of {some_names(unpaid)} is 0, and taken as unknown; "
            f"if it is right, add {option('set', 'cost=0')}"
        )
    _warn_of_impossible_profits(tables, known)
    _refuse_losses(tables, known)
    revenue = paid.revenue.fillna(paid.units * known["price"])
    profit = (revenue - paid.units * (known["price"] - known["unit_profit"])).fillna(paid.units * known["unit_profit"])
    return known[PARTS].assign(units=paid.units, revenue=revenue, profit=profit)


def _completed(files: Sequence[pd.DataFrame], set_for_all: pd.DataFrame) -> pd.DataFrame:
    """Return the money with each source filling what the earlier ones lack.

    A profit above the price is passed over, and marked `is_impossible`.
    """
    # A cost of 0 is often one that was never entered.
    sources = [file.mask(file["cost"] == 0, file.assign(**dict.fromkeys(PARTS[1:], np.nan))) for file in files]
    sources.append(set_for_all)
    ceiling = reduce(pd.Series.fillna, (source["price"] for source in sources))
    known = pd.DataFrame(np.nan, ceiling.index, PARTS)
    profit, is_impossible = known["unit_profit"], pd.Series(False, ceiling.index)
    for place, given in enumerate(sources):
        wrong = pd.DataFrame({"unit_profit": given["unit_profit"] > ceiling + _CENT, "cost": given["cost"] < 0})
        is_impossible |= wrong.any(axis=1) & profit.isna()
        source = given.mask(wrong.reindex(columns=PARTS, fill_value=False))
        if place:  # A list's own profit is for its own price, and not for what was paid.
            profit = profit.fillna(sources[0]["price"] - source["cost"])
        known = known.fillna(source)
        profit = profit.fillna(profit_of(known))
    is_above = profit > ceiling + _CENT
    return known.assign(unit_profit=profit.mask(is_above).clip(upper=ceiling), is_impossible=is_impossible | is_above)


def _warn_of_impossible_profits(tables: Sequence[Figures], known: pd.DataFrame) -> None:
    if names := list(known.index[known["is_impossible"]]):
        stating = [(f.export, f.origins["unit_profit"][0]) for f in tables if "unit_profit" in f.origins]
        advice = "".join(
            f'; if "{field.header}" is a percentage, add {export.mapping("margin_pct", field.header)}'
            for export, field in stating[:1]
        )
        warn(
            f"the profit given for {some_names(names)} is above its price, or its cost below 0, and is not used{advice}"
        )


def _refuse_losses(tables: Sequence[Figures], known: pd.DataFrame) -> None:
    """Refuse costs that are mostly above the prices, since no shop sells most of its range at a loss."""
    costs = [(figures.export, figures.origins["cost"][0]) for figures in tables if "cost" in figures.origins]
    ratios = (known["cost"] / known["price"].where(known["price"] > 0)).dropna()
    if len(ratios) >= _FEWEST_LOSSES and (ratios > 1).mean() > 0.5 and costs and not costs[0][1].is_explicit:
        export, field = costs[0]
        raise InputError(
            f'{export.source}: "{field.header}" is mostly {ratios.median():.3g} times the price; add '
            f"{export.mapping('cost (per case)', field.header)} if it is for a case (and "
            f"{flag('map', 'demand (cases)=HEADER')} if sales are counted in cases too), or "
            f"{export.mapping(field.role, field.header)} if it is right"
        )
    if names := list(ratios.index[ratios > 2]):
        warn(f"the cost of {some_names(names)} is over twice its price; is it for a case? A plan leaves it out")


def _before_tax(figures: Figures, tables: Sequence[Figures], rates: pd.Series, is_set: bool) -> pd.DataFrame:
    export, money = figures.export, figures.table.reindex(columns=PARTS).astype(float)
    money["price"] = money["price"].where(money["price"] > 0)  # A variant that takes its parent's has 0.
    own = rates.reindex(money.index)
    stating = [table for table in (figures, *tables) if (table.table.get("tax_rate", pd.Series()) > 0).any()]
    # A profit that is just the price less the cost has whatever tax the price has.
    is_difference = (money["price"] - money["cost"] - money["unit_profit"]).abs() <= 2 * _CENT
    needs_price = (money["unit_profit"].isna() | is_difference).any()
    for role in ("price", "cost"):
        if role not in figures.origins or not needs_price or export.only_fills:
            continue
        field, tax = figures.origins[role]
        if tax is None and role == "price":
            column = stating[0].origins["tax_rate"][0] if stating else None
            if column and not column.is_explicit and not is_set:
                other = stating[0].export
                raise InputError(
                    f'{export.source}: "{field.header}" may have tax in it; '
                    f"add {other.mapping('tax_rate', column.header)} "
                    f"to take it off, or {other.mapping('ignore', column.header)} if it is before tax"
                )
            tax = WITH_TAX if column or is_set else None
        if tax == WITH_TAX:
            money[role] /= 1 + own.fillna(0)
            money["unit_profit"] = money["unit_profit"].mask(is_difference & (own > 0))
            if untaxed := list(money.index[own.isna() & money[role].notna()]):
                which = f" for {some_names(untaxed)}" * (len(untaxed) < len(money))
                warn(
                    f'{export.source}: "{field.header}" has tax in it, but no rate is known{which}, so it is '
                    f"taken as it is; to take the tax off, add {option('set', 'tax_rate=21')} with your own rate"
                )
    _warn_of_other_margin(figures, money)
    return money


def _warn_of_other_margin(figures: Figures, money: pd.DataFrame) -> None:
    difference = money["price"] - money["cost"]
    stated = {
        "unit_profit": money["unit_profit"],
        "margin_pct": money["margin_pct"] * money["price"],
        "markup_pct": money["markup_pct"] * money["cost"],
    }
    for role, profit in stated.items():
        if ((profit - difference).abs() / money["price"]).dropna().gt(0.02).mean() > 0.5:
            field, cost = figures.origins[role][0], figures.origins["cost"][0]
            other = field if role == "unit_profit" else cost
            used = "it is" if role == "unit_profit" else "those are"
            warn(
                f'{figures.export.source}: "{field.header}" does not follow from the price and the cost, and {used} '
                f"used; if that is wrong, add {figures.export.mapping('ignore', other.header)}"
            )


def _warn_of_other_prices(paid: pd.DataFrame, sales: Sequence[Figures], lists: dict[Figures, pd.DataFrame]) -> None:
    for figures, money in lists.items():
        ratios = (paid["price"] / money["price"].where(money["price"] > 0)).dropna()
        if len(ratios) and not _USUAL_TAKINGS[0] <= (ratio := ratios.median()) <= _USUAL_TAKINGS[1]:
            till = next(till for till in sales if "price" in till.origins)
            choice = " ".join(
                till.export.mapping("ignore", p.header, True) for p in till.export.all("revenue", "price")
            )
            warn(
                f"{till.export.source}: its prices are mostly {ratio:.3g} times those in {figures.export.source}, and "
                f"are used; if the others are right, or are before tax, add {choice}"
            )


def _refuse_disagreement(paid: pd.DataFrame, lists: dict[Figures, pd.DataFrame]) -> None:
    """Refuse two lists whose money differs, since it cannot be seen which is the newer."""
    unsettled = profit_of(paid).isna()
    for one, other in combinations(lists, 2):
        for role in PARTS:
            differences = (
                (lists[one][role].replace(0, np.nan) - lists[other][role].replace(0, np.nan)).abs().reindex(paid.index)
            )
            if names := list(paid.index[(differences > _CENT) & unsettled & paid[role].isna()]):
                choices = (f.export.mapping("ignore", f.origins[role][0].header, True) for f in (one, other))
                raise InputError(
                    f"{one.export.source} and {other.export.source} differ in the {role} of {some_names(names)}; "
                    f"leave out the wrong one, with {' or '.join(choices)}"
                )
