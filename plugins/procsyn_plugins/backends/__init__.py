"""What the engine and the strategies share: HiGHS, and the Pyomo solvers that a user names."""
