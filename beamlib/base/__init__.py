"""What every stage uses: errors and checks, compiling, and the memory budget."""
