"""The sales model's solver. `run.py` puts these parts together, and each imports only those above it.

profit.py   what a product earns for its exposure and stock: the only module that computes a profit
shop.py     the whole store, and the parts of it that share nothing
choices.py  the shelves and the facings that each product may have
problem.py  a part and its settings by index
bound/      the Lagrangian bound, whose dual prices also guide the search
rows/       filling one shelf: which facings, in which order, and where
search/     simulated annealing over such rows, for any way of placing groups
runs/       the search for a list of shelves, where each group takes a run of consecutive shelves
blocks/     the search for planograms, where groups and brands are rectangles

infeasibility.py explains why a store has no plan, and conflicts.py names the rules that conflict. stock_warnings.py
warns of stock that falls short.
"""
