"""Warns where today's stock, or the most that a product can have, falls short."""

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.domain.sales.limits import stock_needs
from apsa_cli.solvers.sales.shop import Shop


def warn_of_stock(shop: Shop) -> None:
    settings, limits = shop.settings, shop.limits
    short = [article for article in shop.store.articles if limits[article.name].falls_short]
    for name, need in (("min_days", "days"), ("min_cases", "cases")):
        if names := [a.name for a in short if stock_needs(a, settings)[need] == limits[a.name].least_stock]:
            warn(
                f"{option(name, f'{getattr(settings, name):g}')} asks for more facings than {some_names(names)} can "
                "have; if stocked, each gets the most that its max_facings and the longest shelf allow"
            )
    if cut := [name for name, refill in shop.demand.refills.items() if refill.is_cut]:
        warn(
            f"today's stock of {some_names(cut)} is less than it sells between two refills, so the shelf must already "
            "be refilled more often; the plan assumes that this goes on"
        )
