"""Scores a plan and checks it against constraints 3.2–3.18. It shares no code with any solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from apsa_cli.domain.errors import InputError, did_you_mean, some_names
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.ranges import range_fault
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import RULE_WORDS, Product, Rule, Shelf, Store

TOLERANCE = 1e-6

# product -> shelf -> segment number -> space
_Spaces = dict[str, dict[str, dict[int, float]]]


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its number in the thesis (or `required`, or `fixture`) and what is wrong."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return f"[{self.constraint}] {self.message}"


@dataclass(frozen=True)
class Evaluation:
    objective: float
    violations: tuple[Violation, ...]
    fast_mover_shelves: int
    product_profits: Mapping[str, float]

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(store: Store, plan: Plan, settings: Settings | None = None) -> Evaluation:
    """The objective (3.1, or 3.22 under APSA+) of any plan, and every constraint that it breaks."""
    settings = settings or Settings()
    settings.check_against(store)
    spaces = _collect_spaces(store, plan)
    drawing = {
        shelf for name, shelves in spaces.items() if store.products_by_name[name].fast_mover for shelf in shelves
    }

    profits: dict[str, float] = defaultdict(float)
    for name, shelves in spaces.items():
        for shelf, pieces in shelves.items():
            for number, space in pieces.items():
                segment = store.shelves_by_name[shelf].segments[number - 1]
                density = segment.traffic
                if settings.model == "apsa+" and shelf in drawing:
                    density += settings.bonus * segment.traffic ** (1 - settings.delta)
                profits[name] += store.products_by_name[name].potential * density * space / segment.capacity

    violations = list(_segment_violations(store, spaces))
    for product in store.products:
        violations += _product_violations(store, product, spaces.get(product.name, {}))
    for rule in settings.active_rules(store):
        violations += _rule_violations(rule, set(spaces.get(rule.product, ())), set(spaces.get(rule.other, ())))
    return Evaluation(sum(profits.values(), 0.0), tuple(violations), len(drawing), dict(profits))


def _collect_spaces(store: Store, plan: Plan) -> _Spaces:
    spaces: _Spaces = {}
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


def _exceeds(length: float, limit: float) -> bool:
    # The relative term only matters for lengths so long that doubles cannot resolve the tolerance.
    return length > limit + max(TOLERANCE, 1e-12 * abs(limit))


def _segment_violations(store: Store, spaces: _Spaces) -> Iterator[Violation]:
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
        if _exceeds(space, capacity):
            yield Violation("3.3", f'shelf "{shelf}", segment {number} holds {space:.10g}, over its {capacity:.10g}')
    for (shelf, number), names in crossing.items():
        if len(names) > 1:
            boundary = f'from segment {number} to {number + 1} of shelf "{shelf}"'
            yield Violation("3.10", f"{some_names(names)} all cross {boundary}; only one product may")


def _product_violations(store: Store, product: Product, shelves: dict[str, dict[int, float]]) -> Iterator[Violation]:
    if not shelves:
        if product.required:
            yield Violation("required", f'"{product.name}" is required but on no shelf')
        return
    if len(shelves) > 1:
        yield Violation("3.2", f'"{product.name}" stands on more than one shelf: {some_names(list(shelves))}')
    total = sum(sum(pieces.values()) for pieces in shelves.values())
    if _exceeds(product.min_space, total):
        yield Violation("3.4", f'"{product.name}" has {total:.10g}, below its min_space {product.min_space:.10g}')
    if _exceeds(total, product.max_space):
        yield Violation("3.4", f'"{product.name}" has {total:.10g}, above its max_space {product.max_space:.10g}')
    for shelf, pieces in shelves.items():
        yield from _stretch_violations(product, store.shelves_by_name[shelf], pieces)


def _stretch_violations(product: Product, shelf: Shelf, pieces: dict[int, float]) -> Iterator[Violation]:
    who = f'"{product.name}" on shelf "{shelf.name}"'
    if shelf.fixture not in product.fixtures:
        yield Violation("fixture", f"{who} needs {' or '.join(product.fixtures)}, but the shelf is {shelf.fixture}")
    for number, space in pieces.items():
        if _exceeds(product.min_facing, space):
            facing = f"{product.min_facing:.10g}"
            yield Violation("3.5", f"{who} has {space:.10g} in segment {number}, below its min_facing {facing}")
    for number in range(min(pieces) + 1, max(pieces)):
        if _exceeds(shelf.segments[number - 1].capacity, pieces.get(number, 0.0)):
            yield Violation("3.6", f"{who} stands on both sides of segment {number} without filling it")


def _rule_violations(rule: Rule, shelves: set[str], other_shelves: set[str]) -> Iterator[Violation]:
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
