"""The solvers, each on a reduced problem."""
