"""How heat is to be recovered between the units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from procsyn.errors import ProblemError, unknown_name
from procsyn.graph.values import Value

METHODS = ("targets", "network", "areas", "sequential", "none")
MEANS = ("logarithmic", "chen")
MAX_STAGES = 12
NETWORK = "network"
"""The unit that holds the exchangers in a design."""


class ExchangerCost(NamedTuple):
    """An exchanger of A m^2 costs `fixed` + `factor` A^`exponent`. Both amounts are in USD/yr."""

    fixed: Value
    factor: Value
    exponent: float = 1.0


@dataclass(frozen=True)
class HeatIntegration:
    """Heat recovery among all the heat that units declare. docs/heat-integration.md has the methods.

    A name is that of a unit, of a section, or of one duty of a unit, as in "column.condenser".

    Attributes:
        method: "targets" pays for the least utilities. "network" also chooses exchangers and pays for them,
            and "areas" does so without discrete matches. "sequential" finds the targets afterwards.
        approach: The least temperature difference between two streams, K. By default the utilities'.
        exclude: Names that keep their own utilities.
        stages: Of a network. By default as many as it has hot or cold streams, up to 4.
        forbid: Pairs of a hot and a cold name that may have no exchanger. One may be a utility.
        require: Pairs that must have one while both are present.
        film: The film coefficient of a stream or a utility that has none, W/(m^2 K).
        films: Film coefficients by name.
        cost: Of an exchanger. By default Guthrie's, at the problem's cost index and capital charge.
        heater_cost: Of one on a hot utility, if that differs.
        mean: The mean temperature difference that areas are paid by: "logarithmic" or "chen".
    """

    method: str = "targets"
    approach: Value | None = field(default=None, kw_only=True)
    exclude: Sequence[str] = field(default=(), kw_only=True)
    stages: int | None = field(default=None, kw_only=True)
    forbid: Sequence[tuple[str, str]] = field(default=(), kw_only=True)
    require: Sequence[tuple[str, str]] = field(default=(), kw_only=True)
    film: Value = field(default=1000.0, kw_only=True)
    films: Mapping[str, Value] = field(default_factory=dict, kw_only=True, hash=False)
    cost: ExchangerCost | None = field(default=None, kw_only=True)
    heater_cost: ExchangerCost | None = field(default=None, kw_only=True)
    mean: str = field(default="logarithmic", kw_only=True)

    def __post_init__(self) -> None:
        for kind, given, known in (("method", self.method, METHODS), ("mean", self.mean, MEANS)):
            if given not in known:
                raise unknown_name(f"{kind} of heat integration:", given, known)
        if self.stages is not None and self.stages not in range(1, MAX_STAGES + 1):
            raise ProblemError(f"stages must be a whole number from 1 to {MAX_STAGES}; got {self.stages!r}.")
        if isinstance(self.exclude, str):
            object.__setattr__(self, "exclude", (self.exclude,))
        for pair in (*self.forbid, *self.require):
            if isinstance(pair, str) or len(pair) != 2:
                raise ProblemError(f"A match is a pair of names, as in [('H1', 'C2')]; got {pair!r}.")
        if (self.forbid or self.require) and not self.has_exchangers and self.method != "none":
            raise ProblemError("Targets know no matches. To forbid or require one, use the method 'network'.")
        if not all(isinstance(cost, ExchangerCost | None) for cost in (self.cost, self.heater_cost)):
            raise ProblemError("Give a cost as ExchangerCost(fixed, factor, exponent).")

    @property
    def has_exchangers(self) -> bool:
        """Whether the model holds a network."""
        return self.method in ("network", "areas")

    def method_for(self, unit: str, duty: str) -> str:
        """The method that applies to one duty of a unit."""
        return "none" if any(names(name, unit, duty) for name in self.exclude) else self.method


def names(name: str, unit: str, duty: str) -> bool:
    """Whether a name is that of this duty, of its unit or of a section around it."""
    return f"{unit}.{duty}.".startswith(f"{name}.")


def is_in_network(unit: str) -> bool:
    """Whether a unit of a design is an exchanger that heat integration has added."""
    return unit.startswith(f"{NETWORK}.") and " to " in unit
