"""Phases and phase equilibrium, as equations on a Pyomo block."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pyomo.core import Block, Var, sqrt, value
from pyomo.core import exp as exponential

from procsyn import Expression, Phase, PropertyPackage
from procsyn.model import Label
from procsyn.properties import PhaseKind
from procsyn_plugins.model.states import StreamState
from procsyn_plugins.model.writer import Writer, attach

FRACTIONS = (-0.05, 1.05)
"""Bounds on a mole fraction that equations determine. At 0 and 1 they would be active for every trace."""
_ROUNDING = 1e-4
"""How far from a phase boundary the rounding of its corner reaches, in vapour fraction."""
_FURTHEST = 60.0
_PRESENT = 1e-3


class Phases:
    """Those of one unit or junction."""

    def __init__(self, package: PropertyPackage, block: Any, writer: Writer, owner: str) -> None:
        self.package, self.block, self.writer, self.owner = package, block, writer, owner
        self._shares: list[tuple[Phase, Expression]] = []

    def add(
        self,
        kind: PhaseKind,
        temperature: Expression,
        pressure: Expression,
        fractions: Mapping[str, Expression],
        share: Expression = 1,
    ) -> Phase:
        """A phase, whose correlations must hold while its `share` of the flow is above zero."""
        block = attach(self.block, f"{kind} {len(self._shares)}", Block())
        self._shares.append((self.package.phase(kind, temperature, pressure, fractions, block), share))
        return self._shares[-1][0]

    def caveats(self) -> Iterator[str]:
        """What lies outside a correlation's range at the model's present values."""
        for phase, share in self._shares:
            if value(share) > _PRESENT:
                yield from phase.caveats()


class StreamEquilibrium:
    """The `Equilibrium` of a state, which holds through the loss of either phase.

    Raoult's or any other law is relaxed to y = beta K x (Gopal and Biegler, 1999, AIChE J. 45, 1535). One
    variable, the position, is the vapour fraction between 0 and 1, and beyond them gives -ln(beta) instead.
    """

    def __init__(self, phases: Phases, state: StreamState, name: str) -> None:
        self._state, self._name, self._phases = state, name, phases
        names, share = phases.package.components, state.vapour_fraction
        block = self._block = attach(phases.block, name, Block())
        block.x, block.y = (Var(names, bounds=FRACTIONS, initialize=1 / len(names)) for _ in "xy")
        block.position = Var(bounds=(-_FURTHEST, _FURTHEST), initialize=0.5)
        x, y, conditions = dict(block.x.items()), dict(block.y.items()), (state.temperature, state.pressure)
        self.liquid = phases.add("liquid", *conditions, x, 1 - share)
        self.vapour = phases.add("vapour", *conditions, y, share)
        beta, k_values = exponential(share - block.position), self.liquid.k_values(self.vapour)
        self._add("equilibrium", {c: y[c] == beta * k_values[c] * x[c] for c in names})
        self._add("balance", {c: state.has(c, (1 - share) * x[c] + share * y[c]) for c in names})
        self._add("sums", sum(x.values()) == sum(y.values()))

    def close(self, saturated: bool = False) -> None:
        """Let it determine the state's enthalpy and vapour fraction. A saturated one has both phases."""
        position, share = self._block.position, self._state.vapour_fraction
        distances = (sqrt((position - end) ** 2 + _ROUNDING**2) for end in (0, 1))
        clipped = position if saturated else (1 + next(distances) - next(distances)) / 2
        self._add("vapour fraction", share == clipped)
        self._add("enthalpy", self._state.enthalpy == self._mean(lambda phase: phase.enthalpy))
        parts = self._state.vapour_parts.items()
        self._add("vapour parts", {name: part == share * self._block.y[name] for name, part in parts})

    @property
    def entropy(self) -> Expression:
        return self._mean(lambda phase: phase.entropy)

    @property
    def volume(self) -> Expression:
        return self._mean(lambda phase: 1 / phase.density)

    def estimate(self) -> None:
        """Set its variables from the state's flows, pressure and enthalpy."""
        if (found := self._state.flashed()) is not None:
            for variables, phase in ((self._block.x, found.liquid), (self._block.y, found.vapour)):
                variables.set_values(phase.fractions, skip_validation=True)
            position = min(max(found.position, -_FURTHEST), _FURTHEST)
            self._block.position.set_value(position, skip_validation=True)
            self.liquid.estimate()
            self.vapour.estimate()

    def _mean(self, read: Callable[[Phase], Expression]) -> Expression:
        share = self._state.vapour_fraction
        return (1 - share) * read(self.liquid) + share * read(self.vapour)

    def _add(self, name: str, relations: Any) -> None:
        self._phases.writer.add(self._block, name, relations, Label(self._phases.owner, self._name))
