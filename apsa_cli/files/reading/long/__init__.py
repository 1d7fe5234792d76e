"""Tables of any length, such as a till's exports: one module reads each kind of file into the same columns."""
