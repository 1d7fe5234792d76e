"""The planner's own rules for one product: where it may stand, and whether it is locked."""

from collections import defaultdict
from collections.abc import Iterator

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import some_names
from apsa_cli.domain.evaluation import Violation
from apsa_cli.domain.sales.blocks import Block, blocks_of
from apsa_cli.domain.sales.changes import is_as_today
from apsa_cli.domain.sales.places import Place
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Shelf, Store


class Restrictions:
    """`named` has the planograms that the cells of a group's products name, by block and fixture.

    Each of those planograms comes with the first product that names it.
    """

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self.named: dict[tuple[Block, str], dict[str, str]] = defaultdict(dict)
        fixtures = {name: {shelf.fixture for shelf in own.shelves} for name, own in store.planograms.items()}
        for article in (own for own in store.articles if own.group and settings.groups != "free"):
            for fixture in sorted(fixtures.get(article.planogram, set()).intersection(article.fixtures)):
                self.named[blocks_of(article)[0], fixture].setdefault(article.planogram, article.name)

    def planograms_for(self, article: Article, fixture: str) -> list[str]:
        """Return the planograms that the product's own cell names, or else its group's. Without any, all are open."""
        if article.planogram or not self.named:
            return [article.planogram] * bool(article.planogram and self._store.planograms)
        return list(self.named.get((blocks_of(article)[0], fixture), ()))

    def fault(self, article: Article, shelf: Shelf) -> tuple[str, str] | None:
        """Return the constraint that keeps the product off this shelf with what it asks, or None."""
        if article.on_shelf and article.on_shelf != shelf.name:
            return "on_shelf", f'its on_shelf is "{article.on_shelf}"'
        if not shelf.planogram:
            return None
        if article.min_level is not None and (shelf.level or 0) < article.min_level:
            return "level", f"its min_level is {article.min_level}"
        if article.max_level is not None and (shelf.level or 0) > article.max_level:
            return "level", f"its max_level is {article.max_level}"
        if (planograms := self.planograms_for(article, shelf.fixture)) and shelf.planogram not in planograms:
            return "planogram", f"its {'' if article.planogram else 'group’s '}planogram is {some_names(planograms)}"
        return None

    def violations(self, today: Today, places: dict[str, list[Place]]) -> Iterator[Violation]:
        for article in self._store.articles:
            own = places.get(article.name, [])
            for shelf in dict.fromkeys(place.shelf for place in own):
                if fault := self.fault(article, self._store.shelves_by_name[shelf]):
                    yield Violation(fault[0], f'"{article.name}" is on shelf "{shelf}", but {fault[1]}')
            if article.locked and not _keeps_its_lock(today, old := today.places.get(article.name, []), own):
                said = f'"{article.name}" is locked {whereabouts(today, old)}, but is {whereabouts(today, own)}'
                yield Violation("locked", said)


def _keeps_its_lock(today: Today, old: list[Place], new: list[Place]) -> bool:
    """On a shelf that is overfull today, a lock holds both at the scaled length and at the stated facings."""
    stated = [[(place.shelf, today.facings(place)) for place in places] for places in (old, new)]
    return is_as_today(old, new) or stated[0] == stated[1]


def whereabouts(today: Today, places: list[Place]) -> str:
    """Describe a product's places, as `on shelf "A" with 2 facings`."""
    if not places:
        return "off the shelves"
    shelves, facings = some_names(list(dict.fromkeys(place.shelf for place in places))), today.facings(*places)
    return f"on shelf {shelves} with {facings:.8g} facing{'s' * (facings != 1)}"
