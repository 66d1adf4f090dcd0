"""Step 1 of the lesson."""
