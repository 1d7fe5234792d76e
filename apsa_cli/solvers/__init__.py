"""Each model's methods and bounds, behind one `solve()`."""
