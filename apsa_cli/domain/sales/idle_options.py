"""Warns where an option has no effect on some or all products, since its user would believe that it had one."""

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.domain.sales.reading_order import block_ranks
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


def warn_of_idle_options(store: Store, settings: Settings) -> None:
    _warn_of_overridden(store, settings)
    _warn_of_missing_figures(store, settings)
    if settings.raw_demand and all(article.weeks is None for article in store.articles):
        warn(f"{option('raw_demand')} has no effect on {store.name}, where no product has weeks to estimate from")
    has_cells = any(article.block_order is not None for article in store.articles)
    if has_cells and settings.groups != "free" and not block_ranks(store, settings):
        blocks = "a group or a brand" if store.planograms else "a group"
        warn(f"block_order has no effect on {store.name}, where none of the products that have one is in {blocks}")


def _warn_of_overridden(store: Store, settings: Settings) -> None:
    """Warn of each option that only stands in for blank cells, where the store has none."""
    sets_with_transfer = {article.substitute_set for article in store.articles if article.transfer is not None}
    is_overridden = {
        "elasticity": all(article.elasticity is not None for article in store.articles),
        "refill_days": all(article.refill_days is not None for article in store.articles),
        "transfer": all(article.substitute_set in sets_with_transfer for article in store.articles),
    }
    for name in filter(is_overridden.get, is_overridden):
        if getattr(settings, name) != getattr(Settings, name):
            owner = "set of substitutes" if name == "transfer" else "product"
            warn(
                f"{option(name)} has no effect on {store.name}, where every {owner} has its own {name}; "
                "change or empty that column of the products"
            )


def _warn_of_missing_figures(store: Store, settings: Settings) -> None:
    has_depths = bool(store.planograms) and all(shelf.depth is not None for shelf in store.shelves)
    unknown = [a for a in store.articles if a.stock_per_facing is None and not (has_depths and a.depth)]
    lack = "for lack of a stock_per_facing" + ", or of the depth of the pack or of a shelf" * bool(store.planograms)
    for name in ("min_days", "min_cases"):
        if not (figure := getattr(settings, name)):
            continue
        asked = option(name, f"{figure:g}")
        if unknown:
            warn(f"{asked} does not apply to {some_names([article.name for article in unknown])}, {lack}")
        if name == "min_cases" and (caseless := [article.name for article in store.articles if not article.case_size]):
            warn(f"{asked} does not apply to {some_names(caseless)}, for lack of a case_size")
    if endless := [article.name for article in unknown if article.refill_days or settings.refill_days]:
        warn(f"no lost sales are counted for {some_names(endless)}, {lack}")
