"""Plans a chain: first its order of blocks, then each branch, and then again each one that lacks a core product."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales.block_order import common_order
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.experiments.chain.branches import Branch, read_branch
from apsa_cli.experiments.chain.core import core_range, with_core
from apsa_cli.experiments.chain.runs import BranchRuns, Solved
from apsa_cli.files.chain_folder import folders_of_branches
from apsa_cli.files.store_sources import store_name
from apsa_cli.report.chain.outcome import BranchPlan, ChainPlan, Failure

_OWN_ORDER = "no plan keeps the chain's order of blocks here, so this branch has an order of its own"


def read_chain(path: Path, out: Path, settings: Settings, encoding: str | None) -> dict[str, Branch | Failure]:
    """Return each branch by its name, or why it cannot be planned. Raise InputError if none can."""
    branches: dict[str, Branch | Failure] = {}
    for name, folder in folders_of_branches(path, encoding).items():
        try:
            branches[name] = read_branch(name, path / folder, out / folder, settings, encoding)
        except InputError as error:
            branches[name] = Failure(error.problems)
        except OSError as error:
            branches[name] = Failure((f"{error.filename}: {error.strerror}",))
    if len(failures := [own for own in branches.values() if isinstance(own, Failure)]) == len(branches):
        raise InputError(*dict.fromkeys(line for failure in failures for line in failure.lines))
    return branches


def plan_chain(
    path: Path, read: Mapping[str, Branch | Failure], runs: BranchRuns, core_size: int, keeps_one_order: bool
) -> ChainPlan:
    branches = [own for own in read.values() if isinstance(own, Branch)]
    core = core_range((own.store for own in branches), core_size)
    order, order_source = _block_order(branches, runs) if keeps_one_order else ({}, "")
    outcomes = _plan_branches([_in_order(own, order) for own in branches], core, runs, "")
    # The order is ours and not the user's, so it gives way to a branch's own locks and rules.
    if order and (stuck := [own for own in branches if _is_infeasible(outcomes[own.name])]):
        freed = [own._replace(warnings=(*own.warnings, _OWN_ORDER)) for own in stuck]
        outcomes |= _plan_branches(freed, core, runs, ", in its own order")
    in_listed_order = {name: own if isinstance(own, Failure) else outcomes[name] for name, own in read.items()}
    return ChainPlan(store_name(path), runs.settings, in_listed_order, core, order_source)


def _is_infeasible(outcome: BranchPlan | Failure) -> bool:
    return isinstance(outcome, Failure) and outcome.is_infeasible


def _block_order(branches: Sequence[Branch], runs: BranchRuns) -> tuple[dict[str, float], str]:
    """Return the `block_order` to give each product, and where it comes from.

    Under a limit on changes the blocks can hardly move, so today's layouts give it. Otherwise it is the order that
    pays best in the branch that earns the most.
    """
    articles = [article for own in branches for article in own.store.articles]
    if runs.settings.groups == "free" or len(branches) < 2 or not any(own.group or own.brand for own in articles):
        return {}, ""
    if any(article.block_order is not None for article in articles):
        return {}, "the products' block_order"
    if runs.settings.max_changes is None:
        largest = max(branches, key=lambda own: sum(article.profit for article in own.store.articles))
        pilot = runs.solve([largest], ", for the order of blocks", lambda *_: False)[largest.name]
        if isinstance(pilot, Solved):
            return common_order([(largest.store, pilot.plan)], articles), f"the best plan found for {largest.name}"
    layouts = [(own.store, own.store.today) for own in branches if own.store.today]
    return common_order(layouts, articles), "today's layouts" if layouts else "the list of products"


def _in_order(branch: Branch, order: Mapping[str, float]) -> Branch:
    if not order:
        return branch
    articles = tuple(replace(own, block_order=order.get(own.name)) for own in branch.store.articles)
    return branch._replace(store=replace(branch.store, articles=articles))


def _plan_branches(
    branches: Sequence[Branch], core: Sequence[str], runs: BranchRuns, purpose: str
) -> dict[str, BranchPlan | Failure]:
    """Plan each branch without the core range. Where that plan lacks some of it, the second plan shows its cost."""
    cored, exceptions = dict[str, Branch](), dict[str, list[str]]()
    for own in branches:
        with held_warnings() as exceptions[own.name]:
            cored[own.name] = own._replace(store=with_core(own.store, core, runs.settings)) if core else own

    def has_core(branch: Branch, plan: Plan) -> bool:
        return _required(cored[branch.name].store) <= plan.spaces().keys()

    free = runs.solve(branches, purpose, has_core)
    plans = {name: own for name, own in free.items() if isinstance(own, Solved)}
    lacking = [cored[name] for name, own in plans.items() if not has_core(cored[name], own.plan)]
    final = free | (runs.solve(lacking, f"{purpose}, with the core range") if lacking else {})

    def outcome(branch: Branch, solved: Solved | Failure) -> BranchPlan | Failure:
        if isinstance(solved, Failure):
            cause = ("it has a plan only without the core range:",) * (branch.name in plans and solved.is_infeasible)
            return solved._replace(lines=cause + solved.lines)
        # A plan with the core is also one without that rule, so a second search that does better shows no cost.
        cost = max(0.0, plans[branch.name].objective - solved.objective)
        return BranchPlan(branch.store, branch.out.name, solved.plan, solved.summary, cost, exceptions[branch.name])

    return {own.name: outcome(own, final[own.name]) for own in branches}


def _required(store: Store) -> set[str]:
    return {article.name for article in store.articles if article.required}
