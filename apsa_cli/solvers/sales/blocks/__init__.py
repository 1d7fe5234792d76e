"""The search for a store with planograms, in which groups and brands stand as rectangles.

One annealer places the blocks, with a rough value for each. Another then fills the shelves exactly, and lets the
blocks' edges move. From today's layout only the second is needed.

    data.py        a part of the store, as arrays
    build.py       how those are made
    today.py       today's layout as a sequence
    profits.py     the cache of the products' profits
    floorplan/     the annealer over slicing floorplans
    sequence/      the annealer over shelves, facings and sequences
    parameters.py  the tuning of what Python steers
    stages.py      the budget, and the stages that it is spent on
    chain.py       one Markov chain, through its stages
    tidying.py     the order within a block, for a finished layout
    allocation.py  the choice of one layout for each part
    search.py      all chains of all parts, side by side
"""
