"""The two users and one beam on which the lesson explains the theory."""
