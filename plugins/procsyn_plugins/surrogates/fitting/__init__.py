"""From samples to formulas: a sparse regression, and radial basis functions on what it misses."""
