"""A plugin's functions `measure_NAME(store, plan, settings)`, each of which gives every run a column."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from apsa_cli.domain.errors import InputError, SolverError
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.sweep.record import COLUMNS, Row
from apsa_cli.experiments.sweep.runs import Run, SweepStore, digest
from apsa_cli.files.plugins import MEASURE_PREFIX, Plugins
from apsa_cli.solvers.plugged import call_plugin


def check_measure_names(plugins: Plugins) -> None:
    ours = {*COLUMNS, *Settings.__dataclass_fields__}
    if clashes := [
        f'{plugin.name}: {MEASURE_PREFIX}{name}: "{name}" is the name of one of apsa\'s own columns or settings; '
        f"rename the function, as {MEASURE_PREFIX}my_{name}"
        for name, plugin in plugins.measures.items()
        if name.lower() in ours
    ]:
        raise InputError(*clashes)


class Measures:
    """Takes a plugin's measures on the saved plans, so a new or edited measure needs no run solved again.

    They run in the sweep's own process. `faults` has the runs on which each measure failed, with the reasons.
    """

    def __init__(self, plugins: Plugins) -> None:
        self._plugins = plugins.measures
        self.names = list(plugins.measures)
        self._files = sorted((name, plugin.fingerprint) for name, plugin in plugins.measures.items())
        self._fingerprints: dict[SweepStore, str] = {}
        self._has_plugins = bool(plugins.methods or plugins.measures)
        self.faults: dict[str, dict[Run, str]] = {}

    def _fingerprint(self, source: SweepStore | None) -> str:
        """Return a hash of the measures, and of the floor and baskets, which may be no part of a run's id."""
        if source is None:
            return digest(repr(self._files))
        if source not in self._fingerprints:
            tables = filter(None, (source.for_measures.floor, source.for_measures.baskets))
            self._fingerprints[source] = digest(repr([*self._files, *tables]))
        return self._fingerprints[source]

    def are_stale(self, row: Row, source: SweepStore | None) -> bool:
        """Say whether the row's measures are not those of the plugins. A sweep without any plugin leaves them be."""
        return self._has_plugins and not (self.names and row["measures_hash"] == self._fingerprint(source))

    def take(self, run: Run, plan: Plan) -> Row:
        """Return the run's cells. After a fault they have no hash, so the next sweep measures the run again."""
        cells: Row = {"measures_hash": self._fingerprint(run.source)}
        for name in self.names:
            try:
                cells[name] = self._value(name, run, plan)
            except SolverError as error:
                self.faults.setdefault(name, {})[run] = str(error)
                cells["measures_hash"] = ""
        return cells

    def faults_of(self, run: Run) -> list[str]:
        return [faults[run] for faults in self.faults.values() if run in faults]

    def errors(self) -> Iterator[str]:
        """Yield one line for each measure that failed."""
        for name, faults in self.faults.items():
            run, reason = next(iter(faults.items()))
            others = f" and {len(faults) - 1} more" * (len(faults) > 1)
            yield f"{reason}. The column {name} is blank for the run {run}{others}; mend it and sweep again"

    def _value(self, name: str, run: Run, plan: Plan) -> float | None:
        plugin, function = self._plugins[name], MEASURE_PREFIX + name
        store = replace(run.source.for_measures)
        returned, _ = call_plugin(plugin, function, run.settings.seed, store, plan, run.settings)
        if returned is None:
            return None
        if not isinstance(returned, str | bytes):
            with suppress(TypeError, ValueError, OverflowError):
                if math.isfinite(number := float(returned)):
                    return number
        kind = str(returned) if isinstance(returned, float) else f"a {type(returned).__name__}"
        raise SolverError(f"{function} in {plugin.name} returned {kind}, and not a finite number or None")
