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
from procsyn_plugins.properties.flashed import NO_BOUNDARY, Flashed, is_ideal_gas

FRACTIONS = (-0.05, 1.05)
"""Bounds on a mole fraction that equations determine. At 0 and 1 they would be active for every trace."""
_ROUNDING = 1e-4
"""How far from a phase boundary the rounding of its corner reaches, in vapour fraction."""
_FURTHEST = 60.0
_PRESENT = 1e-3
_NO_FLOW = 1e-6
_OTHER_SHARE, _LOWER_ENERGY = 5e-4, 1e-6
"""By how much a flash must differ, in vapour fraction and in G/RT, to overrule the equations."""


class Phases:
    """Those of one unit or junction."""

    def __init__(self, package: PropertyPackage, block: Any, writer: Writer, owner: str) -> None:
        self.package, self.block, self.writer, self.owner = package, block, writer, owner
        self._shares: list[tuple[Phase, Expression]] = []
        self.equilibria: list[StreamEquilibrium] = []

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
        """What lies outside a correlation's range, or is no true equilibrium, at the model's values."""
        for phase, share in self._shares:
            if value(share) > _PRESENT:
                yield from phase.caveats()
        for equilibrium in self.equilibria:
            yield from equilibrium.caveats()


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
        phases.writer.absences.append([([state.amounts[c]], [x[c], y[c]]) for c in names])
        self._add("sums", sum(x.values()) == sum(y.values()))
        phases.equilibria.append(self)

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

    def caveats(self) -> Iterator[str]:
        """An equation of state also has solutions that are unstable, or are one fluid twice."""
        if value(self._state.total) < _NO_FLOW or is_ideal_gas(vapour := self._in_numbers(self.vapour)):
            return
        share, liquid = value(self._state.vapour_fraction), self._in_numbers(self.liquid)
        solved = Flashed(vapour.temperature, vapour.pressure, share, liquid, vapour)
        stable = self._state.flashed(temperature=solved.temperature) or solved
        is_other = abs(stable.vapour_fraction - share) > _OTHER_SHARE
        if is_other and stable.gibbs_energy < solved.gibbs_energy - _LOWER_ENERGY:
            yield (
                f"The phases are not the stable ones: the vapour fraction is {share:.4f}, but a flash at "
                f"{solved.temperature:.1f} K gives {stable.vapour_fraction:.4f}. Do not rely on this design. "
                "Narrow the ranges of temperature and pressure there, and solve again."
            )
        elif solved.is_one_fluid and abs(value(self._block.position) - share) < _ROUNDING:
            yield NO_BOUNDARY

    def _in_numbers(self, phase: Phase) -> Phase:
        amounts = {name: max(value(fraction), 0.0) for name, fraction in phase.fractions.items()}
        fractions = {name: amount / sum(amounts.values()) for name, amount in amounts.items()}
        return self._phases.package.phase(
            phase.kind, value(phase.temperature), value(phase.pressure), fractions
        )

    def _mean(self, read: Callable[[Phase], Expression]) -> Expression:
        share = self._state.vapour_fraction
        return (1 - share) * read(self.liquid) + share * read(self.vapour)

    def _add(self, name: str, relations: Any) -> None:
        self._phases.writer.add(self._block, name, relations, Label(self._phases.owner, self._name))
