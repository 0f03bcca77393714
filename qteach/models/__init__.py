"""One file a model: its parameters, its formulas and its chain."""
