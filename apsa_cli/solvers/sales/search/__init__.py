"""Simulated annealing over each shelf's row of products and their facings."""
