"""Markov decision problems, with no notion of a scheduler."""
