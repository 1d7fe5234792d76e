"""How long each stocked product's shelf stock lasts, and how much of its demand finds the shelf empty."""

from collections.abc import Iterable
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.sales.demand import Demand
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.pictures import Picture, Stand
from apsa_cli.report.sales.words import shelf_with_address


class Supply(NamedTuple):
    """`days` is None where the stock is not known, and `lost` where the product cannot run out.

    A product `is_refilled_sooner` than its interval says if today's stock cannot last that long. `lost` allows for it.
    """

    article: Article
    shelf: str
    facings: float
    days: float | None
    lost: float | None
    is_refilled_sooner: bool

    @property
    def sales_per_facing(self) -> float:
        return self.article.demand / self.facings


def supplies(store: Store, demand: Demand, pictures: Iterable[Picture]) -> dict[str, Supply]:
    """Return the supply of each product that stands in these pictures and has sales."""
    stands: dict[str, list[Stand]] = {}
    for stand in (stand for picture in pictures for stand in picture.stands):
        stands.setdefault(stand.place.product, []).append(stand)
    found = {}
    for name, own in stands.items():
        article, facings = store.articles_by_name.get(name), sum(stand.facings for stand in own)
        if article and article.demand and facings:
            known = [stand.days for stand in own if stand.days is not None]
            days = sum(known) if len(known) == len(own) else None
            refill, shelf = demand.refills.get(name), shelf_with_address(store.shelves_by_name[own[0].place.shelf])
            lost = 1 - demand.fill_rate(article, [stand.place for stand in own]) if refill else None
            found[name] = Supply(article, shelf, facings, days, lost, bool(refill and refill.is_cut))
    return found
