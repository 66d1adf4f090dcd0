"""Many copies of one arm."""
