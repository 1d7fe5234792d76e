"""Which products no shelf of a store can hold."""

from collections import defaultdict

from apsa_cli.domain.store import Store

_ROUNDING = 1e-9


def misfits(store: Store) -> dict[str, str]:
    """The reason, by product name, for each product that is too long for every shelf or has no shelf of its kind."""
    longest_shelf: dict[str, float] = defaultdict(float)
    longest_segment: dict[str, float] = defaultdict(float)
    for shelf in store.shelves:
        longest_shelf[shelf.fixture] = max(longest_shelf[shelf.fixture], shelf.capacity)
        longest_segment[shelf.fixture] = max(longest_segment[shelf.fixture], *(s.capacity for s in shelf.segments))

    reasons = {}
    for product in store.products:
        kinds = " or ".join(product.fixtures)
        shelf_room = max(longest_shelf[fixture] for fixture in product.fixtures)
        segment_room = max(longest_segment[fixture] for fixture in product.fixtures)
        if shelf_room == 0:
            reasons[product.name] = f"the store has no {kinds} shelf"
        elif product.min_facing > product.max_space:
            reasons[product.name] = f"its min_facing {product.min_facing:g} is above max_space {product.max_space:g}"
        elif product.least_space > shelf_room + _ROUNDING:
            reasons[product.name] = f"it needs {product.least_space:g}, the longest {kinds} shelf holds {shelf_room:g}"
        elif product.min_facing > segment_room + _ROUNDING:
            reasons[product.name] = (
                f"its min_facing is {product.min_facing:g}, the longest {kinds} segment holds {segment_room:g}"
            )
    return reasons
