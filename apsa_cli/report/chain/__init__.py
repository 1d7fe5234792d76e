"""What `apsa plan` writes and prints about a whole chain. Each branch also has the report of a single shop."""
