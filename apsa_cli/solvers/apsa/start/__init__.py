"""A first feasible layout: required products placed, and today's layout repaired."""
