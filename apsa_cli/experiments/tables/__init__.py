"""Tables from a sweep's folder. Nothing here calls a solver."""
