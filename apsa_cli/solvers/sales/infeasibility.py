"""Explains why no plan exists, or why the search found none. A cause is a line for the user."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apsa_cli.domain.errors import NoFeasiblePlanError, option, some_names
from apsa_cli.domain.evaluate import evaluate
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.rules import HERE, RULE_WORDS
from apsa_cli.domain.sales.changes import changes_from
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.score import FIRM_CONSTRAINTS
from apsa_cli.domain.sales.stock import ROUNDING
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Rule
from apsa_cli.solvers.components import connected_components
from apsa_cli.solvers.runtime.monitor import Monitor
from apsa_cli.solvers.sales.bound.dual import lagrangian_bound
from apsa_cli.solvers.sales.problem import Layout, Problem
from apsa_cli.solvers.sales.search.annealer import NO_LIMIT, Annealer
from apsa_cli.solvers.sales.search.repair import find_first_plan, minimise_changes
from apsa_cli.solvers.sales.shop import Shop


def evident_causes(problems: Sequence[Problem]) -> list[str]:
    """Return the causes that show without a search, in all parts of a store."""
    first = problems[0]
    causes = [cause for own in problems for cause in _causes_in(own)]
    if not causes and first.has_change_limit:
        missing = sum(own.articles[j].name not in own.places for own in problems for j in set(own.required))
        least = max(sum(own.forced_changes for own in problems) + missing, min(1, len(_repairs(first))))
        if least > (first.settings.max_changes or 0):
            return too_few_changes(first, f"at least {least}")
    return causes


def planogram_causes(shop: Shop) -> Iterator[str]:
    """Yield each group whose cells name two planograms. Stocking it in only one would quietly delist the rest."""
    has_limit = shop.settings.max_changes is not None
    for (block, fixture), named in shop.restrictions.named.items():
        may_stay = shop.blocking_today.planograms.get((block, fixture), {}) if has_limit else {}
        if len(named) > 1 and not named.keys() <= may_stay.keys():
            cells = " and ".join(f'"{product}" names "{planogram}"' for planogram, product in list(named.items())[:3])
            yield (
                f"{block} must stand in one planogram, but {cells}; give its products one planogram, or divide it "
                "into two groups"
            )


def _causes_in(problem: Problem) -> list[str]:
    required = set(problem.required)
    ties = [
        (j, edge.partner)
        for j in problem.required
        for edge in problem.edges[j]
        if edge.ties and edge.partner in required
    ]
    components = connected_components(problem.required, ties)
    causes = [cause for component in components for cause in _component_causes(problem, component)]
    return causes or list(_length_causes(problem))


def _least_length(problem: Problem, j: int) -> float:
    """Return the least length that the product can take. Under a limit on changes it may keep a shorter place."""
    kept = [at.place.length for at in problem.pinned_by_product.get(j, ())]
    return float(min([problem.min_facings[j] * problem.width[j], *kept]))


def _open_shelves(problem: Problem, j: int) -> set[int]:
    pinned = {at.shelf for at in problem.pinned_by_product.get(j, ())}
    return pinned.union(problem.fits[j, problem.kind_of].nonzero()[0].tolist())


def _component_causes(problem: Problem, component: list[int]) -> Iterator[str]:
    """Yield why these required products, which rules tie to one shelf, cannot be stocked."""
    articles = [problem.articles[j] for j in component]
    unfit = [
        a
        for j, a in zip(component, articles, strict=True)
        if a.name in problem.misfits and j not in problem.pinned_by_product
    ]
    for article in unfit:
        who = f'a required product needs "{article.name}", which'
        if problem.part.shop.must_stock(article):
            who = f'{"required " * article.required}product "{article.name}"'
        yield f"{who} fits nowhere: {problem.misfits[article.name]}"
    if unfit or len(component) == 1 or any(len(problem.pinned_by_product.get(j, ())) > 1 for j in component):
        return
    tied = f"required products and rules put {some_names([article.name for article in articles])} on one shelf"
    clashes = [
        (j, edge.partner)
        for j in component
        for edge in problem.edges[j]
        if edge.partner in component and not edge.allowed & HERE
    ]
    shelves = set.intersection(*(_open_shelves(problem, j) for j in component))
    length = sum(_least_length(problem, j) for j in component)
    if clashes:
        yield f"{tied}, but the rule apart separates {some_names([problem.articles[j].name for j in clashes[0]])}"
    elif not shelves:
        yield f"{tied}, but no shelf takes them all"
    elif length > (longest := max(problem.room[s] for s in shelves)):
        yield f"{tied}; they need {length:.10g}{_with_stock(problem)}, the longest shelf for them holds {longest:.10g}"


def _length_causes(problem: Problem) -> Iterator[str]:
    """Yield each set of shelves that is too short for the required products that can stand nowhere else."""
    needs: dict[frozenset[int], list[int]] = {}
    for j in problem.required:
        needs.setdefault(frozenset(_open_shelves(problem, j)), []).append(j)
    lengths = {shelves: sum(_least_length(problem, j) for j in own) for shelves, own in needs.items()}
    short: list[frozenset[int]] = []
    for shelves in sorted(dict.fromkeys([*needs, frozenset[int]().union(*needs)]), key=len):
        within = [own for own in needs if own <= shelves]
        need, room = sum(lengths[own] for own in within), sum(problem.room[s] for s in shelves)
        # Both are sums of many lengths, each with its own rounding.
        if need > room * (1 + 100 * ROUNDING) and not any(smaller <= shelves for smaller in short):
            short.append(shelves)
            products = some_names([problem.articles[j].name for own in within for j in needs[own]], 3)
            has_locks = any(problem.articles[j].locked for own in within for j in needs[own])
            names = some_names([problem.shelves[s].name for s in sorted(shelves)], 3)
            yield (
                f"the required {'or locked ' * has_locks}products {products} need {need:.10g}{_with_stock(problem)}, "
                f"but the shelves that take them ({names}) hold {room:.10g}"
            )


def _with_stock(problem: Problem) -> str:
    figures = {name: getattr(problem.settings, name) for name in ("min_days", "min_cases")}
    asked = [option(name, f"{figure:g}") for name, figure in figures.items() if figure]
    return f" with {' and '.join(asked)}" if asked else ""


def _repairs(problem: Problem) -> list[str]:
    violations = evaluate(problem.store, problem.store.today or Plan(), problem.settings).violations
    return [violation.message for violation in violations if violation.constraint in FIRM_CONSTRAINTS]


def too_few_changes(problem: Problem, needed: str) -> list[str]:
    limit = option("max_changes", str(problem.settings.max_changes))
    return [
        f"{limit} is too low: today's layout needs repairs, which take {needed}",
        *(f"repair: {message}" for message in _repairs(problem)),
    ]


def find_plan_or_raise(failed: Annealer, nearest: Layout, monitor: Monitor) -> None:
    """Search again without one constraint at a time, and raise NoFeasiblePlanError with the one that is in the way.

    A search without the limit on changes may still end within that limit. Then the failed annealer gets its plan.
    """
    problem = failed.problem
    unlimited = replace(problem.settings, max_changes=NO_LIMIT)
    if problem.has_change_limit and (other := _search_again(failed, unlimited, monitor)):
        minimise_changes(other)
        failed.load(other.best())
        if failed.has_plan:
            return
        plan = other.problem.to_plan(other.finish().layout)
        count = len(changes_from(problem.store, problem.today, rows_of(problem.store, plan)))
        if count > (problem.settings.max_changes or 0):
            raise NoFeasiblePlanError("\n".join(too_few_changes(problem, f"{count} in the best way that was found")))
    raise NoFeasiblePlanError("\n".join(_other_causes(failed, nearest, monitor)))


def _other_causes(failed: Annealer, nearest: Layout, monitor: Monitor) -> list[str]:
    """Return that the groups are in the way, or else what the layout with the fewest violations breaks."""
    problem, settings, is_proven = failed.problem, failed.problem.settings, failed.dual.bound == -math.inf
    verdict = "no plan" if is_proven else "the search found no plan that"
    freed = replace(settings, groups="free", max_changes=NO_LIMIT if problem.has_change_limit else None)
    if settings.groups == "together" and _search_again(failed, freed, monitor):
        rules = _rules_among_required(problem)
        high_limit = f" and a high enough {option('max_changes')}" * problem.has_change_limit
        groups = "the groups together" + " and in their block_order" * bool(problem.part.shop.ranks)
        return [
            f"{verdict} keeps {groups}, with all required products{' and their rules' * bool(rules)}; "
            f"there is one with {option('groups', 'free')}{high_limit}",
            *(f'the rule {RULE_WORDS[rule.kind]} binds "{rule.product}" and "{rule.other}"' for rule in rules),
        ]
    violations = evaluate(problem.store, problem.to_plan(nearest), settings).violations
    return [
        f"{verdict} holds all required products{_with_stock(problem)} and keeps their rules",
        *(f"in the nearest layout, {violation.message}" for violation in violations),
    ]


def _rules_among_required(problem: Problem) -> list[Rule]:
    """Return the rules between required products. Those that tie two groups are the likelier cause, and come first."""
    articles, required = problem.store.articles_by_name, {problem.articles[j].name for j in problem.required}
    rules = (rule for rule in problem.settings.active_rules(problem.store) if {rule.product, rule.other} <= required)
    return sorted(rules, key=lambda rule: articles[rule.product].group == articles[rule.other].group)


def _search_again(failed: Annealer, settings: Settings, monitor: Monitor) -> Annealer | None:
    """Return an annealer of the same kind with a first plan under other settings, or None if it finds none.

    The run has failed by now, and its user needs the cause. So this may pass the time limit, but not Ctrl-C.
    """
    relaxed, unhurried = Problem(failed.problem.store, settings), monitor.step(Settings.time_limit)
    dual = lagrangian_bound(relaxed, unhurried)
    if dual.bound == -math.inf:
        return None
    annealer = type(failed)(relaxed, dual, unhurried, failed.parameters)
    return annealer if find_first_plan(annealer, unhurried).has_plan else None
