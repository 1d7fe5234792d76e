"""Steers the annealer: to a first feasible plan, and then to the best."""

from apsa_cli.solvers.monitor import Monitor
from apsa_cli.solvers.pace import Pace
from apsa_cli.solvers.sales.bound.rents import Rents
from apsa_cli.solvers.sales.problem import Layout, Problem
from apsa_cli.solvers.sales.search.annealer import Annealer, Snapshot
from apsa_cli.solvers.sales.search.arrays import NOW, Climate
from apsa_cli.solvers.sales.search.schedule import Stage, stages, stages_near_today, work_budget

_NO_LIMIT = 2**40
_LONGEST_STEP = 10_000_000
# A fault costs this many products at first. The penalty doubles for as long as the layout stays faulty.
_PENALTY, _MOST_PENALTY = 4.0, 1e30
# With a limit on changes, each has a price that is steered until the search just keeps the limit.
_PRICE_STEP, _PRICE_STEPS, _LEAST_PRICE = 1.06, 4, 1e-7
_PRICE_HEAT = Stage(1, 0.3, 0.02, 0)
# Without a limit, a search near today's layout gets this share of the work. Its plan is taken unless one from scratch
# is better by this share, since it is less work to carry out.
_NEAR_TODAY_SHARE, _WORTH_THE_WORK = 0.15, 2e-4
# A round of repairs takes this much work for each product, and each later round more.
_REPAIR_WORK, _REPAIR_ROUNDS, _REPAIR_STEPS = 40_000, 10, 50
_REPAIR_HEAT = Stage(1, 0.3, 0.005, 0.1)


