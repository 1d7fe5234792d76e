"""The search's compiled entry point. Its tasks share one kernel, so that the moves are compiled only once."""

import math

from apsa_cli.solvers.annealing.acceptance import acceptance_threshold
from apsa_cli.solvers.annealing.operators import count_move
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import by_address, inlined, kernel
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.rows.edits import begin_move, remove_product, touch
from apsa_cli.solvers.sales.rows.pinned import is_changed
from apsa_cli.solvers.sales.rows.scoring import PROFIT_ROUNDING, settle_positions, sum_profit, touch_everything
from apsa_cli.solvers.sales.rows.state import AnnealingParameters
from apsa_cli.solvers.sales.runs.compound_move import complete_compound_move
from apsa_cli.solvers.sales.runs.placing import follow_rules
from apsa_cli.solvers.sales.runs.sequence import fill_shelves
from apsa_cli.solvers.sales.runs.state import Operator, Search
from apsa_cli.solvers.sales.runs.step import accept_or_undo, propose_move

ANNEAL, LOAD, RESTORE, FINISH = range(4)


@kernel
def run_task(state: Search, parameters: AnnealingParameters, task: int, amount: int) -> None:
    """ANNEAL for this amount of work, LOAD the slots and this many entries of the sequence, or FINISH the layout.

    RESTORE is LOAD for slots that keep their positions.
    """
    search, annealing = by_address(state), by_address(parameters)
    if task == ANNEAL:
        _anneal(search, annealing, amount)
    elif task == FINISH:
        _finish(search, annealing)
    else:
        _load(search, annealing, amount, task == RESTORE)
    sum_profit(search.rows)


@inlined
def _anneal(search: Search, annealing: AnnealingParameters, work: int) -> None:
    """Run the Markov chain at one temperature."""
    rows, random, counters, candidates = search.rows, search.rows.random, search.rows.counters, search.candidates
    last_work, next_listing, move = counters.work + work, 0, rows.journal.move
    while counters.work < last_work:
        needs_lists = (
            annealing.change_price > 0 or rows.current.totals.violations > 0 or candidates.counts.violating > 0
        )
        if needs_lists and counters.moves_tried >= next_listing:
            _list_candidates(search, annealing)
            next_listing = counters.moves_tried + 20 + rows.data.product_count // 8  # So listing takes little time.

        moves_group = uniform(random) < annealing.group_move_share
        j = below(random, rows.data.product_count)
        if candidates.counts.violating and uniform(random) < search.parameters.violating_share:
            j = candidates.violating[below(random, candidates.counts.violating)]
        operator = propose_move(search, annealing, j, moves_group)
        threshold = acceptance_threshold(random, annealing.temperature)
        if moves_group and annealing.uses_compound_moves and move.touched_count and not move.is_void:
            count_move(search.operators, Operator.COMPOUND.value, complete_compound_move(search, annealing, threshold))
        else:
            count_move(search.operators, operator, accept_or_undo(search, annealing, threshold))


@inlined
def _list_candidates(search: Search, annealing: AnnealingParameters) -> None:
    """List the products that have changed, and those that break a rule. In a large store few draws would hit them."""
    rows, candidates, counts = search.rows, search.candidates, search.candidates.counts
    counts.changed = counts.violating = 0
    for j in range(rows.data.product_count):
        if rows.current.product_violations[j]:
            candidates.violating[counts.violating] = j
            counts.violating += 1
        if annealing.change_price > 0 and is_changed(rows, j):
            candidates.changed[counts.changed] = j
            counts.changed += 1


@inlined
def _load(search: Search, annealing: AnnealingParameters, entry_count: int, keeps_positions: bool) -> None:
    """Work out the whole state from the slots, after filling the shelves from the sequence's first entries.

    Those entries are sorted by fixture, and each has its fixture's first shelf for a key.
    """
    entries, move, begin = search.sequence.entries, search.rows.journal.move, 0
    begin_move(search.rows)
    touch_everything(search.rows)
    for end in range(1, entry_count + 1):
        if end == entry_count or entries[end].key != entries[begin].key:
            listed = search.groups.shelves[int(entries[begin].key)]
            fill_shelves(search, begin, end, listed.first, listed.last, search.group_parameters.first_fill_trials)
            begin = end
    move.refills, move.is_void, move.keeps_positions = entry_count > 0, False, keeps_positions
    accept_or_undo(search, annealing, -math.inf)


@inlined
def _finish(search: Search, annealing: AnnealingParameters) -> None:
    """Drop what earns nothing and need not be there, fill the shelves, and give each product its exact position."""
    rows, current, has_dropped = search.rows, search.rows.current, True
    while has_dropped:
        has_dropped = False
        for j in range(rows.data.product_count):
            if rows.data.items[j].curve.scale <= 0 and current.shelf_of[j] != NONE:
                begin_move(rows)
                remove_product(rows, j)
                follow_rules(search, False)
                has_dropped |= accept_or_undo(search, annealing, -PROFIT_ROUNDING * abs(current.totals.profit))
    for s in range(len(current.rows)):
        begin_move(rows)
        touch(rows, s)
        accept_or_undo(search, annealing, -PROFIT_ROUNDING * abs(current.rows[s].profit))
        settle_positions(rows, s)
