"""Paired differences between a summary's cells and their reference cells.

Runs share their stores. Subtracting within each store takes out the spread between stores, which can be far larger
than the difference, so two cells whose intervals overlap may still differ significantly.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.models import MODELS, OPTION_OWNERS
from apsa_cli.domain.settings import PROBLEM_OPTIONS, Settings
from apsa_cli.experiments.statistics import Estimate, mean_of, p_value_of
from apsa_cli.experiments.summary.cells import Cell, Place, list_values, over_all_seeds
from apsa_cli.experiments.summary.query import Query
from apsa_cli.experiments.sweep.record import generator_columns
from apsa_cli.experiments.typeset.labels import Label, joined, key_label


class Difference(NamedTuple):
    """The paired difference between a cell and its reference.

    The estimate is of the cell less its reference. `is_partial` says that one of them has a store without a pair.
    `unlike` has the settings in which the two differ besides their keys, with the cell's and the reference's values.
    """

    estimate: Estimate
    p_value: float | None
    is_partial: bool
    unlike: dict[str, tuple[set[str], set[str]]]


def differences_of(query: Query, cells: Sequence[Cell]) -> dict[Place, Difference]:
    """Return one for each cell but the references. A cell's reference has its keys, except those of `--against`."""
    if not query.against:
        return {}
    by_place = {cell.place: cell for cell in cells}
    differences = {
        cell.place: _difference(query, cell, by_place.get(reference))
        for cell in cells
        if (reference := _reference_place(query, cell)) != cell.place
    }
    if not differences:
        raise InputError(f"--against: every run has {query.reference}, so there is nothing to compare with it")
    if len(differences) == len(cells):
        raise InputError(f"--against: --where leaves out every run with {query.reference}")
    if not any(difference.estimate.size for difference in differences.values()):
        raise InputError(
            f"--against: no cell shares a store with its reference at {query.reference}, so no runs can be paired; "
            "choose a key that varies on each store, such as method"
        )
    return differences


def unlike_settings(differences: Mapping[Place, Difference], of_problem: bool) -> Label:
    """Name the settings in which cells differ from their references: those of the problem, or those of the method."""
    own: dict[str, set[str]] = defaultdict(set)
    other: dict[str, set[str]] = defaultdict(set)
    for difference in differences.values():
        for key, (values, references) in difference.unlike.items():
            own[key] |= values
            other[key] |= references
    problem = {*PROBLEM_OPTIONS, *generator_columns(own)}
    keys = [key for key in own if (key in problem) == of_problem]
    parts = [joined([key_label(key), f": {list_values(own[key])} against {list_values(other[key])}"]) for key in keys]
    return joined(parts, ", and in ")


def pair_warnings(query: Query, differences: Mapping[Place, Difference]) -> Iterator[str]:
    scorings = {MODELS[run["model"]].scoring for run in query.runs}
    if "model" in query.against and len(scorings) > 1 and query.figure in ("objective", "bound"):
        yield (
            "the paired runs solve different problems, since each model counts profit in its own way; "
            "to compare their plans, score all of them under one model with a plugin's measure"
        )
    if unlike := unlike_settings(differences, of_problem=True):
        advice = "; give both the same in the sweep's config, or choose a value with --where"
        yield joined(["the paired runs solve different problems, since they also differ in ", unlike, advice])
    if unpaired := sum(not difference.estimate.size for difference in differences.values()):
        yield f"{unpaired} of {len(differences)} cells have no difference, since they share no store with a reference"
    if partial := sum(bool(own.estimate.size) and own.is_partial for own in differences.values()):
        yield (
            f"{partial} of {len(differences)} differences leave out stores that only one of their two cells has; "
            "the pairs column of summary.csv counts those that are used"
        )


def _reference_place(query: Query, cell: Cell) -> Place:
    """Return the place of the cell's reference, which is blank in the options that the reference's model lacks."""
    model = query.against.get("model")
    against = dict.fromkeys(Settings(model=model).foreign_options if model else (), "") | query.against
    row, column = (
        tuple(against.get(key, value) for key, value in zip(keys, label, strict=True))
        for keys, label in ((query.rows, cell.row), (query.columns, cell.column))
    )
    return row, column


def _difference(query: Query, cell: Cell, reference: Cell | None) -> Difference:
    own, other = cell.values, reference.values if reference else {}
    shared = [store for store in own if store in other]
    differences = [fmean(over_all_seeds(own[store])) - fmean(over_all_seeds(other[store])) for store in shared]
    if len(own) == len(other) == len(shared) == 1:  # The runs of one store are paired by seed, if they can be.
        seeds, others = own[shared[0]], other[shared[0]]
        if seeds.keys() == others.keys():
            differences = [fmean(seeds[seed]) - fmean(others[seed]) for seed in seeds]
    # Two models cannot agree in an option that only one of them has.
    is_across_models = reference and cell.settings.get("model") != reference.settings.get("model")
    expected = {*query.against, *(OPTION_OWNERS if is_across_models else ())}
    unlike = {
        key: (values, reference.settings[key])
        for key, values in cell.settings.items()
        if reference and shared and key not in expected and reference.settings.get(key, values) != values
    }
    return Difference(mean_of(differences), p_value_of(differences), own.keys() != other.keys(), unlike)
