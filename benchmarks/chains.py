"""Made-up chains whose true demand is known, written as the exports that a chain would have."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from apsa_cli import Settings, Store
from apsa_cli.domain.sales.today import Today
from benchmarks.fixtures import fixture, with_full_shelves
from benchmarks.noisy_sales import WEEKS, at_rate, units_sold

FIRST_DAY, BAYS, PRODUCTS = date(2026, 3, 2), 2, 100
# The log deviations of a branch's size and of its taste for a product, and the share of the range that it stocks.
SIZE, TASTE, STOCKED = 0.4, 0.35, 0.75


class Chain:
    """All branches have one planogram of the same products, and each stocks its own part of them.

    `rates` has each branch's weekly sales of each product, on one facing at the mean traffic.
    """

    def __init__(self, seed: int, branches: int, units_per_purchase: float = 1.0) -> None:
        self._units_per_purchase = units_per_purchase
        self._generator = generator = np.random.default_rng([seed, 3])
        self.whole = at_rate(fixture(seed, bays=BAYS, articles=PRODUCTS), 1.0)
        self.stores, self.rates = dict[str, Store](), dict[str, dict[str, float]]()
        for number in range(1, branches + 1):
            name, size = f"Branch {number:02}", generator.lognormal(0, SIZE)
            self.rates[name] = {a.name: a.demand * size * generator.lognormal(0, TASTE) for a in self.whole.articles}
            stocked = [own for own in self.whole.articles if generator.random() < STOCKED]
            self.stores[name] = with_full_shelves(
                replace(self.whole, name=f"{seed} {name}", articles=stocked, today=None)
            )

    def truth(self, branch: str, store: Store) -> Store:
        """The branch's store with the true demand, at the exposure that its own demand is for."""
        traffic = sum(s.attractiveness * s.capacity for s in store.shelves) / sum(s.capacity for s in store.shelves)
        exposures, rates = Today(store).exposures, self.rates[branch]
        lifts = {a.name: (exposures[a.name] / (a.width * traffic)) ** Settings.elasticity for a in store.articles}
        return replace(
            store, articles=[replace(a, demand=rates[a.name] * lifts[a.name], weeks=None) for a in store.articles]
        )

    def write_exports(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        header = "SKU,Category,Brand,Price,Cost,Width (mm),Height (mm),Depth (mm),max_facings"
        rows = (
            (a.name, a.group, a.brand, round(a.unit_profit + 2, 2), 2, a.width, a.height, a.depth, a.max_facings)
            for a in self.whole.articles
        )
        _write(folder / "products.csv", header, rows)
        header = "Planogram,Bay,Level,Shelf width (mm),Shelf height (mm),Traffic"
        rows = ((s.planogram, s.bay, s.level, s.capacity, s.height, s.attractiveness) for s in self.whole.shelves)
        _write(folder / "shelves.csv", header, rows)
        _write(folder / "layouts.csv", "Branch,Planogram,Bay,Level,Position,SKU,Facings", self._places())
        _write(folder / "till.csv", "Branch,Date,SKU,Qty", self._sales())

    def _places(self) -> Iterable[tuple[object, ...]]:
        for branch, store in self.stores.items():
            today = Today(store)
            for shelf in store.shelves:
                for position, place in enumerate(today.rows[shelf.name], 1):
                    yield branch, shelf.planogram, shelf.bay, shelf.level, position, place.product, today.facings(place)

    def _sales(self) -> Iterable[tuple[object, ...]]:
        for branch, store in self.stores.items():
            shelved = [own for own in self.truth(branch, store).articles if own.name in store.today.spaces()]
            for day in range(7 * WEEKS):
                units = [units_sold(self._generator, own.demand / 7, self._units_per_purchase) for own in shelved]
                when = FIRST_DAY + timedelta(day)
                yield from ((branch, when, own.name, count) for own, count in zip(shelved, units, strict=True) if count)


def _write(path: Path, header: str, rows: Iterable[tuple[object, ...]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header.split(","), *rows])
