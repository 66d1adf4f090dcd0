"""Dragging one number of the scenario, while the bars follow."""
