"""The placing of groups along a list of shelves: each group takes a run of consecutive shelves.

A **block** is a group's products in one fixture. It must stand in one piece on each shelf, on consecutive shelves, and
alone on every shelf between its first and its last. Two neighbouring shelves share at most one block. Under a limit on
changes, each part of a group that is split today is a block of its own.

    state.py          the data, the state and the tuning parameters, and build.py, which fills them
    violations.py     how far the blocks are from the conditions above
    inversions.py     how many pairs of groups break the order of `block_order`
    placing.py        which shelf and which block a product goes to, and how its partners in rules follow
    product_moves.py  the move operators that take products to other shelves
    sequence.py       emptying some shelves into a sequence of products, and filling them from it again
    group_moves.py    the move operators that rearrange that sequence
    step.py           one step of the annealing: drawing an operator, and accepting or undoing its move
    compound_move.py  a move of a group, followed by the small moves that repair its shelves
    kernel.py         the compiled entry point, and annealer.py, its Python side
    ranking.py        the first layout, where groups have ranks
    anchors.py        the first layout, where some products have only one shelf
    tidying.py        making the final layout more like today's
"""
