"""Workbooks: one module reads each format into the same cells."""
