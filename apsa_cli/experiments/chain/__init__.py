"""Plans every branch of a chain, as the runs of a sweep.

branches.py  reading a branch's store
core.py      the core range, which every branch must stock
runs.py      solving some of the stores, and writing each one's results
order.py     the order of blocks, which every branch must keep
planning.py  which stores are solved, and in what order
"""
