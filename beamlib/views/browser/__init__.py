"""What every browser module shares."""
