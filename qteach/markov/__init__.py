"""Numerics of Markov chains. Nothing here knows the name of a queue."""
