"""Stores, plans, settings and the scoring of a plan. No files and no solver."""
