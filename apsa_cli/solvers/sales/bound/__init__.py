"""The rent bound: charge for length at each level of traffic, and let each product choose alone."""
