"""Step 8 of the lesson."""
