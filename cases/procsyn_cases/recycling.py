"""The three ways in which the plants of Ma et al. (2021) treat their recycle."""

from typing import Literal

from procsyn import ProblemError, Value
from procsyn_plugins.units import Recycle

Treatment = Literal["pure", "held", "optimized"]


def recycle_of(component: str, treatment: Treatment, purity: Value) -> Recycle:
    """Held at the purity and then counted as "pure"; only "held" there; or "optimized" with the plant."""
    if treatment not in ("pure", "held", "optimized"):
        raise ProblemError(f"recycle is 'pure', 'held' or 'optimized'; got {treatment!r}.")
    return Recycle(
        component, purity=None if treatment == "optimized" else purity, as_pure=treatment == "pure"
    )
