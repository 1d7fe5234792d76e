"""Warns where an option on stock does not apply to a product, or cannot be met."""

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.domain.sales.limits import stock_needs
from apsa_cli.solvers.sales.shop import Shop


def warn_of_stock(shop: Shop) -> None:
    store, settings = shop.store, shop.settings
    has_depths = bool(store.planograms) and all(shelf.depth is not None for shelf in store.shelves)
    unknown = [a for a in store.articles if a.stock_per_facing is None and not (has_depths and a.depth)]
    lack = "for lack of a stock_per_facing" + ", or of the depth of the pack or of a shelf" * bool(store.planograms)
    for name, need in (("min_days", "days"), ("min_cases", "cases")):
        if not (figure := getattr(settings, name)):
            continue
        asked = option(name, f"{figure:g}")
        if unknown:
            warn(f"{asked} does not apply to {some_names([article.name for article in unknown])}, {lack}")
        if name == "min_cases" and (caseless := [article.name for article in store.articles if not article.case_size]):
            warn(f"{asked} does not apply to {some_names(caseless)}, for lack of a case_size")
        short = [article for article in store.articles if shop.limits[article.name].falls_short]
        if short := [a for a in short if stock_needs(a, settings)[need] == shop.limits[a.name].least_stock]:
            warn(
                f"{asked} asks for more facings than {some_names([article.name for article in short])} can have; "
                "if stocked, each gets the most that its max_facings and the longest shelf allow"
            )
    if endless := [article.name for article in unknown if article.refill_days or settings.refill_days]:
        warn(f"no lost sales are counted for {some_names(endless)}, {lack}")
    if cut := [name for name, refill in shop.demand.refills.items() if refill.is_cut]:
        warn(
            f"today's stock of {some_names(cut)} is less than it sells between two refills, so the shelf must already "
            "be refilled more often; the plan assumes that this goes on"
        )
