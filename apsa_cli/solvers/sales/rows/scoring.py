"""Scores the move in progress, keeps it, and remembers the best feasible layout."""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.rows.edits import begin_move, count_row, touch, undo_move
from apsa_cli.solvers.sales.rows.facings import refit, spare_length
from apsa_cli.solvers.sales.rows.positions import refine_positions, set_positions
from apsa_cli.solvers.sales.rows.state import AnnealingParameters, RowState
from apsa_cli.solvers.sales.rows.substitution import commit_sets, score_sets, sum_sets

# A smaller relative change of a profit is rounding.
PROFIT_ROUNDING = 1e-12


@inlined
def score_move(state: RowState, annealing: AnnealingParameters) -> float:
    """Refit and position the touched rows. Return the change in the score, but for the violations that need a count."""
    journal, move = state.journal, state.journal.move
    more_profit = more_overflow = 0.0
    more_overfull = 0
    for k in range(move.touched_count):
        s = journal.touched[k]
        row, before = state.current.rows[s], journal.rows_before[s]
        if move.keeps_positions:
            row.profit = 0.0
            for at in range(row.count):
                row.profit += state.current.slots[s, at].profit
        else:
            set_positions(state, s, refit(state, s), annealing.is_fine)
        more_profit += row.profit - before.profit
        more_overflow += row.overflow - before.overflow
        more_overfull += int(row.overflow > 0) - int(before.overflow > 0)
    if len(state.substitution.sets):
        more_profit += score_sets(state)
    move.more_profit, move.more_overfull_shelves = more_profit, more_overfull

    changes, ceiling = state.current.totals.changes, annealing.change_ceiling
    more_violations = max(0, changes - ceiling) - max(0, move.changes_before - ceiling)
    overfull = state.parameters.overfull_weight * more_overfull
    overflow = state.parameters.overflow_weight * more_overflow / state.data.longest_pack
    score = annealing.profit_weight * more_profit - annealing.change_price * (changes - move.changes_before)
    return score - annealing.penalty * (more_violations + overfull + overflow)


@inlined
def commit_move(state: RowState, annealing: AnnealingParameters, more_violations: int) -> None:
    """Keep the move that has just been scored. Its layout becomes the incumbent if it is feasible and better."""
    journal, totals, incumbent = state.journal, state.current.totals, state.incumbent
    totals.profit += journal.move.more_profit
    totals.overfull_shelves += journal.move.more_overfull_shelves
    totals.violations += more_violations
    if len(state.substitution.sets):
        commit_sets(state)
    for k in range(journal.move.touched_count):
        s = journal.touched[k]
        journal.is_touched[s] = False
        if not incumbent.is_stale[s]:
            incumbent.is_stale[s], incumbent.stale[incumbent.totals.stale_count] = True, s
            incumbent.totals.stale_count += 1

    score = totals.profit - annealing.incumbent_change_price * totals.changes
    is_feasible = totals.violations == 0 and totals.overfull_shelves == 0 and totals.changes <= annealing.change_limit
    if is_feasible and score - PROFIT_ROUNDING * abs(score) > incumbent.totals.score:
        for k in range(incumbent.totals.stale_count):
            s = incumbent.stale[k]
            incumbent.is_stale[s], incumbent.counts[s] = False, state.current.rows[s].count
            for at in range(state.current.rows[s].count):
                incumbent.slots[s, at] = state.current.slots[s, at]
        incumbent.totals.stale_count, incumbent.totals.score, incumbent.totals.profit = 0, score, totals.profit


@outlined
def sum_profit(state: RowState) -> None:
    """Sum the total afresh, so that the moves' rounding errors do not build up."""
    total = sum_sets(state)
    for s in range(len(state.current.rows)):
        total += state.current.rows[s].profit
    state.current.totals.profit = total


@inlined
def settle_positions(state: RowState, s: int) -> None:
    """Give the row's products their exact positions. The sets follow each step, and the total does not."""
    journal = state.journal
    for number in range(state.parameters.refinements):
        begin_move(state)
        touch(state, s)
        refine_positions(state, s, spare_length(state, s), number)
        gain = state.current.rows[s].profit - journal.rows_before[s].profit + score_sets(state)
        if gain < 0 and len(state.substitution.sets):  # A step that goes by the sets' slopes can overshoot.
            undo_move(state)
        else:
            commit_sets(state)
            journal.is_touched[s] = False


@inlined
def touch_everything(state: RowState) -> None:
    """Make the move in progress one that has placed all that is in the slots, so that scoring it counts everything.

    Python writes a layout into the slots, and sets all that follows from them to that of empty shelves.
    """
    journal, move = state.journal, state.journal.move
    sum_profit(state)  # The sets must hold the slots' profits, which scoring takes out again.
    for s in range(len(state.data.shelves)):
        touch(state, s)
        count_row(state, s, 1)
    for j in range(state.data.product_count):
        journal.marks[j].moved_in, journal.moved[j] = move.number, j
    move.moved_count, move.has_moved_items = state.data.product_count, True
