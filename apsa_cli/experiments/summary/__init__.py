"""`apsa summarize`: any figure of a sweep's runs, by any of its keys."""
