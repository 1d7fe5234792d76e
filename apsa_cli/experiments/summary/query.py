"""Which runs, keys and figure a summary is of."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import product, starmap

from apsa_cli.domain.errors import InputError, did_you_mean, some_names, warn
from apsa_cli.domain.settings import PARAMETER_PREFIX, Settings, ignored_options
from apsa_cli.experiments.results import natural_order
from apsa_cli.experiments.sweep.record import (
    RUNS_FILE,
    SETTING_COLUMNS,
    Record,
    Row,
    generator_columns,
    measure_columns,
    parameter_columns,
)
from apsa_cli.experiments.typeset.labels import Label, joined, setting_label
from apsa_cli.generate.keys import PREFIX

FIGURES = (
    *("objective", "bound", "gap_pct", "fast_mover_shelves", "cpu_seconds", "iterations", "selected_products"),
    *("current_objective", "gain", "gain_low", "gain_high", "changes", "mean_walk"),
    *("wall_seconds", "peak_memory_mb"),
)
_OTHER_KEYS = ("store", "shelves", "products", "stop_reason", "bound_method", "machine")
# Runs that differ in these repeat one experiment.
SEEDS = ("seed", f"{PREFIX}seed")


@dataclass(frozen=True)
class Query:
    """What a summary is asked for.

    `runs` are the rows of runs.csv that are asked for, the failed ones too. One may stand in several cells. `against`
    has the keys and values of the reference cells, if the others are to be compared with them. `ignored` are the keys
    of the rows, columns and conditions that some of the runs ignore.
    """

    runs: list[Row]
    rows: list[str]
    columns: list[str]
    figure: str
    conditions: list[Label]
    against: dict[str, str]
    ignored: list[str]

    @property
    def reference(self) -> Label:
        return joined(starmap(setting_label, self.against.items()), " and ")

    @property
    def settings(self) -> list[str]:
        """The columns in which a cell's runs ought to agree."""
        columns = [*generator_columns(self.runs[0]), *parameter_columns(self.runs[0]), *SETTING_COLUMNS.values()]
        return [column for column in columns if column not in (*SEEDS, "plugin_hash")]


def read_query(
    record: Record,
    rows: Sequence[str],
    columns: Sequence[str],
    figures: Sequence[str],
    where: Sequence[str],
    against: Sequence[str],
) -> Query:
    runs = _latest_runs(record)
    own_keys = [*_OTHER_KEYS, *generator_columns(runs[0]), *parameter_columns(runs[0]), "bound_option"]
    keys = {key: key for key in own_keys} | SETTING_COLUMNS
    row_keys, column_keys = _columns("--rows", rows, keys), _columns("--columns", columns, keys)
    if twice := [key for at, key in enumerate(row_keys + column_keys) if key in (row_keys + column_keys)[:at]]:
        raise InputError(f"{twice[0]} is given twice; give each key once, under --rows or --columns")
    known_figures = {name: name for name in (*FIGURES, *measure_columns(runs[0]))}
    figure, *others = dict.fromkeys(_columns("--values", figures, known_figures))
    if others:
        raise InputError(
            f"--values: a summary is of one figure, and {len(others) + 1} are given; run `apsa summarize` for each, "
            f"with a folder of its own, as --values {others[0]} --out {record.folder / others[0]}"
        )
    wanted, references = _conditions("--where", where, keys, runs), _conditions("--against", against, keys, runs)
    for key, values in references.items():
        if len(values) > 1:
            raise InputError(f"--against: {key} is given twice; give the one value that the others are compared with")
        if values[0] not in wanted.get(key, values):
            raise InputError(f"--against: --where leaves out the runs with {key}={values[0]}; add that to --where")
    column_keys += [key for key in references if key not in row_keys + column_keys]
    if not (chosen := _chosen_runs(runs, row_keys + column_keys, wanted)):
        raise InputError(f"--where: no run has {' and '.join(where)}")
    conditions = [setting_label(column, *values) for column, values in wanted.items()]
    ids, reference = {run["run_id"] for run in chosen}, {key: own[0] for key, own in references.items()}
    asked = dict.fromkeys([*row_keys, *column_keys, *wanted])
    ignored = [key for key in asked if any(run["run_id"] in ids and ignores(run, key) for run in runs)]
    return Query(chosen, row_keys, column_keys, figure, conditions, reference, ignored)


def _columns(flag: str, given: Sequence[str], known: dict[str, str]) -> list[str]:
    return [_column(flag, name, known) for names in given for name in names.split(",")]


