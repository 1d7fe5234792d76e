"""A pack's colour by brand, profit, days of supply and change, and the legend of each."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import cycle, pairwise
from statistics import median
from typing import NamedTuple

from apsa_cli.domain.plan import Change
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.colours import distinct_colours

# All carry black text. The ramps run from light to dark or from orange to blue, which colour-blind readers can tell.
_PROFIT_COLOURS = ("#f3f9ec", "#d3ecc0", "#a5d89b", "#6cbe7c", "#3a9f68")
_DAYS_COLOURS = ("#e9694f", "#f9a870", "#fde4a5", "#e0eff6", "#a6cee6", "#6ba3d2")
# Five neighbours among these divide the days of supply into classes.
_DAYS_LIMITS = (2, 4, 7, 14, 28, 60, 120, 240)
_CHANGES = {
    "enters": ("new", "#44bb99"),
    "leaves": ("delisted", "#ee7755"),
    "moves": ("to another shelf", "#77aadd"),
    "more": ("more facings", "#cde37a"),
    "fewer": ("fewer facings", "#ffd27f"),
    "reordered": ("another position", "#c5a3ea"),
    "": ("no change", "#eef0f3"),
}
_PLAIN, _UNKNOWN, _LOSS = "#f7f4ec", "#ffffff", "#ee8866"
# By the key that a page uses for it: the name of each way to colour the packs.
MODES = {"brand": "Brand", "profit": "Profit", "days": "Days of supply", "change": "Change"}
# The CSS class and the colour of each class of packs. The colour by brand is written on each pack instead.
CLASS_COLOURS = {
    "profit": {"pl": _LOSS, **{f"p{at}": colour for at, colour in enumerate(_PROFIT_COLOURS)}, "pu": _UNKNOWN},
    "days": {**{f"d{at}": colour for at, colour in enumerate(_DAYS_COLOURS)}, "du": _UNKNOWN},
    "change": {f"c-{kind}": colour for kind, (_, colour) in _CHANGES.items()},
}


class Swatch(NamedTuple):
    name: str
    colour: str


class Shading:
    """The colours of one planogram, which are the same today and in the plan.

    `products` has those that are drawn, `profits` what they earn and `days` their days of supply. Brands take their
    colours in alphabetical order, so that two plans for the same brands look alike.
    """

    def __init__(self, store: Store, products: Iterable[str], profits: Iterable[float], days: Iterable[float]) -> None:
        self._store, self._used = store, set[str]()
        brands = set(map(self._brand_of, products))
        self._brands = dict(zip(sorted(brands - {""}, key=_alphabetical), cycle(distinct_colours())))
        self._has_plain, self._days_limits = "" in brands, _days_limits(list(days))
        earning, count = sorted(profit for profit in profits if profit >= 0), len(_PROFIT_COLOURS)
        quantiles = (earning[at * len(earning) // count] for at in range(1, count) if earning)
        self._profit_limits = sorted({float(f"{profit:.2g}") for profit in quantiles} - {0})

    def colour(self, product: str) -> str:
        return self._brands.get(self._brand_of(product), _PLAIN)

    def classes(self, profit: float | None, days: float | None, change: Change | None) -> str:
        """Return a pack's CSS classes, and note them for the legend."""
        own = (
            "pu" if profit is None else "pl" if profit < 0 else f"p{bisect_right(self._profit_limits, profit)}",
            "du" if days is None else f"d{bisect_right(self._days_limits, days * (1 + 1e-9))}",
            f"c-{_kind_of(change)}",
        )
        self._used.update(own)
        return " ".join(own)

    def legends(self) -> dict[str, list[Swatch]]:
        """Return each mode's legend, which has the classes of the packs that have been drawn."""
        brands = [Swatch(name, colour) for name, colour in self._brands.items()]
        names = {"pl": "a loss", "pu": "no longer listed", "du": "no sales, or stock not known"}
        names |= _ranges("p", self._profit_limits) | _ranges("d", self._days_limits)
        names |= {f"c-{kind}": name for kind, (name, _) in _CHANGES.items()}
        return {"brand": brands + [Swatch("no brand or group", _PLAIN)] * self._has_plain} | {
            mode: [Swatch(names[own], colour) for own, colour in colours.items() if own in self._used]
            for mode, colours in CLASS_COLOURS.items()
        }

    def _brand_of(self, product: str) -> str:
        """Return the product's brand, or else its group."""
        article = self._store.articles_by_name.get(product)
        return (article.brand or article.group) if article else ""


def describe_kind(change: Change | None) -> str:
    return _CHANGES[_kind_of(change)][0]


def _kind_of(change: Change | None) -> str:
    if change is None or change.kind in _CHANGES:
        return change.kind if change else ""
    before, after = change.facings_before or 0, change.facings_after or 0
    return "more" if after > before else "fewer" if after < before else "reordered"


def _alphabetical(name: str) -> tuple[str, str]:
    """Return a key that sorts names whatever their case, and codes by their value: 35 before 128."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _days_limits(days: list[float]) -> tuple[int, ...]:
    """Return limits around the median, so that a fixture of slow sellers is not all of one colour."""
    count = len(_DAYS_COLOURS) - 1
    first = bisect_right(_DAYS_LIMITS, median(days or [0])) - (count + 1) // 2
    return _DAYS_LIMITS[min(max(first, 0), len(_DAYS_LIMITS) - count) :][:count]


def _ranges(prefix: str, limits: Iterable[float]) -> dict[str, str]:
    """Name the classes that these limits divide, as `under 2`, `2 to 4` and `4 or more`."""
    texts = [f"{limit:,.0f}" if limit >= 10 else f"{limit:g}" for limit in limits]
    between = (f"{low} to {high}" for low, high in pairwise(texts))
    names = [f"under {texts[0]}", *between, f"{texts[-1]} or more"] if texts else ["0 or more"]
    return {f"{prefix}{at}": name for at, name in enumerate(names)}
