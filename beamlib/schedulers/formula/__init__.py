"""A priority typed as arithmetic. Formulas come in links, so they can do nothing else."""
