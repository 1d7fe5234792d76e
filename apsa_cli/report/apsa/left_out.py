"""Why each product is left out. A rule is blamed only where the plan would be better off without it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from apsa_cli.domain.apsa.fit import misfits
from apsa_cli.domain.result import Result
from apsa_cli.domain.rules import RULE_WORDS
from apsa_cli.domain.store import Product, Store
from apsa_cli.solvers.apsa.problem import Problem, ShelfLayout, products_in
from apsa_cli.solvers.apsa.start.infeasibility import least_length
from apsa_cli.solvers.apsa.start.packing import spread

_IndexedRule = tuple[str, int, int]
_MOST_RULES_NAMED, _MOST_TRIALS = 3, 12
_LEAST_GAIN = 1e-6


class LeftOut(NamedTuple):
    product: Product
    reason: str


def left_out(store: Store, result: Result) -> list[LeftOut]:
    """Return the unselected products with their reasons. A planner asks about the highest Φ, so those come first."""
    return Inquiry(store, result).left_out()


class Trial(NamedTuple):
    """A layout of one shelf that earns more with a product that was left out, and the products that make way."""

    product: int
    shelf: int
    layout: ShelfLayout
    leaving: list[int]


class Inquiry:
    """Tries each unselected product on the shelves where it might earn more, and sees what stands in the way."""

    def __init__(self, store: Store, result: Result) -> None:
        self._result = result
        self._problem = problem = Problem(store, result.settings)
        self._unfit, self._usable = misfits(store), set(problem.usable)
        self._layout = problem.to_layout(result.plan)
        self._present = [
            sorted(products_in(pieces), key=lambda j: problem.products[j].potential) for pieces in self._layout
        ]
        self._shelf_of = {j: shelf for shelf, products in enumerate(self._present) for j in products}
        self._rules_of: dict[int, list[_IndexedRule]] = {}
        for rule in problem.rules:
            for j in rule[1:]:
                self._rules_of.setdefault(j, []).append(rule)
        limit = result.settings.max_moves
        self._moves_left = None if limit is None else limit - result.moves
        # What a newcomer must beat on each shelf: nothing where there is room, and else its weakest product.
        self._bars = sorted((self._bar(shelf), shelf) for shelf in range(len(self._layout)))

    def left_out(self) -> list[LeftOut]:
        products = self._problem.store.products
        missing = sorted(set(range(len(products))) - self._shelf_of.keys(), key=lambda j: (-products[j].potential, j))
        return [LeftOut(products[j], self._reason(j)) for j in missing]

    def _reason(self, j: int) -> str:
        item = self._problem.products[j]
        if item.name in self._unfit:
            return f"fits nowhere: {self._unfit[item.name]}"
        if j not in self._usable:
            return f"no plan can stock it, given {self._named(self._contradiction(j))}"
        if item.potential <= 0:
            return "loses money" if item.potential < 0 else "earns nothing"
        return self._why_not_chosen(j)

    def _why_not_chosen(self, j: int) -> str:
        is_free = j not in self._rules_of and self._moves_left is None
        return "not chosen" if is_free else self._blame(self._gainful_trials(j))

    def _lacks_moves(self, trial: Trial) -> bool:
        return self._moves_left is not None and self._moves_left <= len(trial.leaving)

    def _blame(self, trials: Iterable[Trial]) -> str:
        blocking: list[_IndexedRule] = []
        for trial in trials:
            if self._lacks_moves(trial):
                return "not chosen, given the limit on moves"
            if broken := self._broken_rules(trial):
                blocking += broken
            else:
                return "not chosen"  # The search has missed it.
        return f"not chosen, given {self._named(blocking)}" if blocking else "not chosen"

    def _named(self, rules: list[_IndexedRule]) -> str:
        items = self._problem.products
        said = (
            f"{items[one].name} {RULE_WORDS[kind].replace('_', ' ')} {items[other].name}" for kind, one, other in rules
        )
        return " and ".join([f"the rule “{words}”" for words in dict.fromkeys(said)][:_MOST_RULES_NAMED])

    def _contradiction(self, j: int) -> list[_IndexedRule]:
        """Return the rules that tie a product to one that fits nowhere, to one it must avoid, or to too many."""
        problem = self._problem
        tied = problem.with_needs([j])
        ties: dict[int, tuple[int, _IndexedRule]] = {}
        for one in tied:
            for rule in self._rules_of.get(one, ()):
                other = rule[1] + rule[2] - one
                if (rule[0] == "H1" or rule[:2] == ("H2", one)) and other != j:
                    ties.setdefault(other, (one, rule))

        def chain(end: int) -> list[_IndexedRule]:
            rules = []
            while end != j:
                end, rule = ties[end]
                rules.append(rule)
            return rules[::-1]

        if unfit := [other for other in tied if problem.products[other].name in self._unfit]:
            return chain(unfit[0])
        if pair := problem.clash(tied):
            apart = [rule for rule in self._rules_of[pair[0]] if rule[0] == "L" and pair[1] in rule[1:]]
            return apart + chain(pair[0]) + chain(pair[1])
        if elsewhere := [k for k in tied if set(problem.products[k].fixtures).isdisjoint(problem.products[j].fixtures)]:
            return chain(elsewhere[0])
        return [rule for _, rule in ties.values()]

    def _bar(self, shelf: int) -> float:
        problem, present = self._problem, self._present[shelf]
        has_room = (
            sum(piece.space for piece in self._layout[shelf]) < (1 - _LEAST_GAIN) * problem.shelves[shelf].capacity
        )
        return 0.0 if has_room else problem.products[present[0]].potential

    def _gainful_trials(self, j: int) -> Iterator[Trial]:
        """Yield a trial for each shelf that would earn more with the product, rules aside."""
        problem, trials = self._problem, 0
        for bar, shelf in self._bars:
            if trials == _MOST_TRIALS or (bar >= problem.products[j].potential and not problem.draws_traffic[j]):
                return
            if problem.fits(shelf, j):
                trials += 1
                if trial := self._making_way(j, shelf):
                    yield trial

    def _making_way(self, j: int, shelf: int) -> Trial | None:
        problem, present = self._problem, self._present[shelf]
        # Laid out afresh too, or a gain from a better layout alone would pass for the product's.
        to_beat = max(
            problem.shelf_value(shelf, own) for own in (self._layout[shelf], spread(problem, shelf, present) or ())
        )
        movable = [
            k
            for k in present
            if not problem.products[k].required and problem.needed_by.get(k, set()).isdisjoint(present)
        ]
        spare = problem.shelves[shelf].capacity - least_length(problem, [*present, j])
        for count in range(len(movable) + 1):
            leaving = movable[:count]
            layout = spread(problem, shelf, [k for k in present if k not in leaving] + [j]) or ()
            if problem.shelf_value(shelf, layout) > to_beat + _LEAST_GAIN * abs(to_beat):
                return Trial(j, shelf, layout, leaving)
            if spare + least_length(problem, leaving) > problem.products[j].max_space:
                break
        return None

    def _broken_rules(self, trial: Trial) -> list[_IndexedRule]:
        j, shelf, _, leaving = trial

        def is_broken(kind: str, first: int, second: int) -> bool:
            other = first + second - j
            there = None if other in leaving else self._shelf_of.get(other)
            if kind == "L":
                return there == shelf
            if kind == "H3":
                return there not in (None, shelf)
            return there != shelf and (kind == "H1" or first == j)

        return [rule for rule in self._rules_of.get(j, ()) if is_broken(*rule)]
