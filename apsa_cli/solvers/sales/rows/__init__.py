"""A layout as a row of slots on each shelf, and all that can be decided by looking at one shelf at a time.

Nothing here knows which shelves are neighbours. That is up to a way of placing groups, such as `runs/`. It labels each
slot with a block, and this package keeps the slots of a block side by side on their shelf.

    state.py         the search state, and build.py, which fills it from a problem
    lost_sales.py    the profit of a product that can run out
    substitution.py  what the sets of substitutes earn
    edits.py         putting items on shelves and taking them off, so that a whole move can be undone
    facings.py       how many facings each product of a row gets
    positions.py     where the products of a row stand, and what they earn there
    moves.py         the move operators that change one row
    pinned.py        today's places, under a limit on changes
    rules.py         the violations of rules and required products
    neighbours.py    the products that must stand side by side
    scoring.py       a move's score, and keeping the move
"""
