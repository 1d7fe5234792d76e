"""What each column of an export holds, by its header and its values."""
