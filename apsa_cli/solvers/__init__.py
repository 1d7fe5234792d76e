"""The three methods and their bounds, behind one `solve()`."""
