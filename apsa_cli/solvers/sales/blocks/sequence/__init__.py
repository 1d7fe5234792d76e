"""Simulated annealing over each product's shelf and facings, and a sequence of the products of each planogram.

The products of a shelf stand in the order of the sequence, and so do blocks that must stand side by side. As in the
compaction of a floorplan (Murata et al., 1996), each product is then pushed as far left as that order allows, which is
a longest path. What passes the end of a shelf is overflow, and has a penalty. A product that is left out stays in the
sequence, so that it has a place to come back to.

    state.py       the search state, and the tuning of the moves
    edits.py       the changes that moves are made of, and their undoing
    rules.py       the rules between two products
    compaction.py  the positions, and all that depends on them
    linking.py     where in the sequence a product or a block goes
    moves.py       the move operators
    kernel.py      the Markov chain
"""
