"""Tables and YAML in; stores, plans and summaries out."""
