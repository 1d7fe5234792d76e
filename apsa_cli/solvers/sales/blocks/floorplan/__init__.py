"""Places the blocks, by simulated annealing over slicing floorplans (Wong and Liu, 1986).

A planogram is cut in two, by a vertical cut or between two elevations, and each part is cut again until it holds one
group. A group's rectangle is cut into its brands in the same way. Each cut divides a rectangle in proportion to the
areas on its two sides. A leaf is worth what a quick fill of its rectangle earns. That is only an estimate, and the
annealer over sequences then starts from the filled floorplan.

Where blocks have ranks, the trees start with their leaves in that order, left and upper parts first. A move that would
change the order is dropped before any rectangle is valued.

    state.py   the trees, and the tuning
    build.py   the leaves, and the first trees
    fill.py    what a leaf's products earn in a rectangle
    kernel.py  the moves, and the Markov chain
"""
