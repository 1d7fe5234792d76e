"""Turns a list of shelves into planograms.

`arranging` decides whether to, and runs the steps. `addresses` finds each shelf's planogram and bay, and `levels` its
level, from the names that `ordinals` reads. `traffic` assumes a profile that favours eye level. `product_columns`
chooses the products' columns that the store has a use for, and `product_cells` ties products to planograms and shelves.
"""
