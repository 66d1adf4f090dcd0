"""What a scheduling rule is, and the catalogue of them."""
