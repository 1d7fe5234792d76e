"""Draws each planogram from the front, and lays out a page for each of its bays."""
