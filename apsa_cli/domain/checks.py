"""The constraints that both models share: the shelves' lengths, and the rules."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from apsa_cli.domain.errors import InputError, did_you_mean, some_names
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.store import Rule, Store

TOLERANCE = 1e-6

# product -> shelf -> segment number -> space
Spaces = dict[str, dict[str, dict[int, float]]]


def collect_spaces(store: Store, plan: Plan, delisted: Collection[str] = ()) -> Spaces:
    """Return the plan's lengths. Raise InputError for a name that is neither the store's nor among the `delisted`."""
    spaces: Spaces = {}
    faults = []
    for placement in plan.placements:
        shelf = store.shelves_by_name.get(placement.shelf)
        if placement.product not in store.listed and placement.product not in delisted:
            hint = did_you_mean(placement.product, store.listed)
            faults.append(f'the plan names the unknown product "{placement.product}"{hint}')
        elif shelf is None:
            hint = did_you_mean(placement.shelf, store.shelves_by_name)
            faults.append(f'the plan names the unknown shelf "{placement.shelf}"{hint}')
        elif not 1 <= placement.segment <= len(shelf.segments):
            faults.append(f'the plan names segment {placement.segment}, which shelf "{shelf.name}" does not have')
        elif fault := range_fault("space", placement.space):
            faults.append(f'the space of "{placement.product}" in the plan {fault}')
        elif placement.space > 0:
            pieces = spaces.setdefault(placement.product, {}).setdefault(placement.shelf, {})
            pieces[placement.segment] = pieces.get(placement.segment, 0.0) + placement.space
    if faults:
        raise InputError(*faults)
    return spaces


def exceeds(length: float, limit: float) -> bool:
    # The relative term only matters for lengths so long that doubles cannot resolve the tolerance.
    return length > limit + max(TOLERANCE, 1e-12 * abs(limit))


def overfull_segments(store: Store, spaces: Spaces) -> Iterator[str]:
    used: dict[tuple[str, int], float] = defaultdict(float)
    for shelves in spaces.values():
        for shelf, pieces in shelves.items():
            for number, space in pieces.items():
                used[shelf, number] += space
    for (shelf, number), space in used.items():
        capacity = store.shelves_by_name[shelf].segments[number - 1].capacity
        if exceeds(space, capacity):
            yield f'shelf "{shelf}", segment {number} holds {space:.10g}, over its {capacity:.10g}'


def is_broken(rule: Rule, shelves: set[str], other_shelves: set[str]) -> bool:
    """Return whether the two products' shelves break the rule. Their order on a shelf is not looked at."""
    are_on_other_shelves = bool(shelves and other_shelves) and shelves != other_shelves
    return {
        "L": bool(shelves & other_shelves),
        "H1": shelves != other_shelves,
        "H2": not shelves <= other_shelves,
        "H3": are_on_other_shelves,
        "next_to": are_on_other_shelves,
    }[rule.kind]


def whereabouts(rule: Rule, shelves: set[str], other_shelves: set[str]) -> str:
    first, second = (f"on {some_names(sorted(on))}" if on else "left out" for on in (shelves, other_shelves))
    return f'"{rule.product}" is {first} and "{rule.other}" is {second}'
