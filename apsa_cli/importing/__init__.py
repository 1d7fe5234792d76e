"""From the files that a shop already has to a store."""
