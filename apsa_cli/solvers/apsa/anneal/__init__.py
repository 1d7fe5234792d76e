"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over a row of products for each shelf.

A move changes a few rows. It is accepted by the Metropolis criterion, if the touched shelves' values change by Δ with

    Δ − penalty · (the added moves from today's layout) > T · ln(1 − u),   u drawn from [0, 1).

Every state keeps the rules, since a move drags along the products that rules tie to it. Only the limit on moves may be
passed for a while, under an adaptive penalty. Unlike the textbook's, T is in proportion to the touched shelves' value,
so that rich and poor shelves freeze together. The first stages value a row by its greedy layout, and the last by its
exact one.

    parameters.py   the operators' shares, the budget of work and the stages of cooling
    state.py        what the kernels read and write
    operators.py    the move operators
    moves.py        how a move is completed, so that it keeps the rules and has new rows
    trials.py       how a move's rows are valued, and kept if it is accepted
    search.py       the kernels: the Metropolis loop, and the final layout of each shelf
    parallel.py     two parts of a store annealed side by side
    annealer.py     the state as Python handles it
    run.py          the stages, from a first layout to the best one
    precompile.py   compiles the kernels in a second process
"""
