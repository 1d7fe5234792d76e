"""What a plan leaves out and why, and how its space and profit divide over the groups."""

from collections import defaultdict
from typing import NamedTuple

from apsa_cli.domain.fit import misfits
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import RULE_WORDS, Product, Store
from apsa_cli.solvers.problem import Problem


class LeftOut(NamedTuple):
    product: Product
    reason: str


class GroupShare(NamedTuple):
    """Shares in percent, of the space in use and of the profit."""

    group: str
    selected: int
    products: int
    space: float
    profit: float


def left_out(store: Store, result: Result) -> list[LeftOut]:
    """The highest Φ first, since those are the ones that a planner will ask about."""
    unfit = misfits(store)
    usable = {store.products[index].name for index in Problem(store, result.settings).usable}
    rules: dict[str, list[str]] = defaultdict(list)
    for rule in result.settings.active_rules(store):
        said = f"{rule.product} {RULE_WORDS[rule.kind].replace('_', ' ')} {rule.other}"
        for name in (rule.product,) if rule.kind == "H2" else (rule.product, rule.other):
            rules[name].append(said)

    def reason(product: Product) -> str:
        if product.name in unfit:
            return f"fits nowhere: {unfit[product.name]}"
        limits = [f"the rule “{said}”" for said in rules[product.name][:3]]
        if product.name not in usable:
            return f"no plan can stock it, given {' and '.join(limits)}"
        if product.potential <= 0:
            return "loses money" if product.potential < 0 else "earns nothing"
        if result.settings.max_moves is not None:
            limits.append("the limit on moves")
        return "not chosen" + (f", given {' and '.join(limits)}" if limits else "")

    missing = (product for product in store.products if product.name not in result.evaluation.product_profits)
    return [LeftOut(product, reason(product)) for product in sorted(missing, key=lambda product: -product.potential)]


def group_names(store: Store) -> dict[str, str]:
    """Each product's group. A store without groups is divided into fast-movers and the rest."""
    if any(product.group for product in store.products):
        return {product.name: product.group or "(no group)" for product in store.products}
    return {product.name: "Fast-movers" if product.fast_mover else "Other products" for product in store.products}


def group_shares(store: Store, result: Result) -> list[GroupShare]:
    members: dict[str, list[str]] = defaultdict(list)
    for name, group in group_names(store).items():
        members[group].append(name)
    spaces = {name: sum(by_shelf.values()) for name, by_shelf in result.plan.spaces().items()}
    profits = result.evaluation.product_profits
    all_space, all_profit = sum(spaces.values()) or 1, abs(result.objective) or 1
    shares = (
        GroupShare(
            group,
            sum(name in spaces for name in names),
            len(names),
            100 * sum(spaces.get(name, 0) for name in names) / all_space,
            100 * sum(profits.get(name, 0) for name in names) / all_profit,
        )
        for group, names in members.items()
    )
    return sorted(shares, key=lambda share: -share.profit)
