"""The distance to the optimum as a reader sees it."""
