"""From the rows of one export to figures for each product."""
