"""Imports a chain: a store for each branch, from one reading of the exports."""
