"""Demand that allows for the noise in a few weeks' sales.

estimate.py    the store as a plan sees it; it loads the others, and numpy, only when they are needed
evidence.py    a store's counts and covariates, and the regressions that are fitted to them
regression.py  the Poisson-lognormal mixed model
rates.py       the posterior of one product's rate of sale, given its prior
interval.py    the posterior interval of a plan's gain
"""
