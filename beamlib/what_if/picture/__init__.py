"""A picture whose bars or cells can be clicked."""
