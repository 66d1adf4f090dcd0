"""A picture whose parts change the scenario when they are clicked."""
