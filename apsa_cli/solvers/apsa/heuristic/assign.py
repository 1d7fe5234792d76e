"""The first half of the quick subproblem: which products go on which shelf."""

from collections.abc import Collection, Iterable, Mapping

from apsa_cli.solvers.apsa.mip.model import AssignmentModel, Terms, Variable
from apsa_cli.solvers.apsa.problem import Problem


class PouringModel(AssignmentModel):
    """The printed model without y and q: a product's length may be poured into any segments of its shelf.

    Under APSA+ a shelf has a plain copy of capacity c(1 − χ) and a boosted one of capacity cχ, so no ν is needed.
    """

    def __init__(self, problem: Problem, shelves: Iterable[int], candidates: Collection[int]) -> None:
        super().__init__(problem, shelves, candidates)
        self._shelf_profits: dict[int, Terms] = {}
        self._losses: dict[int, Variable] = {}
        for i in self.shelves:
            first_term = len(self.profit)
            fast = [j for j in self.on_shelf[i] if problem.draws_traffic[j]]
            lengths: dict[int, Terms] = {j: [] for j in self.on_shelf[i]}
            if fast:
                chi = self.binary("chi", i)
                self.add("c3_20", [(chi, 1), *((self.x[i, j], -1) for j in fast)], "<=", 0)
                self._add_copy(i, lengths, boosted=True, chi=chi)
                self._add_copy(i, {j: terms for j, terms in lengths.items() if j not in fast}, boosted=False, chi=chi)
            else:
                self._add_copy(i, lengths, boosted=False, chi=None)
            for j, length in lengths.items():
                self.add("c3_4", [*length, (self.x[i, j], -problem.products[j].least_space)], ">=", 0)
                self.add("c3_4", [*length, (self.x[i, j], -self.most(i, j))], "<=", 0)
            self._shelf_profits[i] = self.profit[first_term:]

    def poured_value(self, i: int, values: Mapping[str, float]) -> float:
        return sum(profit * self.unit(s) * values.get(s.name, 0.0) for s, profit in self._shelf_profits[i])

    def charge(self, i: int, products: Collection[int], loss: float) -> None:
        """Take `loss` off the profit whenever shelf i holds just these products: their layout earns that much less."""
        if i not in self._losses:
            self._losses[i] = self.continuous("loss", i, size=loss)
            self.profit.append((self._losses[i], -1))
        differences = [(self.x[i, j], -loss if j in products else loss) for j in self.on_shelf[i]]
        self.add("layout", [(self._losses[i], 1), *differences], ">=", loss * (1 - len(products)))

    def _add_copy(self, i: int, lengths: dict[int, Terms], boosted: bool, chi: Variable | None) -> None:
        for k, capacity in enumerate(self.problem.capacities[i]):
            held: Terms = []
            for j, length in lengths.items():
                s = self.continuous("s", i, boosted, k, j, size=min(capacity, self.problem.products[j].max_space))
                self.profit.append((s, self.problem.products[j].potential * self.problem.weights[i][boosted][k]))
                length.append((s, 1))
                held.append((s, 1))
            if chi is not None:
                held.append((chi, -capacity if boosted else capacity))
            self.add("c3_3", held, "<=", 0 if boosted else capacity)
