"""Sweeps over grids of settings, and what is made from their records."""
