"""The declaration of a plant that stands already."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

from procsyn import Feature, ProblemError, Value


@dataclass(frozen=True)
class Existing:
    """A unit that is paid for.

    Attributes:
        sizes: What is installed, by the names under which designs report the unit's sizes.
        expansion: The investment to enlarge it at all, USD. With None it cannot be enlarged.
        expansion_factor: The added size costs this many times the rise in the unit's own capital cost.
        removal: The investment to take it out, USD, if it is optional.
        paid: The kinds of its costs that are no longer due.
    """

    sizes: Mapping[str, Value] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    expansion: Value | None = None
    expansion_factor: float = 1.0
    removal: Value | None = None
    paid: Sequence[str] = ("capital",)

    def __post_init__(self) -> None:
        if not isinstance(self.sizes, Mapping):
            raise ProblemError("Give the sizes by name, as in Existing({'capacity': '100 kmol/h'}).")
        if not isinstance(self.expansion_factor, int | float) or not self.expansion_factor > 0:
            raise ProblemError(f"expansion_factor must be a number above 0; got {self.expansion_factor!r}.")
        if isinstance(self.paid, str):
            object.__setattr__(self, "paid", (self.paid,))


@dataclass(frozen=True)
class Retrofit(Feature):
    """What stands already (Chen et al., "Pyosyn", section 2).

    Attributes:
        existing: By the name of a unit.
        pipes: For each stream that is not piped yet, the investment in it, USD.
    """

    name: ClassVar[str] = "retrofit"

    existing: Mapping[str, Existing] = field(hash=False)
    pipes: Mapping[str, Value] = field(default_factory=dict, kw_only=True, hash=False)

    def __post_init__(self) -> None:
        units = self.existing.values() if isinstance(self.existing, Mapping) else [None]
        if not all(isinstance(unit, Existing) for unit in units) or not isinstance(self.pipes, Mapping):
            raise ProblemError("Retrofit takes units by name, as in {'pump': Existing({'power': '5 kW'})}.")
