"""A plan: how much of which segment each product takes."""

import math
from dataclasses import dataclass, field

# Lengths are kept to this many decimals: far inside the tolerance of evaluate(), and free of float noise.
_LENGTH_DECIMALS = 9
_CHANGE_ORDER = ("leaves", "moves", "enters", "gathered", "resized")


def rounded(length: float, whole: float, decimals: int = _LENGTH_DECIMALS) -> float:
    """Round a part of the length `whole`. In a unit so large that the whole is below 1, it keeps more decimals."""
    return round(length, decimals - min(0, math.floor(math.log10(whole or 1))))


@dataclass(frozen=True)
class Placement:
    """A product's length in one segment, which is s_kj in the thesis.

    Segments count from 1. `start` is the distance from the shelf's left end, where it is known.

    Under the sales model, the first piece of a product's place carries that place's `facings`. `space` decides.
    """

    shelf: str
    segment: int
    product: str
    space: float
    start: float | None = None
    facings: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Plan:
    placements: tuple[Placement, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "placements", tuple(self.placements))

    def shelf_of(self) -> dict[str, str]:
        """Return the shelf of each selected product. One that stands on several belongs where it has most space."""
        return {product: max(spaces, key=spaces.__getitem__) for product, spaces in self.spaces().items()}

    def spaces(self) -> dict[str, dict[str, float]]:
        """Return each selected product's space on each shelf that it stands on."""
        spaces: dict[str, dict[str, float]] = {}
        for placement in self.placements:
            if placement.space > 0:
                by_shelf = spaces.setdefault(placement.product, {})
                by_shelf[placement.shelf] = by_shelf.get(placement.shelf, 0.0) + placement.space
        return spaces


@dataclass(frozen=True)
class Change:
    """What happens to one product between two plans: it `enters`, `leaves`, `moves`, or is `resized` in place.

    One that stood on several shelves and keeps only its main one is `gathered`. The sales model also counts
    one that is `reordered`: lifted, so that the others on its shelf keep their order. The routes model counts a
    fast-mover that is `shifted` along its shelf, so that shoppers stop for it at another segment.
    """

    product: str
    kind: str
    from_shelf: str
    to_shelf: str
    space_before: float
    space_after: float
    facings_before: float | None = None
    facings_after: float | None = None

    @property
    def is_move(self) -> bool:
        """Whether it counts toward `max_moves`."""
        return self.kind in ("enters", "leaves", "moves")


def changes_between(before: Plan, after: Plan) -> tuple[Change, ...]:
    """Return what differs under APSA, with the changes of shelf first."""
    old, new, old_shelf, new_shelf = before.spaces(), after.spaces(), before.shelf_of(), after.shelf_of()
    changes = []
    for product in old | new:
        origin, target = old_shelf.get(product, ""), new_shelf.get(product, "")
        lengths = [sum(spaces.get(product, {}).values()) for spaces in (old, new)]
        had, has = (rounded(length, max(lengths), decimals=6) for length in lengths)
        if origin != target:
            kind = "enters" if not origin else "leaves" if not target else "moves"
        elif len(old[product]) > len(new[product]):
            kind = "gathered"
        elif had != has:
            kind = "resized"
        else:
            continue
        changes.append(Change(product, kind, ", ".join(old.get(product, ())), target, had, has))
    return tuple(sorted(changes, key=lambda change: _CHANGE_ORDER.index(change.kind)))
