"""The report of a plan under the sales model, in a shop's words."""
