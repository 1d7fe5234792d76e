"""The checks of a store's baskets."""

from collections.abc import Iterator

from apsa_cli.domain.errors import did_you_mean
from apsa_cli.domain.routes.limits import MAX_BASKETS, MAX_FAST_MOVERS_IN_A_BASKET, MAX_ITEMS
from apsa_cli.domain.store import Store


def basket_faults(store: Store, source: str = "baskets") -> Iterator[str]:
    """Yield each limit that the baskets pass, and each product in them that the store does not list."""
    sizes = {"baskets": (len(store.baskets), MAX_BASKETS), "items": (sum(map(len, store.baskets)), MAX_ITEMS)}
    for what, (count, limit) in sizes.items():
        if count > limit:
            yield f"{source}: its {count:,} {what} are past the limit of {limit:,}; give a random sample of the baskets"
            return
    fast_movers, known = {product.name for product in store.products if product.fast_mover}, set(store.listed)
    for number, basket in enumerate(store.baskets, 1):
        for name in sorted(set(basket) - known):
            known.add(name)
            yield f'{source}: basket {number} holds the unknown product "{name}"{did_you_mean(name, store.listed)}'
        if (count := len(fast_movers.intersection(basket))) > MAX_FAST_MOVERS_IN_A_BASKET:
            yield f"{source}: basket {number} has {count} fast-movers, past the limit of {MAX_FAST_MOVERS_IN_A_BASKET}"
