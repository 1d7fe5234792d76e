"""`apsa compare`: a sweep's methods side by side, by their gaps and their times."""
