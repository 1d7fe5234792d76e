"""Runs a grid of settings on worker processes and records each run."""
