"""The report of a plan under APSA or APSA+."""
