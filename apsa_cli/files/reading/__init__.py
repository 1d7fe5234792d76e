"""Any saved table, as typed rows."""
