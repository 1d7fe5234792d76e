"""Values the rows that a move would give its shelves, and makes those of an accepted move the current ones."""

import numpy as np

from apsa_cli.solvers.annealing.acceptance import acceptance_threshold
from apsa_cli.solvers.annealing.random_stream import hash_of
from apsa_cli.solvers.apsa.anneal.state import BoundCache, Search, SearchState, StepParameters
from apsa_cli.solvers.apsa.shelf.exact_layout import exact_layout, fractional_bound
from apsa_cli.solvers.apsa.shelf.greedy_layout import greedy_layout
from apsa_cli.solvers.apsa.shelf.records import Entry, StoreData
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.runtime.records import Records

# The work of drawing a move. Its unit is the greedy layout of one entry.
PROPOSAL_WORK = 8
# The work of starting an exact layout.
_EXACT_LAYOUT_WORK = 40
# The work of one of its nodes.
_NODE_WORK = 5
# A state must beat the best by this share, which is more than the running value can have drifted.
_ROUNDING = 1e-12


@inlined
def draw_cutoff(search: Search, step: StepParameters) -> float:
    """Draw the value that the touched shelves must pass for the move to be accepted."""
    touched_count, value, magnitude = search.move.summary.touched_count, 0.0, 0.0
    for trial in search.move.trials[:touched_count]:
        before = search.state.current.summaries[trial.shelf].value
        value += before
        magnitude += abs(before)
    temperature = step.relative_temperature * magnitude / touched_count + step.base_temperature
    return value + acceptance_threshold(search.random, temperature)


@inlined
def greedy_value(store: StoreData, search: Search, is_reversed: bool) -> float:
    """Give the move's rows their greedy layouts, and return their total value."""
    move, total = search.move, 0.0
    for slot in range(move.summary.touched_count):
        trial = move.trials[slot]
        trial.value = greedy_layout(store, trial.shelf, move.rows[slot], trial.count, is_reversed)
        total += trial.value
        search.state.counters.work += trial.count
    return total


@outlined
def is_exact_value_above(store: StoreData, search: Search, cutoff: float) -> bool:
    """Give the move's rows their exact layouts, and return whether their total value passes the cutoff.

    The total starts as a sum of upper bounds, which exact values replace one by one. Most moves fail before the first.
    """
    move, cache, counters, total = search.move, search.cache, search.state.counters, 0.0
    for slot in range(move.summary.touched_count):
        trial, row = move.trials[slot], move.rows[slot]
        trial.upper_bound = fractional_bound(store, trial.shelf, row, trial.count, search.workspace)
        counters.work += 2 * trial.count
        if trial.upper_bound == np.inf:  # A row that is too full for the exact layout keeps its greedy one.
            trial.upper_bound = greedy_layout(store, trial.shelf, row, trial.count, False)
        key, cell = _cache_key(cache, trial.shelf, row, trial.count)
        if cache.keys[cell] == key:
            trial.upper_bound = min(trial.upper_bound, cache.upper_bounds[cell])
        total += trial.upper_bound
    for slot in range(move.summary.touched_count):
        if total <= cutoff:
            return False
        trial, row = move.trials[slot], move.rows[slot]
        needed = cutoff - (total - trial.upper_bound)
        greedy = greedy_layout(store, trial.shelf, row, trial.count, False)
        exact, nodes = exact_layout(
            store, trial.shelf, row, trial.count, search.workspace, max(needed, greedy), search.parameters.max_nodes
        )
        counters.work += _EXACT_LAYOUT_WORK + _NODE_WORK * nodes
        trial.value = max(greedy, exact)
        key, cell = _cache_key(cache, trial.shelf, row, trial.count)
        cache.keys[cell], cache.upper_bounds[cell] = key, max(trial.value, needed)
        total += trial.value - trial.upper_bound
    return total > cutoff


@inlined
def _cache_key(cache: BoundCache, shelf: int, row: Records[Entry], count: int) -> tuple[np.uint64, np.uint64]:
    """Return the key of this set of products on this shelf, and its cell in the cache."""
    key = hash_of(-1 - shelf)
    for index in range(count):
        if row[index].product >= 0:
            key += hash_of(row[index].product)
    return key, key % np.uint64(len(cache.keys))


@inlined
def commit_row(store: StoreData, search: Search, slot: int) -> None:
    """Make one of the move's rows its shelf's current one."""
    state, trial = search.state, search.move.trials[slot]
    summary, first_entry = state.current.summaries[trial.shelf], store.shelves[trial.shelf].first_entry
    for index in range(trial.count):
        state.current.entries[first_entry + index] = search.move.rows[slot, index]
    state.counters.value += trial.value - summary.value
    summary.value, summary.count = trial.value, trial.count
    if not summary.is_unsaved:
        summary.is_unsaved = True
        state.unsaved[state.counters.unsaved_count] = trial.shelf
        state.counters.unsaved_count += 1


@inlined
def save_if_best(store: StoreData, state: SearchState, move_limit: int) -> None:
    """Save the current state if it is the best within the limit on moves. Only the rows that differ are copied."""
    counters, current, best = state.counters, state.current, state.best
    is_better = counters.value > counters.best_value + _ROUNDING * abs(counters.value)
    if is_better and counters.moved_products <= move_limit:
        for shelf in state.unsaved[: counters.unsaved_count]:
            summary, first_entry = current.summaries[shelf], store.shelves[shelf].first_entry
            summary.is_unsaved = False
            best.summaries[shelf] = summary
            for index in range(first_entry, first_entry + summary.count):
                best.entries[index] = current.entries[index]
        counters.best_value, counters.unsaved_count = counters.value, 0
