"""What is legal in a store of articles, but may not be what its author meant."""

from statistics import median

from apsa_cli.domain.errors import did_you_mean, some_names, warn
from apsa_cli.domain.sales.limits import SIZES, facing_limits
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Store
from apsa_cli.files.doubts import warn_of_misfits, warn_of_names, warn_of_twins, warn_of_two_units

# Stands in for a missing max_facings: a product that could fill a whole shelf would hide a second unit.
_USUAL_FACINGS = 2


def warn_of_sales_doubts(store: Store, today: Today) -> None:
    articles, limits = store.articles, facing_limits(store, None)
    warn_of_names(store)
    warn_of_twins("groups", {article.group: None for article in articles})
    warn_of_misfits({name: limit.misfit for name, limit in limits.items() if limit.misfit})
    usual_most = (a.max_space or a.width * (a.max_facings or _USUAL_FACINGS) for a in articles)
    warn_of_two_units(store, [limits[a.name].fewest * a.width for a in articles], sum(usual_most))
    if not any(article.profit > 0 for article in articles):
        warn("no product earns anything, so the best plan stocks only what is required; check the profits and demands")
    for own, allowed, _ in SIZES:
        if any(getattr(s, allowed) is not None for s in store.shelves) and all(
            getattr(a, own) is None for a in articles
        ):
            warn(f"the shelves' {allowed} limits nothing, since no product has a {own}")
    if store.today:
        _warn_of_today(store, today)


def _warn_of_today(store: Store, today: Today) -> None:
    if today.delisted:
        absent = (name for name in store.listed if name not in today.places)
        warn(
            f"today's layout holds {some_names(today.delisted, most=20)}, which the store does not list; that counts "
            f"as leaving, and earns nothing today{did_you_mean(today.delisted[0], absent)}"
        )
    if overfull := today.overfull:
        worst = max(overfull, key=lambda name: overfull[name] / store.shelves_by_name[name].capacity)
        warn(
            f'today\'s layout is overfull on {some_names(list(overfull))}, and is scaled to fit; "{worst}" would need '
            f"{overfull[worst]:.6g} and has {store.shelves_by_name[worst].capacity:.6g}. Check the widths and facings"
        )
    if median(today.facings(*places) for places in today.places.values()) < 0.5:
        warn("most products have under half a facing in today's layout; is its space in the unit of the widths?")
