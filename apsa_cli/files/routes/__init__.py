"""The files of the routes model."""
