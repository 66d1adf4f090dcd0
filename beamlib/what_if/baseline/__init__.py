"""Changes against a pinned baseline."""
