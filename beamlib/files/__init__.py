"""Scenarios as text: typed tables, table files, scenario files and links."""
