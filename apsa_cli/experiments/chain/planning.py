"""Plans a chain: first its order of blocks, then each branch, and then again each one that lacks a core product."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store
from apsa_cli.experiments.chain.branches import Branch, read_branch
from apsa_cli.experiments.chain.core import core_range, with_core
from apsa_cli.experiments.chain.order import chain_order, in_order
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
    if settings.max_changes is not None and not any(
        isinstance(own, Branch) and own.store.today for own in branches.values()
    ):
        raise InputError(f"{option('max_changes')}: changes are counted from today's layout, and no branch has one")
    return branches


def plan_chain(
    path: Path,
    read: Mapping[str, Branch | Failure],
    settings: Settings,
    runs: BranchRuns,
    core_size: int,
    keeps_one_order: bool,
) -> ChainPlan:
    branches = [own for own in read.values() if isinstance(own, Branch)]
    core = core_range((own.store for own in branches), core_size)
    order, order_source = chain_order(branches, settings, runs, keeps_one_order)
    outcomes = _plan_branches([in_order(own, order) for own in branches], core, runs, "")
    # The order is ours and not the user's, so it gives way to a branch's own locks and rules.
    if order and (stuck := [own for own in branches if _is_infeasible(outcomes[own.name])]):
        freed = [own._replace(warnings=(*own.warnings, _OWN_ORDER)) for own in stuck]
        outcomes |= _plan_branches(freed, core, runs, ", in its own order")
    in_listed_order = {name: own if isinstance(own, Failure) else outcomes[name] for name, own in read.items()}
    return ChainPlan(store_name(path), settings, in_listed_order, core, order, order_source)


def _is_infeasible(outcome: BranchPlan | Failure) -> bool:
    return isinstance(outcome, Failure) and outcome.is_infeasible


def _plan_branches(
    branches: Sequence[Branch], core: Sequence[str], runs: BranchRuns, purpose: str
) -> dict[str, BranchPlan | Failure]:
    """Plan each branch without the core range. Where that plan lacks some of it, the second plan shows its cost."""
    cored, exceptions = dict[str, Branch](), dict[str, list[str]]()
    for own in branches:
        with held_warnings() as exceptions[own.name]:
            cored[own.name] = own._replace(store=with_core(own.store, core, own.settings)) if core else own

    def has_core(branch: Branch, plan: Plan) -> bool:
        return _required(cored[branch.name].store) <= plan.spaces().keys()

    free = runs.solve(branches, purpose, has_core)
    plans = {name: own for name, own in free.items() if isinstance(own, Solved)}
    lacking = [cored[name] for name, own in plans.items() if not has_core(cored[name], own.plan)]
    final = free | (runs.solve(lacking, f"{purpose}, with the core range") if lacking else {})

    def outcome(branch: Branch, solved: Solved | Failure) -> BranchPlan | Failure:
        if isinstance(solved, Failure):
            cause = f"it has a plan only without the core range, which counts as required; lower {option('core')}"
            return solved._replace(lines=(cause,) * (branch.name in plans and solved.is_infeasible) + solved.lines)
        # A plan with the core is also one without that rule, so a second search that does better shows no cost.
        cost = max(0.0, plans[branch.name].objective - solved.objective)
        return BranchPlan(branch.store, branch.out.name, solved.plan, solved.summary, cost, exceptions[branch.name])

    return {own.name: outcome(own, final[own.name]) for own in branches}


def _required(store: Store) -> set[str]:
    return {article.name for article in store.articles if article.required}
