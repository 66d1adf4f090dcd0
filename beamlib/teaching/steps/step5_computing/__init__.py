"""Step 5 of the lesson."""
