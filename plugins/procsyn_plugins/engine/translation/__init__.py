"""From a Pyomo GDP to a `Program`."""
