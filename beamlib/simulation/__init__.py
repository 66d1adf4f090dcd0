"""From a scenario and settings to a result."""
