"""The solver of the routes model: APSA's annealer, with the shoppers' routes kept in step with the plan.

A move is valued in two parts. Its shelves' new rows earn something at today's traffic, as under APSA. If it changes a
fast-mover's stop, the trips that list that product are walked again, and the change in traffic is worth something on
every shelf. The second part costs some fifty times the first, so it is estimated first, and only a move that the
estimate leaves a chance is walked. This is delayed acceptance (Christen and Fox, 2005), without its correction.

    run.py          the entry point
    network.py      the floor as waypoints, legs and front cells
    bound.py        the upper bound on profit
    walk_limit.py   the lower bound on the walk, and what is said of a limit that is not met
    parameters.py   the budget of work, the stages of cooling and the penalty on the walk
    state.py        what the kernel reads and writes
    encoding.py     the floor and the baskets in those terms
    walking.py      walks trips, and sums their traffic
    stops.py        the stops and the values that follow from the shelves' rows
    screening.py    the estimate that spares most moves their walk
    search.py       the kernel: the Metropolis loop
    annealer.py     the state as Python handles it
    cooling.py      the stages, from a first layout to the best one
"""