def _conditions(flag: str, given: Sequence[str], keys: dict[str, str], runs: Sequence[Row]) -> dict[str, list[str]]:
    """Return the values that are given for each column, as KEY=VALUE."""
    values: dict[str, list[str]] = {}
    for condition in given:
        name, is_given, value = condition.partition("=")
        if not is_given:
            raise InputError(f'{flag}: "{condition}" has no value; write KEY=VALUE, as method=anneal')
        column = _column(flag, name, keys)
        values[column] = list(dict.fromkeys([*values.get(column, ()), _value(flag, column, value, runs)]))
    return values


def number_in(text: str) -> float | None:
    with suppress(ValueError):
        return number if math.isfinite(number := float(text)) else None
    return None


def in_order(text: str) -> tuple[object, ...]:
    """Return a sort key that puts numbers and lists of them first, by size, and then names."""
    numbers = [number_in(part) for part in text.strip("[]").split(",")]
    return (1, natural_order(text)) if None in numbers else (0, numbers, text)


def _latest_runs(record: Record) -> list[Row]:
    runs, listed, path = record.rows(), set(record.manifest().get("runs", ())), record.folder / RUNS_FILE
    latest = [run for run in runs if run["run_id"] in listed or not listed]
    if not latest:
        raise InputError(f"{path}: holds no run of the sweep's latest config; run the sweep first")
    if earlier := len(runs) - len(latest):
        warn(f"{path}: {earlier} runs are left out, since the sweep's latest config does not ask for them")
    if len(listed) > len(latest):
        warn(f"{path}: {len(listed) - len(latest)} of {len(listed)} runs are not solved yet; run the sweep again")
    return latest


def _column(flag: str, given: str, known: dict[str, str]) -> str:
    name = given.strip().replace("-", "_")
    for candidate in (name, name.lower(), name.removeprefix(PREFIX) if name.count(".") > 1 else name):
        if candidate in known:
            return known[candidate]
    is_field = "." in name and not name.startswith(PARAMETER_PREFIX)
    if flag != "--values" and PARAMETER_PREFIX + name in known:
        return known[PARAMETER_PREFIX + name]
    if is_field and flag != "--values" and not did_you_mean(name, generator_columns(known)):
        raise InputError(
            f'{flag}: "{given}" is no column of {RUNS_FILE}; a field of the generator is one if a grid varies it'
        )
    raise InputError(f'{flag}: "{given}" is unknown{did_you_mean(name, known) or "; use one of " + ", ".join(known)}')


def _value(flag: str, column: str, given: str, runs: Sequence[Row]) -> str:
    """Return the given value as runs.csv spells it."""
    present = sorted({run[column] for run in runs}, key=in_order)
    wanted = Settings(rules=given).rules if column == "rules" else given.strip()
    if wanted in present:
        return wanted
    for text in present:
        is_same_number = in_order(text)[0] == 0 and in_order(text)[:2] == in_order(wanted)[:2]
        if wanted.casefold() in ([text.casefold()] if text else ["none", "null"]) or is_same_number:
            return str(text)
    raise InputError(f'{flag}: no run has {column} "{given}"; the runs have {some_names(present, most=10)}')


def _chosen_runs(runs: Sequence[Row], keys: Sequence[str], wanted: Mapping[str, Sequence[str]]) -> list[Row]:
    """Return the runs with the wanted values, each copied to every value of the `keys` that it ignores.

    A sweep solves a run once for all values of a setting that it ignores, so a summary counts it at each.
    """
    values = {
        key: list(wanted.get(key) or dict.fromkeys(run[key] for run in runs if run[key] and not ignores(run, key)))
        for key in keys
    }
    chosen = []
    for run in runs:
        if all(run[column] in allowed or ignores(run, column) for column, allowed in wanted.items()):
            shared = {key: values[key] for key in keys if values[key] and ignores(run, key)}
            chosen += [run | dict(zip(shared, own, strict=True)) for own in product(*shared.values())]
    return chosen


def ignores(run: Row, column: str) -> bool:
    """Return whether the run's result is the same for every value of this column.

    A blank is a parameter that the run's method does not take, or a setting that its model does not have at all.
    """
    if column.startswith(PARAMETER_PREFIX):
        return not run[column]
    return bool(run[column]) and column in _ignored_columns(run["model"], run["method"], run["plugin_hash"])


@cache
def _ignored_columns(model: str, method: str, plugin_hash: str) -> set[str]:
    settings = Settings(model=model, method=method, plugin_hash=plugin_hash)
    return {SETTING_COLUMNS[name] for name in ignored_options(settings)}
