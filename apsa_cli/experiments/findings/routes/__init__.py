"""The routes study: what the thesis's plans earn when shoppers walk, and how far they make them walk."""
