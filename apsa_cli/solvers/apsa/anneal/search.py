"""The annealer's kernels: the Metropolis loop, and the pass that gives each shelf its best layout."""

from apsa_cli.solvers.annealing.operators import count_move
from apsa_cli.solvers.annealing.random_stream import below
from apsa_cli.solvers.apsa.anneal.moves import change_in_moved_products, end_move
from apsa_cli.solvers.apsa.anneal.operators import propose_move
from apsa_cli.solvers.apsa.anneal.state import Search, StepParameters
from apsa_cli.solvers.apsa.anneal.trials import (
    PROPOSAL_WORK,
    commit_row,
    draw_cutoff,
    greedy_value,
    is_exact_value_above,
    save_if_best,
)
from apsa_cli.solvers.apsa.shelf.exact_layout import exact_layout
from apsa_cli.solvers.apsa.shelf.greedy_layout import greedy_layout
from apsa_cli.solvers.apsa.shelf.records import INFEASIBLE, StoreData
from apsa_cli.solvers.runtime.compiling import by_address, kernel
from apsa_cli.solvers.runtime.records import Array


@kernel
def anneal(store_: StoreData, search_: Search, shelf_draws: Array, step_: StepParameters, until_work: int) -> None:
    """Try moves until the work reaches `until_work`. `shelf_draws` lists each shelf in proportion to its chance."""
    store, search, step = by_address(store_), by_address(search_), by_address(step_)
    counters, summary = search.state.counters, search.move.summary
    while counters.work < until_work:
        counters.work += PROPOSAL_WORK
        counters.iterations += 1
        is_accepted = False
        if propose_move(store, search, shelf_draws[below(search.random, len(shelf_draws))], step):
            added_moves = change_in_moved_products(store, search)
            if counters.moved_products + added_moves <= step.relaxed_move_limit:
                cutoff = draw_cutoff(search, step) + step.move_penalty * added_moves
                if step.is_exact:
                    is_accepted = is_exact_value_above(store, search, cutoff)
                else:
                    is_accepted = greedy_value(store, search, False) > cutoff
            if is_accepted:
                counters.moved_products += added_moves
                for slot in range(summary.touched_count):
                    commit_row(store, search, slot)
                save_if_best(store, search.state, step.move_limit)
        count_move(search.operators, summary.operator, is_accepted)
        end_move(search, is_accepted)


@kernel
def lay_out_shelves(store_: StoreData, search_: Search, shelves: Array, max_nodes: int, move_limit: int) -> None:
    """Give each shelf the best layout of its products that `max_nodes` can find. With 0 that is the greedy one."""
    store, search = by_address(store_), by_address(search_)
    current, trial, row = search.state.current, search.move.trials[0], search.move.rows[0]
    for shelf in shelves:
        summary = current.summaries[shelf]
        trial.shelf, trial.count = shelf, summary.count
        for index in range(summary.count):
            row[index].product = current.entries[store.shelves[shelf].first_entry + index].product
        greedy, exact = greedy_layout(store, shelf, row, summary.count, False), INFEASIBLE
        if max_nodes > 0:
            cutoff = max(greedy, summary.value)
            exact, _ = exact_layout(store, shelf, row, summary.count, search.workspace, cutoff, max_nodes)
        trial.value = max(greedy, exact)
        if trial.value > summary.value:
            commit_row(store, search, 0)
    save_if_best(store, search.state, move_limit)
