"""A comparison of schedulers as a reader sees it."""
