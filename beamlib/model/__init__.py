"""Users, scenarios, and the law of one slot."""
