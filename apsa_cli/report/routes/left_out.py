"""Why each product is left out under the routes model.

APSA's trials hold the traffic fixed, which is exact only while every stop stays where it is. A trial that changes a
stop is scored again with its own routes, and only one that still gains, within the limit on the walk, can put the blame
on a rule or on the limit on moves.
"""

from collections.abc import Iterator

from apsa_cli.domain.result import Result
from apsa_cli.domain.routes.baskets import listed_fast_movers
from apsa_cli.domain.routes.scoring import score
from apsa_cli.domain.routes.traffic import EQUAL_LENGTH
from apsa_cli.domain.store import Store
from apsa_cli.report.apsa.left_out import Inquiry, Trial
from apsa_cli.report.routes.sample import walking_work
from apsa_cli.solvers.apsa.problem import ShelfLayout, spaces_in

# All new scores together may take this much `walking_work`. A trial beyond it proves nothing, and blames nothing.
_MOST_WORK, _MOST_SCORES = 200_000_000, 100


class RoutesInquiry(Inquiry):
    def __init__(self, store: Store, walked: Store, result: Result) -> None:
        """`walked` is the store with the plan's own traffic."""
        super().__init__(walked, result)
        self._store, settings = store, result.settings
        routes_matter = settings.list_share > 0 or settings.max_walk is not None
        listed = listed_fast_movers(store) if routes_matter else set()
        self._with_stops = {j for j, own in enumerate(store.products) if own.name in listed}
        self._scores_left = min(_MOST_SCORES, _MOST_WORK // walking_work(store, len(store.floor_plan.front_cells)))

    def _why_not_chosen(self, j: int) -> str:
        if j not in self._with_stops:
            return super()._why_not_chosen(j)
        gainful, obstacles = [], set()
        for trial in super()._gainful_trials(j):
            if (obstacle := self._obstacle(trial)) == "":
                gainful.append(trial)
            elif obstacle and not self._lacks_moves(trial) and not self._broken_rules(trial):
                obstacles.add(obstacle)
        if gainful or not obstacles:
            return self._blame(gainful)
        return f"not chosen, given {' and '.join(sorted(obstacles))}"

    def _gainful_trials(self, j: int) -> Iterator[Trial]:
        return (trial for trial in super()._gainful_trials(j) if self._obstacle(trial) == "")

    def _obstacle(self, trial: Trial) -> str | None:
        """Return what undoes a trial once shoppers walk it. That is empty if nothing does, and None if not known."""
        if self._stops(trial.layout) == self._stops(self._layout[trial.shelf]):
            return ""
        if not self._scores_left:
            return None
        self._scores_left -= 1
        layout = [trial.layout if shelf == trial.shelf else own for shelf, own in enumerate(self._layout)]
        evaluation = score(self._store, self._problem.to_plan(layout), self._result.settings)
        if evaluation.objective <= self._result.objective:
            return "how it would change the shoppers' routes"
        is_too_far = any(violation.constraint == "max_walk" for violation in evaluation.violations)
        return "the limit on the walk" if is_too_far else ""

    def _stops(self, layout: ShelfLayout) -> dict[int, int]:
        """Return the segment of each product at which shoppers stop."""
        return {
            j: min(segment for segment, space in own.items() if space >= max(own.values()) - EQUAL_LENGTH)
            for j, own in spaces_in(layout).items()
            if j in self._with_stops
        }
