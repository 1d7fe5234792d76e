"""Compiled simulated annealing, finished with an exact layout of each shelf."""
