"""The plans of a chain's branches, and the figures that are derived from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales.gain import Gain
from apsa_cli.domain.sales.today import whole_if_near
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store


class Failure(NamedTuple):
    """Why a branch has no plan."""

    lines: tuple[str, ...]
    is_infeasible: bool = False


@dataclass(frozen=True, eq=False)
class BranchPlan:
    """`summary` is the branch's summary.json, and `core_cost` the profit that it gives up for the core range."""

    store: Store
    folder: str
    plan: Plan
    summary: Mapping[str, Any]
    core_cost: float
    core_warnings: Sequence[str]

    @cached_property
    def gain(self) -> Gain | None:
        if "gain" not in self.summary:
            return None
        names = ("from_new_products", "at_half_elasticity", "at_double_elasticity", "without_new_products")
        parts = {name: self.summary[f"gain_{name}"] for name in (*names, "low", "high")}
        return Gain(self.summary["gain"], **parts)

    @cached_property
    def facings(self) -> dict[str, float]:
        """Of each product in the plan."""
        spaces = self.plan.spaces().items()
        return {name: whole_if_near(sum(own.values()) / self.store.width_of(name)) for name, own in spaces}

    @cached_property
    def stocked_today(self) -> set[str]:
        return set((self.store.today or Plan()).spaces())

    @cached_property
    def entering(self) -> set[str]:
        return self.facings.keys() - self.stocked_today if self.store.today else set()

    @cached_property
    def leaving(self) -> set[str]:
        return self.stocked_today - self.facings.keys()


class Listing(NamedTuple):
    """The branches that stock a product in their plans, and those where it enters and leaves."""

    name: str
    article: Article | None  # None for one that is on today's shelves, but that no branch lists.
    stocked: list[str]
    enters: list[str]
    leaves: list[str]


@dataclass(frozen=True)
class ChainPlan:
    """`order` has each product's `block_order`, and `order_source` its origin. Both are empty if none is shared."""

    name: str
    settings: Settings
    branches: Mapping[str, BranchPlan | Failure]
    core: Sequence[str]
    order: Mapping[str, float]
    order_source: str

    @cached_property
    def planned(self) -> dict[str, BranchPlan]:
        return {name: own for name, own in self.branches.items() if isinstance(own, BranchPlan)}

    @cached_property
    def failed(self) -> dict[str, Failure]:
        return {name: own for name, own in self.branches.items() if isinstance(own, Failure)}

    @cached_property
    def gains(self) -> list[Gain]:
        """Of the branches that have a layout for today."""
        return [own.gain for own in self.planned.values() if own.gain]

    @cached_property
    def period(self) -> str | None:
        """The period of all the figures, or None if the branches differ in it, so that they cannot be added up."""
        periods = {own.store.demand_period for own in self.planned.values()}
        return periods.pop() if len(periods) == 1 else None

    @property
    def gain_range(self) -> tuple[float, float]:
        """The sums of the ends of the branches' ranges, since the same assumptions hold in all."""
        return sum(own.range[0] for own in self.gains), sum(own.range[1] for own in self.gains)

    @property
    def core_cost(self) -> float:
        return sum(own.core_cost for own in self.planned.values())

    def total(self, field: str) -> float:
        """Return the sum of a field of summary.json over the branches that have it."""
        return sum(own.summary.get(field, 0) for own in self.planned.values())

    @cached_property
    def listings(self) -> list[Listing]:
        """Of every product, by group, and within a group from the most widely stocked."""
        articles = {article.name: article for own in self.planned.values() for article in own.store.articles}
        branches: dict[str, tuple[list[str], ...]] = defaultdict(lambda: ([], [], []))
        for branch, own in self.planned.items():
            for place, products in enumerate((own.facings, own.entering, own.leaving)):
                for product in products:
                    branches[product][place].append(branch)
        found = [Listing(name, articles.get(name), *branches[name]) for name in articles.keys() | branches.keys()]
        return sorted(found, key=lambda one: (one.article.group if one.article else "", -len(one.stocked), one.name))

    @property
    def groups_in_order(self) -> list[str]:
        stocked = (one.article for one in self.listings if one.article and one.stocked and one.name in self.order)
        return list(dict.fromkeys(own.group for own in sorted(stocked, key=lambda a: self.order[a.name]) if own.group))

    @property
    def range_counts(self) -> tuple[int, int]:
        """The number of products that some branch stocks, and the number that all do."""
        counts = [len(one.stocked) for one in self.listings if one.stocked]
        return len(counts), counts.count(len(self.planned))

    @cached_property
    def warnings(self) -> dict[str, list[str]]:
        """The branches that each warning concerns."""
        branches = defaultdict(list)
        for name, own in self.planned.items():
            for warning in (*own.core_warnings, *own.summary["warnings"]):
                branches[warning].append(name)
        return dict(branches)
