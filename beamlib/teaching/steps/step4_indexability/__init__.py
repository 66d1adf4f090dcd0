"""Step 4 of the lesson."""
