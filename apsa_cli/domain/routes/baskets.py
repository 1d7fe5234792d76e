"""The checks of a store's baskets, and the products in them that make stops."""

from collections.abc import Iterator

from apsa_cli.domain.errors import MOST_SUGGESTIONS, did_you_mean
from apsa_cli.domain.routes.limits import MAX_BASKETS, MAX_FAST_MOVERS_IN_A_BASKET, MAX_ITEMS
from apsa_cli.domain.store import Store


def listed_fast_movers(store: Store) -> set[str]:
    """Return the fast-movers that some basket holds. Only their places can change a route."""
    listed = {name for basket in store.baskets for name in basket}
    return {product.name for product in store.products if product.fast_mover and product.name in listed}


def size_fault(baskets: int, items: int, source: str) -> str | None:
    """Return the limit that so many baskets and items pass, if any."""
    if baskets <= MAX_BASKETS and items <= MAX_ITEMS:
        return None
    limit = f"{MAX_BASKETS:,} baskets" if baskets > MAX_BASKETS else f"{MAX_ITEMS:,} items"
    return f"{source}: more than the limit of {limit}; give a random sample of the baskets"


def basket_faults(store: Store, source: str = "baskets") -> Iterator[str]:
    """Yield each limit that the baskets pass, and each product in them that the store does not list."""
    if fault := size_fault(len(store.baskets), sum(map(len, store.baskets)), source):
        yield fault
        return
    fast_movers, known = {product.name for product in store.products if product.fast_mover}, set(store.listed)
    for number, basket in enumerate(store.baskets, 1):
        for name in sorted(set(basket) - known):
            known.add(name)
            hint = did_you_mean(name, store.listed) if len(known) <= len(store.listed) + MOST_SUGGESTIONS else ""
            yield f'{source}: basket {number} holds the unknown product "{name}"{hint}'
        if (count := len(fast_movers.intersection(basket))) > MAX_FAST_MOVERS_IN_A_BASKET:
            yield f"{source}: basket {number} has {count} fast-movers, past the limit of {MAX_FAST_MOVERS_IN_A_BASKET}"
