"""The priced bound: a Lagrangian dual of the LP that has a plain and a boosted copy of each shelf.

Prices stand in for the constraints that tie shelves and products together:

    π  a product stands on one shelf at most (exactly, if it is required)
    η  an H3 pair touches one shelf at most
    μ  a copy's segment holds no more than its capacity
    ν  a boosted copy holds a fast-mover
    κ  no more than max_moves products move

What remains is a maximum for each shelf, copy and cluster of tied products. Any prices give a valid bound.
"""
