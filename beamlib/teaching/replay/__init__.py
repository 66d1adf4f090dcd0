"""Two schedulers slot by slot, for Watch."""
