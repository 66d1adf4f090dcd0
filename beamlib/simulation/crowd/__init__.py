"""Many copies of one arm, of which a fixed number are active in each slot."""
