"""The game against Whittle."""
