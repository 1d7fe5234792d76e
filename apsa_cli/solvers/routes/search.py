"""The kernel: the Metropolis loop of APSA's annealer, in which a move that changes a stop is also walked."""

from apsa_cli.solvers.annealing.operators import count_move
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.apsa.anneal.moves import change_in_moved_products, end_move
from apsa_cli.solvers.apsa.anneal.operators import propose_move
from apsa_cli.solvers.apsa.anneal.state import UNSTOCKED, Search, StepParameters
from apsa_cli.solvers.apsa.anneal.trials import (
    PROPOSAL_WORK,
    commit_row,
    draw_cutoff,
    greedy_value,
    is_exact_value_above,
    save_if_best,
)
from apsa_cli.solvers.apsa.shelf.records import INFEASIBLE, StoreData
from apsa_cli.solvers.routes.screening import added_penalty, is_worth_walking, learn
from apsa_cli.solvers.routes.state import NO_STOP, Shoppers, WalkParameters
from apsa_cli.solvers.routes.stops import (
    change_stop,
    change_stops,
    revalue,
    shorten_to_move_a_stop,
    value_of_added_traffic,
    write_potentials,
)
from apsa_cli.solvers.routes.walking import commit_routes, reroute, walk_all
from apsa_cli.solvers.runtime.compiling import by_address, inlined, kernel, outlined
from apsa_cli.solvers.runtime.records import Array

# In the annealer's units, a leg's work is this plus the number of front cells, over _CELLS_PER_WORK.
_LEG_CELLS = 80
_CELLS_PER_WORK = 256
# A greedy layout leaves its spare room at the quieter end, but a stop there might make that end the busier. So this
# share of the layouts has the room at the other end.
_REVERSED_SHARE = 0.03
# In this share of the moves, one product gives up the length that keeps its stop where it is.
_SHORTENED_SHARE = 0.03


@kernel
def anneal(
    store_: StoreData,
    search_: Search,
    shoppers_: Shoppers,
    shelf_draws: Array,
    step_: StepParameters,
    walk_: WalkParameters,
    until_work: int,
) -> None:
    """Walk all trips afresh, and try moves until the work reaches `until_work`. It changes the segments' weights."""
    store, search, shoppers = by_address(store_), by_address(search_), by_address(shoppers_)
    step, walk = by_address(step_), by_address(walk_)
    counters, summary, totals = search.state.counters, search.move.summary, shoppers.traffic.totals
    _start(store, search, shoppers)
    is_accepted = True
    while True:
        if is_accepted and counters.moved_products <= step.move_limit:
            totals.fewest_steps = min(totals.fewest_steps, totals.steps)
            if totals.steps <= walk.step_limit:
                save_if_best(store, search.state, step.move_limit)
        if counters.work >= until_work:
            return
        counters.work += PROPOSAL_WORK
        counters.iterations += 1
        is_accepted = False
        if propose_move(store, search, shelf_draws[below(search.random, len(shelf_draws))], step):
            added_moves = change_in_moved_products(store, search)
            if counters.moved_products + added_moves <= step.relaxed_move_limit:
                cutoff = draw_cutoff(search, step) + step.move_penalty * added_moves
                value = _value_rows(store, search, cutoff, step)
                is_accepted = value > INFEASIBLE and _try_rows(store, search, shoppers, cutoff - value, walk)
            if is_accepted:
                counters.moved_products += added_moves
        count_move(search.operators, summary.operator, is_accepted)
        end_move(search, is_accepted)


@outlined
def _start(store: StoreData, search: Search, shoppers: Shoppers) -> None:
    """Work out the stops, the traffic and the shelves' values from the current rows."""
    current, traffic = search.state.current, shoppers.traffic
    for product in range(len(traffic.stop_of)):
        traffic.stop_of[product] = NO_STOP
    traffic.totals.changed_count = 0
    for shelf in range(len(store.shelves)):
        first_entry = store.shelves[shelf].first_entry
        row = current.entries[first_entry : first_entry + current.summaries[shelf].count]
        write_potentials(store, shelf, row, traffic.potentials)
        change_stops(store, shoppers, shelf, row)
    walk_all(shoppers)
    revalue(store, search, shoppers)


@inlined
def _value_rows(store: StoreData, search: Search, cutoff: float, step: StepParameters) -> float:
    """Lay out the move's rows, and return their value at the current traffic. Exact layouts must pass the cutoff."""
    if not step.is_exact:
        draw, trial = uniform(search.random), search.move.trials[0]
        value = greedy_value(store, search, draw < _REVERSED_SHARE)
        if draw > 1 - _SHORTENED_SHARE and value > INFEASIBLE and trial.count > 0:
            gain = shorten_to_move_a_stop(store, trial.shelf, search.move.rows[0, below(search.random, trial.count)])
            trial.value += gain
            value += gain
        return value
    if not is_exact_value_above(store, search, cutoff):
        return INFEASIBLE
    value = 0.0
    for trial in search.move.trials[: search.move.summary.touched_count]:
        value += trial.value
    return value


@inlined
def _try_rows(store: StoreData, search: Search, shoppers: Shoppers, needed: float, walk: WalkParameters) -> bool:
    """Make the move, and return True, if its routes add more than is `needed` after the penalty on the walk."""
    move, traffic, totals = search.move, shoppers.traffic, shoppers.traffic.totals
    totals.changed_count = 0
    for slot in range(move.summary.touched_count):
        change_stops(store, shoppers, move.trials[slot].shelf, move.rows[slot][: move.trials[slot].count])
    for shifted in move.shifts[: move.summary.shift_count]:
        if search.state.place[shifted.product] == UNSTOCKED:
            change_stop(shoppers, shifted.product, NO_STOP)
    if totals.changed_count == 0:
        is_accepted = needed < 0
    else:
        is_hopeful = is_worth_walking(shoppers, walk, search.random, needed)
        is_accepted = is_hopeful and _walked_gain(store, search, shoppers, walk) > needed
    if is_accepted:
        _commit(store, search, shoppers)
    else:
        for change in traffic.changes[: totals.changed_count]:
            traffic.stop_of[change.product] = change.origin
    return is_accepted


@outlined
def _walked_gain(store: StoreData, search: Search, shoppers: Shoppers, walk: WalkParameters) -> float:
    """Walk the trips that the move changes. Return what their traffic adds, less the added penalty on the walk."""
    move, traffic = search.move, shoppers.traffic
    search.state.counters.work += reroute(shoppers) * (_LEG_CELLS + len(traffic.shares)) // _CELLS_PER_WORK
    for segment in range(len(traffic.potentials)):
        traffic.new_potentials[segment] = traffic.potentials[segment]
    for slot in range(move.summary.touched_count):
        row = move.rows[slot][: move.trials[slot].count]
        write_potentials(store, move.trials[slot].shelf, row, traffic.new_potentials)
    profit = value_of_added_traffic(shoppers)
    learn(shoppers, walk, profit)
    return profit - added_penalty(shoppers, walk, float(traffic.totals.added_steps))


@outlined
def _commit(store: StoreData, search: Search, shoppers: Shoppers) -> None:
    move = search.move
    for slot in range(move.summary.touched_count):
        row = move.rows[slot][: move.trials[slot].count]
        write_potentials(store, move.trials[slot].shelf, row, shoppers.traffic.potentials)
        commit_row(store, search, slot)
    if shoppers.traffic.totals.changed_count > 0:
        commit_routes(shoppers)
        revalue(store, search, shoppers)
