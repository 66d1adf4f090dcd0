"""The Tuned scheduler: priority curves that are fitted to a scenario by simulating it."""
