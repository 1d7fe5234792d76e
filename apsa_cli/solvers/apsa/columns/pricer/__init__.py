"""The pricer: the layouts of one shelf that earn most, once each product is charged its price.

A task is a shelf that is plain, or boosted and so holds a fast-mover. Three steps narrow it down:

    rents.py    a rent on each segment gives each product a surplus. That bounds the shelf, and leaves few products.
    outlook.py  a dynamic program over those few bounds what can still be earned to the right of any position.
    walk.py     a search from the left tries every layout that the outlook does not rule out, with exact lengths.
"""
