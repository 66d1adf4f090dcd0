"""A slider whose value goes to Python."""
