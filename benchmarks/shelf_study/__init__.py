"""The real fixtures of ShelfSpaceAllocation.jl (github.com/gamma-opt), under its own objective and under our model.

Run `python -m benchmarks.shelf_study --help`. A fixture is a folder with that project's products.csv and shelves.csv.

    fixture.py    reads such a folder
    stores.py     the fixture as a store with planograms
    published.py  the published objective and its constraints, which share no code with apsa's
    search.py     apsa's search on that objective
    mip.py        a MIP of the same rectangles
"""

from benchmarks.shelf_study.stores import OUR_MODEL, store_of

__all__ = ["OUR_MODEL", "store_of"]
