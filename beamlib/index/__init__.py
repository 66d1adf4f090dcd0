"""Whittle indices, one module for each method."""
