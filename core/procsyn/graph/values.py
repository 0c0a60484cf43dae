"""What a user may write wherever a unit or a stream takes a number."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Symbol:
    """A named parameter or variable of a superstructure, usable in place of a number."""

    name: str

    def __str__(self) -> str:
        return self.name


Value: TypeAlias = float | str | Symbol
"""A bare number, a quantity such as ``"25 degC"``, or a named parameter or variable."""


@dataclass(frozen=True)
class Range:
    """A quantity left to the optimizer, between inclusive limits. A limit of None is open.

    >>> print(Range(high="5 kmol/s"))
    at most 5 kmol/s
    """

    low: Value | None = None
    high: Value | None = None
    integer: bool = False

    def __str__(self) -> str:
        if self.low is None:
            return "free" if self.high is None else f"at most {self.high}"
        return f"at least {self.low}" if self.high is None else f"from {self.low} to {self.high}"


Spec: TypeAlias = Value | Range | None
"""A fixed value, a range to optimize within, or None for no requirement."""
