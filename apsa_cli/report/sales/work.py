"""The work list: the steps that turn today's layout into the plan, in an order in which each can be done.

Shelves are done in their listed order. On each, products first come off, and those that come from a later shelf are
fetched. What stays then gets its facings and its position, each as soon as its room is free. Last, the rest is put on.

A planogram is done bay by bay, from the top shelf down, and a product is fetched just before it is put on.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.changes import heaviest_rising
from apsa_cli.domain.sales.stock import packs_high
from apsa_cli.domain.store import Shelf, Store
from apsa_cli.report.sales.pictures import Pictures, Stand
from apsa_cli.report.sales.words import (
    address_of,
    describe_facings,
    description_of,
    distance_on,
    full_name,
    shelf_with_address,
)
from apsa_cli.report.wording import counted, length, unit_of

TAKE_OFF, CHANGE, SLIDE, PUT_ON = "Take off", "Change", "Slide", "Put on"
# A shorter distance, as a share of the shelf's length, is nothing that a hand can slide.
_NEGLIGIBLE = 1e-4


class Step(NamedTuple):
    """`page` is the shelf whose turn it is. `shelf` is where the step is done, which differs for a fetched product."""

    page: str
    shelf: str
    action: str
    products: tuple[str, ...]
    name: str
    detail: str


def shelves_in_working_order(store: Store) -> list[Shelf]:
    bays = (bay for planogram in store.planograms.values() for bay in planogram.bays)
    return [shelf for bay in bays for shelf in reversed(bay.shelves)] or list(store.shelves)


def work_list(store: Store, result: Result, pictures: Mapping[str, Pictures], is_brief: bool = False) -> list[Step]:
    """Return the steps. Brief ones are for reading beside a bay's drawing, and leave out what that shows."""
    if result.current is None:
        return []
    changed = {change.product for change in result.changes if change.kind != "reordered"}
    lifted = {change.product for change in result.changes} - changed
    names, shelves = None if is_brief else _short_names(store), shelves_in_working_order(store)
    work = {s.name: _ShelfWork(store, s, pictures[s.name], names, changed, lifted) for s in shelves}
    origins: dict[str, dict[str, None]] = {}
    targets: dict[str, str] = {}
    for name, own in work.items():
        for at in own.coming_off:
            origins.setdefault(own.old[at].place.product, {})[name] = None
        targets |= {stand.place.product: name for stand in own.new if stand.place.product not in targets}

    def fetch(product: str, page: str) -> list[Step]:
        return [step for origin in origins.get(product, ()) for step in work[origin].take_off(page, targets, product)]

    steps: list[Step] = []
    for name, own in work.items():
        steps += own.take_off(name, targets)
        for product in own.staying if store.planograms else [stand.place.product for stand in own.new]:
            steps += fetch(product, name)
        steps += own.adjust()
        for step in own.put_on(origins):
            steps += [*fetch(step.products[0], name), step]
    return steps


def _short_names(store: Store) -> dict[str, str]:
    """Return each product's description, with its code only where several products share that description."""
    counts = Counter(description_of(store, name) for name in store.listed)
    return {n: full_name(store, n) if counts[own := description_of(store, n)] > 1 else own for n in store.listed}


def moved_along(steps: Sequence[Step]) -> set[str]:
    """Return the products that are taken off a shelf and put back on it elsewhere."""
    off, on = ({(step.shelf, *step.products) for step in steps if step.action == own} for own in (TAKE_OFF, PUT_ON))
    return {product for _, product in off & on}


