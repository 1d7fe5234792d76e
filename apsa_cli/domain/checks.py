"""The constraints that both models share: the shelves' lengths, and the rules."""

from collections import defaultdict
from collections.abc import Iterator

from apsa_cli.domain.errors import InputError, did_you_mean, some_names
from apsa_cli.domain.evaluation import Violation
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.store import Rule, Store

TOLERANCE = 1e-6

# product -> shelf -> segment number -> space
Spaces = dict[str, dict[str, dict[int, float]]]


def collect_spaces(store: Store, plan: Plan) -> Spaces:
    spaces: Spaces = {}
    faults = []
    for placement in plan.placements:
        shelf = store.shelves_by_name.get(placement.shelf)
        if placement.product not in store.products_by_name:
            hint = did_you_mean(placement.product, store.products_by_name)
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


def segment_violations(store: Store, spaces: Spaces) -> Iterator[Violation]:
    used: dict[tuple[str, int], float] = defaultdict(float)
    crossing: dict[tuple[str, int], list[str]] = defaultdict(list)
    for name, shelves in spaces.items():
        for shelf, pieces in shelves.items():
            for number, space in pieces.items():
                used[shelf, number] += space
                if number + 1 in pieces:
                    crossing[shelf, number].append(name)
    for (shelf, number), space in used.items():
        capacity = store.shelves_by_name[shelf].segments[number - 1].capacity
        if exceeds(space, capacity):
            yield Violation("3.3", f'shelf "{shelf}", segment {number} holds {space:.10g}, over its {capacity:.10g}')
    for (shelf, number), names in crossing.items():
        if len(names) > 1:
            boundary = f'from segment {number} to {number + 1} of shelf "{shelf}"'
            yield Violation("3.10", f"{some_names(names)} all cross {boundary}; only one product may")


def rule_violations(rule: Rule, shelves: set[str], other_shelves: set[str]) -> Iterator[Violation]:
    constraint, broken = {
        "L": ("3.11", bool(shelves & other_shelves)),
        "H1": ("3.12", shelves != other_shelves),
        "H2": ("3.13", not shelves <= other_shelves),
        "H3": ("3.14", bool(shelves and other_shelves) and shelves != other_shelves),
    }[rule.kind]
    if broken:
        first, second = (f"on {some_names(sorted(on))}" if on else "left out" for on in (shelves, other_shelves))
        yield Violation(
            constraint,
            f'rule {rule.kind} ({RULE_WORDS[rule.kind]}): "{rule.product}" is {first} and "{rule.other}" is {second}',
        )
