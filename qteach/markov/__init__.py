"""Numerics of Markov chains. Nothing here knows the name of a queue.

They write `scipy.sparse` and the like in full, because SciPy then loads each part only when it is
used. Its parts take longer to import than most models take to solve.
"""
