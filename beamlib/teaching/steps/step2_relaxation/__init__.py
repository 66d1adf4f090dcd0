"""Step 2 of the lesson."""
