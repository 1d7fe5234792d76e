"""The pages of a store that is only a list of shelves: one for each shelf, with its work list."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from apsa_cli.domain.store import DEFAULT_FIXTURE, Shelf, Store
from apsa_cli.report.sales.pictures import Picture, Pictures
from apsa_cli.report.sales.work import Step

# In pixels: what one line of text takes, and the least and the most that the longest shelf may then take on a phone.
_LINE, _SHORTEST_PICTURE, _LONGEST_PICTURE = 26, 160, 4_000


class ShelfPage(NamedTuple):
    """Steps come with their numbers. Those in `fetched` take a product off this shelf during an earlier one's turn."""

    shelf: Shelf
    today: Picture
    plan: Picture
    steps: list[tuple[int, Step]]
    fetched: list[tuple[int, Step]]

    @property
    def length_needed(self) -> float | None:
        return self.plan.length_needed(self.shelf)


def shelf_page_values(store: Store, pictures: Mapping[str, Pictures], steps: Sequence[Step]) -> dict[str, object]:
    """Return what the template shelves.html needs."""
    pages = {shelf.name: ShelfPage(shelf, *pictures[shelf.name], [], []) for shelf in store.shelves}
    for number, step in enumerate(steps, 1):
        pages[step.page].steps.append((number, step))
        if step.shelf != step.page:
            pages[step.shelf].fetched.append((number, step))
    longest = max(shelf.capacity for shelf in store.shelves)
    lengths = sorted(stand.place.length for page in pages.values() for stand in page.plan.stands)
    narrow = lengths[len(lengths) // 20] if lengths else longest
    return {
        "pages": list(pages.values()),
        "longest": longest,
        "picture_pixels": round(min(max(_LINE * longest / narrow, _SHORTEST_PICTURE), _LONGEST_PICTURE)),
        "edges": {s.name: list(accumulate((part.capacity for part in s.segments), initial=0)) for s in store.shelves},
        "has_fixtures": any(shelf.fixture != DEFAULT_FIXTURE for shelf in store.shelves),
    }
