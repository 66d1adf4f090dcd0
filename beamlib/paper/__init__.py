"""The paper's experiments, printed values and claims."""
