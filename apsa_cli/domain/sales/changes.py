"""The work from today's layout to a plan, as a shop counts it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.plan import Change, rounded
from apsa_cli.domain.sales.places import Place, Rows, places_by_product
from apsa_cli.domain.sales.today import Today, whole_if_near
from apsa_cli.domain.store import Store

_ORDER = ("leaves", "moves", "enters", "gathered", "resized", "reordered")
# A place's position among those of its shelf today, and its product.
_Ranked = list[tuple[int, str]]


def is_as_today(old: list[Place], new: list[Place]) -> bool:
    """Return whether a product has the same length on the same shelves, in no more pieces."""
    had, has = _lengths(old), _lengths(new)
    return (
        had.keys() == has.keys()
        and not any(exceeds(had[shelf], has[shelf]) or exceeds(has[shelf], had[shelf]) for shelf in had)
        and (len(new) < 2 or Counter(place.shelf for place in new) <= Counter(place.shelf for place in old))
    )


def changes_from(store: Store, today: Today, rows: Rows) -> tuple[Change, ...]:
    """Return a change for each product that has one, with the changes of shelf first."""
    planned = places_by_product(rows)
    staying = {name for name, new in planned.items() if is_as_today(today.places.get(name, []), new)}
    locked = {article.name for article in store.articles if article.locked}
    lifted = _fewest_lifted([_ranked(today.whole_rows[shelf], row, staying) for shelf, row in rows.items()], locked)
    changes = []
    for name in today.places | planned:
        if name in staying and name not in lifted:
            continue
        old, new = today.places.get(name, []), planned.get(name, [])
        had, has = _lengths(old), _lengths(new)
        if name in lifted:
            kind = "reordered"
        elif not has.keys() <= had.keys() or not has:
            kind = "enters" if not had else "moves" if has else "leaves"
        else:
            kind = "gathered" if len(new) < len(old) else "resized"
        before, after = (rounded(length, length, 6) for length in (sum(had.values()), sum(has.values())))
        facings = (today.facings(*old) if old else 0, whole_if_near(sum(has.values()) / store.width_of(name)))
        changes.append(Change(name, kind, ", ".join(had), ", ".join(has), before, after, *facings))
    return tuple(sorted(changes, key=lambda change: _ORDER.index(change.kind)))


def _lengths(places: list[Place]) -> dict[str, float]:
    lengths: dict[str, float] = defaultdict(float)
    for place in places:
        lengths[place.shelf] += place.length
    return lengths


def _ranked(old: list[Place], new: list[Place], staying: Collection[str]) -> _Ranked:
    """Return today's rank of each place that stays. Two places may have slid together, so lengths are matched."""
    waiting = defaultdict(list)
    for rank, place in enumerate(old):
        waiting[place.product].append((rank, place.length))
    ranked = []
    for place in new:
        left, own = place.length, waiting[place.product]
        while place.product in staying and own and left > own[0][1] / 2:
            rank, length = own.pop(0)
            ranked.append((rank, place.product))
            left -= length
    return ranked


def _fewest_lifted(shelves: list[_Ranked], locked: Collection[str]) -> set[str]:
    """Return the fewest products that must be lifted so that the others keep their order.

    A product with several places is lifted from all or from none, so it stays unless lifting it saves a change.
    """
    counts = Counter(name for ranked in shelves for _, name in ranked)
    scattered = {name for name, count in counts.items() if count > 1}
    disordered = [ranked for ranked in shelves if ranked != sorted(ranked)]

    def lifted(own: list[_Ranked], gone: set[str]) -> set[str]:
        rests = ([at for at in ranked if at[1] not in gone] for ranked in own)
        return gone.union(*(_out_of_order(rest, scattered, locked) for rest in rests))

    gone: set[str] = set()
    for name in sorted(scattered):
        own = [ranked for ranked in disordered if any(other == name for _, other in ranked)]
        if own and len(lifted(own, gone | {name})) < len(lifted(own, gone)):
            gone.add(name)
    return lifted(disordered, gone)


def _out_of_order(ranked: _Ranked, heavy: Collection[str], locked: Collection[str]) -> set[str]:
    """Return the products outside the heaviest increasing subsequence. At a tie the locked ones stay."""
    weights = [(len(ranked) if name in heavy else 1) * (len(ranked) + 1) + (name in locked) for _, name in ranked]
    kept = set(heaviest_rising([rank for rank, _ in ranked], weights))
    return {name for at, (_, name) in enumerate(ranked) if at not in kept}


def heaviest_rising(ranks: Sequence[int], weights: Sequence[int]) -> list[int]:
    """Return the positions of the strictly increasing subsequence of `ranks` that has the greatest weight."""
    best: list[tuple[int, int]] = []  # The weight of the best one that ends here, and the position before.
    for at, rank in enumerate(ranks):
        weight, before = max(((best[k][0], k) for k in range(at) if ranks[k] < rank), default=(0, -1))
        best.append((weight + weights[at], before))
    kept, at = [], max(range(len(best)), key=lambda k: best[k][0], default=-1)
    while at >= 0:
        kept.append(at)
        at = best[at][1]
    return kept[::-1]
