"""Solving one structure: presolve, starts and the recheck."""
