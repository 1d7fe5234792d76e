"""The search state as Python handles it: APSA's, with the shoppers' routes and the penalty on their walk."""

import math

import numpy as np

from apsa_cli.domain.routes.scoring import WALK_TOLERANCE
from apsa_cli.domain.store import Store
from apsa_cli.solvers.annealing.penalty import AdaptivePenalty, AugmentedLagrangian
from apsa_cli.solvers.apsa.anneal.annealer import NO_LIMIT, Annealer
from apsa_cli.solvers.apsa.anneal.state import StepParameters
from apsa_cli.solvers.apsa.problem import Layout, Problem
from apsa_cli.solvers.routes.encoding import Lists, floor_data, new_shoppers
from apsa_cli.solvers.routes.network import Network
from apsa_cli.solvers.routes.parameters import PARAMETERS
from apsa_cli.solvers.routes.search import anneal
from apsa_cli.solvers.routes.state import WalkParameters
from apsa_cli.solvers.runtime.monitor import Monitor


class RoutesAnnealer(Annealer):
    """Its best state keeps the limit on the walk, and is worth −∞ until there is one. `problem` gives no traffic."""

    def __init__(self, store: Store, problem: Problem, network: Network, layout: Layout) -> None:
        super().__init__(problem, layout, may_divide=False)
        self._floor = floor_data(store, network, problem.settings.list_share)
        self._random = np.random.default_rng(problem.settings.seed)
        self._lists = Lists(store, self._encoding, network)
        self.trip_count, self._max_walk = self._lists.trip_count, problem.settings.max_walk
        self.is_sampling = self.trip_count > PARAMETERS.sample_size
        self._take_shoppers(PARAMETERS.sample_size if self.is_sampling else None)
        self._walk_cost: AugmentedLagrangian | None = None

    @property
    def has_best(self) -> bool:
        return self.counters.best_value > -math.inf

    @property
    def is_estimating(self) -> bool:
        """Whether the values rest on the traffic of only some of the shoppers."""
        return self.is_sampling or self._shoppers.trips.counted_shoppers < self._shoppers.trips.shoppers

    @property
    def shortest_walk(self) -> float:
        """The shortest mean walk of any state so far."""
        return self._shoppers.traffic.totals.fewest_steps / self._shoppers.trips.shoppers

    def load_kernels(self, monitor: Monitor) -> None:
        """Load the kernel, and value the first state."""
        step, draws = StepParameters(0.0, 0.0, 0.0, 0, 0, 0.0, False), np.zeros(1, np.int32)
        anneal.load(monitor, self._store, self._search, self._shoppers, draws, step, self._walk_parameters(), 0)
        self.revalue()

    def revalue(self) -> None:
        """Walk the current state, and save it if it is the best."""
        self._run(StepParameters(0.0, 0.0, 0.0, 0, self.move_limit, 0.0, False), 0)

    def return_to_best(self) -> None:
        """Make the best state the current one. Its shelves' saved values are from other traffic, unlike its total."""
        best_value = self.counters.best_value
        super().return_to_best()
        self.counters.best_value = best_value

    def walk_everyone(self) -> None:
        """Go on from the best state with all shoppers, in place of a sample. It may then prove to pass the limit."""
        if self.is_sampling:
            if self.has_best:
                self.return_to_best()
            self.is_sampling = False
            self._take_shoppers(None)
            self.revalue()

    def reset_walk_penalty(self) -> None:
        if self._max_walk is not None:
            profit = float(np.abs(self.shelf_values).sum()) or self._problem.typical_profit or 1.0
            first = PARAMETERS.first_penalty * profit / max(self._max_walk, 1.0) ** 2
            rates, highest = (PARAMETERS.penalty_increase, PARAMETERS.penalty_decrease), PARAMETERS.max_penalty_factor
            self._walk_cost = AugmentedLagrangian(AdaptivePenalty(first, *rates, first, highest * first))

    def run_step(self, step: StepParameters, work: int) -> None:
        """Try moves for this much work, and adapt the penalty on the walk."""
        self._search.cache.keys[:] = 0  # Its bounds were for other traffic.
        self._run(step, work)
        if self._walk_cost and self._max_walk is not None:
            walk = self._shoppers.traffic.totals.steps / self._shoppers.trips.shoppers
            self._walk_cost.update(walk - self._max_walk)

    def _run(self, step: StepParameters, work: int) -> None:
        walk, until_work = self._walk_parameters(), self.counters.work + work
        anneal(self._store, self._search, self._shoppers, self._shelf_draws(), step, walk, until_work)

    def _take_shoppers(self, sample_size: int | None) -> None:
        self._shoppers = new_shoppers(self._floor, self._lists.trips(self._random, sample_size))
        self.counters.best_value = -math.inf

    def _walk_parameters(self) -> WalkParameters:
        if self._max_walk is None:
            return WalkParameters(NO_LIMIT, 0.0, 0.0)
        shoppers, cost = self._shoppers.trips.shoppers, self._walk_cost
        step_limit = math.floor((self._max_walk + WALK_TOLERANCE / 2) * shoppers)
        if cost is None:
            return WalkParameters(step_limit, 0.0, 0.0)
        return WalkParameters(step_limit, (self._max_walk - cost.margin) * shoppers, cost.penalty.weight / shoppers**2)
