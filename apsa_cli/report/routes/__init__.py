"""The report and the terminal text of the routes model."""
