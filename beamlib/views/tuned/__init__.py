"""The Tuned scheduler as a reader sees it."""