class _ShelfWork:
    """Without `names` for the neighbours, its steps are brief."""

    def __init__(
        self,
        store: Store,
        shelf: Shelf,
        pictures: Pictures,
        names: dict[str, str] | None,
        changed: set[str],
        lifted: set[str],
    ) -> None:
        self._names = names
        self._store, self._shelf, self.old, self.new = store, shelf, pictures.today.stands, pictures.plan.stands
        self._unit, self._noise = unit_of(store), _NEGLIGIBLE * shelf.capacity
        # By position in the plan, the position today of each product that stays on the shelf throughout.
        self._staying = self._match(changed, lifted)
        self.coming_off = [at for at in range(len(self.old)) if at not in self._staying.values()]
        self.staying = [self.new[at].place.product for at in sorted(self._staying)]
        self._is_there = set(self._staying)

    def _match(self, changed: set[str], lifted: set[str]) -> dict[int, int]:
        """Match today's places with the plan's. As many as keep their order stay, the unchanged ones first."""
        today: dict[str, list[int]] = {}
        for at, stand in enumerate(self.old):
            today.setdefault(stand.place.product, []).insert(0, at)  # Falling, so that a place is matched only once.
        pairs = [(new, old) for new, stand in enumerate(self.new) for old in today.get(stand.place.product, ())]

        def weight(new: int, old: int) -> int:
            product, is_same = self.new[new].place.product, self.new[new].facings == self.old[old].facings
            return 1 if product in lifted else 2 if product in changed else (2 + is_same) * len(pairs)

        kept = heaviest_rising([old for _, old in pairs], [weight(*pair) for pair in pairs])
        return dict(pairs[at] for at in kept)

    def take_off(self, page: str, targets: Mapping[str, str], only: str | None = None) -> Iterator[Step]:
        """Yield the steps that take products off. Each comes off once, at the first shelf that needs that."""
        for at in [at for at in self.coming_off if only in (None, self.old[at].place.product)]:
            self.coming_off.remove(at)
            product, name = self.old[at].place.product, self._shelf.name
            if any(stand.place.product == product for stand in self.new):
                is_put_back = any(s.place.product == product for n, s in enumerate(self.new) if n not in self._staying)
                why = "it goes to another position on this shelf" if is_put_back else "it keeps its other place here"
            elif page != name:
                span = self._span(self.old[at], self.old[at])
                why = f"fetch it from {self._called(name, page)}, where it is at {span} today"
            elif product in targets:
                why = f"it goes to {self._called(targets[product], name)}"
            else:
                why = "it is dropped" if product in self._store.listed else "it is no longer listed"
            if sum(stand.place.product == product for stand in self.old) > 1 and page == name:
                why += f" (the one at {self._span(self.old[at], self.old[at])} today)"
            yield Step(page, name, TAKE_OFF, (product,), full_name(self._store, product), why)

    def adjust(self) -> Iterator[Step]:
        """Yield the steps that resize and slide.

        Two neighbours never both need the other's room, so some product can always go to its final position.
        """
        blocks = self._blocks()
        spans = [(self._before(block[0]).place.start, self._before(block[-1]).place.end) for block in blocks]
        waiting: list[int] = []
        for at, block in enumerate(blocks):
            waiting.append(at)
            # One that needs the room of its right neighbour waits for that neighbour.
            if at + 1 == len(blocks) or self.new[block[-1]].place.end <= spans[at + 1][0] + self._noise:
                yield from filter(None, (self._adjustment(blocks[own]) for own in reversed(waiting)))
                waiting = []

    def put_on(self, origins: Mapping[str, Mapping[str, None]]) -> Iterator[Step]:
        name = self._shelf.name
        for at, stand in enumerate(self.new):
            if at not in self._is_there:
                self._is_there.add(at)
                product = stand.place.product
                source = " and ".join(
                    "this shelf" if own == name else self._called(own, name) for own in origins.get(product, ())
                )
                source = f"from {source}" if source else "new"
                stack = packs_high(self._store.articles_by_name[product], self._shelf)
                detail = (
                    f"{describe_facings(stand.facings, stack)}{',' * (stack > 1)} {self._position(at, at)}; {source}"
                )
                yield Step(name, name, PUT_ON, (product,), full_name(self._store, product), detail)

    def _called(self, name: str, page: str) -> str:
        """Return what a step of the shelf `page` calls another shelf. In a planogram that includes its address."""
        shelf = self._store.shelves_by_name[name]
        if self._names is None:
            return address_of(shelf, seen_from=self._store.shelves_by_name[page])
        return shelf_with_address(shelf)

    def _before(self, at: int) -> Stand:
        return self.old[self._staying[at]]

    def _is_resized(self, at: int) -> bool:
        old, new = self._before(at), self.new[at]
        return old.facings != new.facings or abs(old.place.length - new.place.length) > self._noise

    def _slide(self, at: int) -> float:
        """Return how far the product must slide to the right."""
        distance = min(self._shifts(at), key=abs)
        return distance if abs(distance) > self._noise else 0.0

    def _shifts(self, at: int) -> tuple[float, float]:
        """Return how far the product's left and right edges move."""
        old, new = self._before(at).place, self.new[at].place
        return new.start - old.start, new.end - old.end

    def _resizing(self, at: int, slide: str) -> str:
        """Describe a change of facings: on the side that saves sliding, and in the order that needs no more room."""
        before, after = self._before(at).facings, self.new[at].facings
        left, right = self._shifts(at)
        side, count = "right" if abs(left) <= abs(right) else "left", length(abs(after - before))
        if after > before:
            moves = [slide, f"add {count} on its {side}"]
        else:
            moves = [f"take {count} away on its {side}" * (after < before), slide]
        change = f"from {length(before)} to {counted(after, 'facing')}"
        if after == before:
            change, moves = counted(after, "facing"), [slide, f"spread it to its full width on its {side}"]
        return f"{change}; {', then '.join(filter(None, moves))}"

    def _blocks(self) -> list[list[int]]:
        """Group the neighbours that only slide, and by the same distance, since they go in one step."""
        blocks: list[list[int]] = []
        for at in sorted(self._staying):
            is_next = (
                bool(blocks) and blocks[-1][-1] == at - 1 and not (self._is_resized(at) or self._is_resized(at - 1))
            )
            if is_next and abs(self._slide(at) - self._slide(blocks[-1][0])) <= self._noise / 10:
                blocks[-1].append(at)
            else:
                blocks.append([at])
        return blocks

    def _adjustment(self, block: list[int]) -> Step | None:
        first, last, shelf = block[0], block[-1], self._shelf.name
        products, distance = tuple(self.new[at].place.product for at in block), self._slide(first)
        slide = f"{distance_on(self._shelf, abs(distance))}{self._unit} to the {'right' if distance > 0 else 'left'}"
        name, position = full_name(self._store, products[0]), self._position(first, last)
        if self._is_resized(first):
            detail = f"{self._resizing(first, f'slide it {slide}' * bool(distance))}, so that it is {position}"
            return Step(shelf, shelf, CHANGE, products, name, detail)
        if len(block) > 1:
            other = full_name(self._store, products[-1])
            name = f"{name} and {other}" if len(block) == 2 else f"the {len(block)} products from {name} to {other}"
        subject = "it is" if len(block) == 1 else "they are"
        return Step(shelf, shelf, SLIDE, products, name, f"{slide}, so that {subject} {position}") if distance else None

    def _position(self, first: int, last: int) -> str:
        numbers = f"no. {first + 1}" + f"–{last + 1}" * (last > first)
        place, names = f"at {self._span(self.new[first], self.new[last])} ({numbers})", self._names
        if names is None:
            return place

        def neighbour(at: int, end: str) -> str:
            if not 0 <= at < len(self.new):
                return f"the {end} end"
            return names[self.new[at].place.product] + " (to come)" * (at not in self._is_there)

        return f"{place}, between {neighbour(first - 1, 'left')} and {neighbour(last + 1, 'right')}"

    def _span(self, first: Stand, last: Stand) -> str:
        start, end = (distance_on(self._shelf, edge) for edge in (first.place.start, last.place.end))
        return f"{start}–{end}{self._unit}"
