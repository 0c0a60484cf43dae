"""Conformance checks for plugins. Each raises an `AssertionError` that says what to mend."""

from procsyn.testing.strategies import check_strategy
from procsyn.testing.units import check_unit

__all__ = ["check_strategy", "check_unit"]
