"""The priced bound: a Lagrangian dual of the LP that has a plain and a boosted copy of each shelf.

Prices stand in for the constraints that tie products together:

    μ  a copy's segment holds no more than its capacity
    ν  a boosted copy holds a fast-mover
    κ  no more than max_moves products move

What remains is a maximum for each shelf, over its copies, and one for each cluster of tied products, over the ways to
put its bundles on any copies. Any prices give a valid bound.
"""
