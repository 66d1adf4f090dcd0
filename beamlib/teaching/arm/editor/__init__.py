"""An arm as it is typed or pasted."""