class Cooling:
    def __init__(self, problem: Problem, rents: Rents, monitor: Monitor) -> None:
        self._problem, self._monitor, self._annealer = problem, monitor, Annealer(problem, rents)
        self._tally, self._piece = self._annealer.tally, problem.piece
        limit = problem.settings.max_changes
        self._limit = _NO_LIMIT if limit is None else min(limit, _NO_LIMIT)
        self._penalty, self._least_price = _PENALTY * self._piece, _LEAST_PRICE * self._piece
        self._price = min(max(rents.price_of_a_change / 2, self._least_price), self._piece)
        self._least_faulty: tuple[float, Snapshot] | None = None
        self._annealer.load_kernel(monitor, self._still())

    @property
    def moves_tried(self) -> int:
        return int(self._tally["tried"])

    def find_a_plan(self) -> bool:
        """Nothing can be handed back without one, so this does not look at the clock."""
        annealer, problem = self._annealer, self._problem
        start = annealer.start_from_today if problem.has_limit else annealer.start_afresh
        start(self._still())
        for number in range(_REPAIR_ROUNDS):
            if annealer.has_plan:
                break
            if number % 2:
                annealer.start_from_today(self._still()) if problem.has_limit else annealer.start_afresh(
                    self._still(), only_required=True
                )
            self._repair(number)
        return annealer.has_plan

    def least_faulty(self) -> Layout:
        """After `find_a_plan` has failed."""
        assert self._least_faulty
        self._annealer.load(self._least_faulty[1], self._still())
        return self._annealer.layout()

    def first_layout(self) -> Layout:
        self._annealer.load(self._annealer.snapshot(), self._still())
        return self._annealer.layout()

    def improve(self) -> tuple[Layout, float, str]:
        """The best layout, its value, and why the search stopped."""
        annealer, problem = self._annealer, self._problem
        self._monitor.record("start", float(self._tally["best_value"]))
        pace = Pace(self._monitor, work_budget(problem), lambda: int(self._tally["work"]), _LONGEST_STEP)
        has_choice = bool(problem.today.places) and not problem.has_limit
        near_today = self._stay_near_today(pace) if has_choice else None
        for stage in stages(problem, 1 - _NEAR_TODAY_SHARE * has_choice):
            if stage.from_best or not annealer.is_feasible:
                annealer.load(annealer.snapshot(), self._still(stage.is_fine))
            self._cool(stage, pace, is_homesick=False)
        layout, value = self._finished(annealer.snapshot())
        if near_today and near_today[1] >= value - _WORTH_THE_WORK * abs(value) and not self._must_keep(near_today[1]):
            layout, value = near_today
        return layout, value, pace.stop_reason()

    def _must_keep(self, value: float) -> bool:
        """A run that has stopped at its target gap must not hand back a plan outside it."""
        return self._monitor.stop_reason() in ("gap", "optimal") and not self._monitor.is_close_enough(value)

    def _stay_near_today(self, pace: Pace) -> tuple[Layout, float] | None:
        annealer, fresh = self._annealer, self._annealer.snapshot()
        annealer.forget_best()
        least_price, self._least_price = self._least_price, _WORTH_THE_WORK * self._piece
        annealer.start_from_today(self._still())
        for stage in stages_near_today(_NEAR_TODAY_SHARE):
            self._cool(stage, pace, is_homesick=True)
        found = self._finished(annealer.snapshot()) if annealer.has_plan else None
        self._least_price = least_price
        annealer.forget_best()
        annealer.load(fresh, self._still())
        return found

    def _finished(self, snapshot: Snapshot) -> tuple[Layout, float]:
        climate = self._still(is_fine=True)._replace(penalty=_MOST_PENALTY * self._piece)
        self._annealer.load(snapshot, climate)
        self._annealer.finish(climate)
        return self._annealer.layout(), float(self._tally["value"])

    def _still(self, is_fine: bool = False) -> Climate:
        return Climate(0.0, 1.0, self._penalty, 0.0, self._least_price, self._limit, self._limit, 0.0, is_fine)

    def _cool(self, stage: Stage, pace: Pace, is_homesick: bool) -> None:
        steers = self._problem.has_limit and not stage.from_best
        self._penalty = _PENALTY * self._piece
        for progress, work in pace.steps(stage.share):
            for _ in range(_PRICE_STEPS):
                heat = stage.heat(progress) * self._piece
                climate = self._still(stage.is_fine)._replace(heat=heat, regroup_share=self._regroup_share(stage))
                if steers:
                    self._price *= _PRICE_STEP ** (1 if self._tally["changes"] > self._limit else -1)
                    self._price = min(max(self._price, self._least_price), _MOST_PENALTY * self._piece)
                    heat += min(self._price, self._piece) * _PRICE_HEAT.heat(progress)
                    ceiling = self._limit + 3 + self._limit // 10
                    climate = climate._replace(heat=heat, price=self._price, ceiling=ceiling)
                elif is_homesick or self._problem.has_limit:
                    climate = climate._replace(price=max(self._least_price, heat * is_homesick))
                self._annealer.search(climate, -(-work // _PRICE_STEPS))
                is_faulty = not self._annealer.is_feasible or self._tally["changes"] > climate.ceiling
                self._penalty = (
                    min(2 * self._penalty, _MOST_PENALTY * self._piece)
                    if is_faulty
                    else max(self._penalty / 1.2, _PENALTY * self._piece)
                )
            self._monitor.record("annealing", float(self._tally["best_value"]))

    def _regroup_share(self, stage: Stage) -> float:
        return stage.regroup_share * self._annealer.has_groups

    def _repair(self, number: int) -> None:
        """The first round keeps an eye on the profit. The later ones care for nothing but the faults."""
        annealer, penalty = self._annealer, 10 * _PENALTY * self._piece
        work = _REPAIR_WORK * (len(self._problem.articles) + 20) * (1 + number) // _REPAIR_STEPS
        for step in range(_REPAIR_STEPS):
            heat = penalty * _REPAIR_HEAT.heat(step / (_REPAIR_STEPS - 1)) if number else 0.02 * self._piece
            price = 0.1 * penalty * self._problem.has_limit
            climate = self._still()._replace(heat=heat, weight=float(not number), penalty=penalty, price=price)
            annealer.search(climate._replace(regroup_share=self._regroup_share(_REPAIR_HEAT)), work)
            if annealer.has_plan:
                return
        faults = self._tally["faults"] + self._tally["overfull"] + max(0, self._tally["changes"] - self._limit) / 2
        if self._least_faulty is None or faults < self._least_faulty[0]:
            self._least_faulty = faults, annealer.snapshot(NOW)
