"""The lesson: a folder for each step."""
