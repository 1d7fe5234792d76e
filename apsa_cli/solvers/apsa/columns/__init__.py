"""Column generation over whole shelves: a bound that knows that products are whole, and plans and proofs from it."""
