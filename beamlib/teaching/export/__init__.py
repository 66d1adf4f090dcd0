"""The lesson as one HTML file, with its handout."""
