"""Tables and short documents as data, written out as CSV, Markdown and LaTeX."""
