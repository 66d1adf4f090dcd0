"""Numbers, sentences and tables as a reader sees them. All of it is plain text."""
