"""What matters most, how far one can go, and who wins where."""
