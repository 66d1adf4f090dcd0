"""A sweep of one value."""
