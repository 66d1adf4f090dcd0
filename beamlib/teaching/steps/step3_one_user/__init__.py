"""Step 3 of the lesson."""
