"""The simulator's compiled loops, and the arrays that they run on."""
