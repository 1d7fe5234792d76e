"""The solver of the routes model."""
