"""Which runs, keys and figure a summary is of."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from apsa_cli.domain.errors import InputError, did_you_mean, some_names, warn
from apsa_cli.domain.settings import Settings
from apsa_cli.experiments.results import natural_order
from apsa_cli.experiments.summary.shared_runs import chosen_runs
from apsa_cli.experiments.sweep.record import RUNS_FILE, SETTING_COLUMNS, Record, Row, generator_columns
from apsa_cli.generate.keys import PREFIX

FIGURES = (
    *("objective", "bound", "gap_pct", "fast_mover_shelves", "cpu_seconds", "iterations", "selected_products"),
    *("current_objective", "gain", "changes", "wall_seconds", "peak_memory_mb"),
)
_OTHER_KEYS = ("store", "shelves", "products", "stop_reason", "bound_method", "machine")
# Runs that differ in these repeat one experiment.
SEEDS = ("seed", f"{PREFIX}seed")


@dataclass(frozen=True)
class Query:
    """`runs` are the rows of runs.csv that are asked for, the failed ones too. One may stand in several cells."""

    runs: list[Row]
    rows: list[str]
    columns: list[str]
    figure: str
    conditions: list[str]

    @property
    def settings(self) -> list[str]:
        """The columns in which a cell's runs ought to agree."""
        columns = [*generator_columns(self.runs[0]), *SETTING_COLUMNS.values()]
        return [column for column in columns if column not in (*SEEDS, "plugin_hash")]


def read_query(record: Record, rows: Sequence[str], columns: Sequence[str], figure: str, where: Sequence[str]) -> Query:
    runs = _latest_runs(record)
    keys = {key: key for key in (*_OTHER_KEYS, *generator_columns(runs[0]), "bound_option")} | SETTING_COLUMNS
    row_keys, column_keys = (
        [_column(flag, name, keys) for given in names for name in given.split(",")]
        for flag, names in (("--rows", rows), ("--columns", columns))
    )
    if twice := [key for at, key in enumerate(row_keys + column_keys) if key in (row_keys + column_keys)[:at]]:
        raise InputError(f"{twice[0]} is given twice; give each key once, under --rows or --columns")
    figure = _column("--values", figure, {name: name for name in FIGURES})
    wanted: dict[str, list[str]] = {}
    for condition in where:
        name, is_given, value = condition.partition("=")
        if not is_given:
            raise InputError(f'--where: "{condition}" has no value; write KEY=VALUE, as method=anneal')
        column = _column("--where", name, keys)
        wanted[column] = list(dict.fromkeys([*wanted.get(column, ()), _value(column, value, runs)]))
    if not (runs := chosen_runs(runs, row_keys + column_keys, wanted)):
        raise InputError(f"--where: no run has {' and '.join(where)}")
    conditions = [f"{column} = {' or '.join(values)}" for column, values in wanted.items()]
    return Query(runs, row_keys, column_keys, figure, conditions)


def number_in(text: str) -> float | None:
    with suppress(ValueError):
        return number if math.isfinite(number := float(text)) else None
    return None


def in_order(text: str) -> tuple[object, ...]:
    """Numbers and lists of them by size, and then names."""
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
    if "." in name and flag != "--values" and not did_you_mean(name, generator_columns(known)):
        raise InputError(
            f'{flag}: "{given}" is no column of {RUNS_FILE}; a field of the generator is one if a grid varies it'
        )
    raise InputError(f'{flag}: "{given}" is unknown{did_you_mean(name, known) or "; use one of " + ", ".join(known)}')


def _value(column: str, given: str, runs: Sequence[Row]) -> str:
    """As runs.csv spells it."""
    present = sorted({run[column] for run in runs}, key=in_order)
    wanted = Settings(rules=given).rules if column == "rules" else given.strip()
    if wanted in present:
        return wanted
    for text in present:
        is_same_number = in_order(text)[0] == 0 and in_order(text)[:2] == in_order(wanted)[:2]
        if text.casefold() == wanted.casefold() or is_same_number:
            return str(text)
    raise InputError(f'--where: no run has {column} "{given}"; the runs have {some_names(present, most=10)}')
