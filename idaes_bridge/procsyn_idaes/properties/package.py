"""An IDAES property package behind procsyn's interface."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from idaes.models.properties.modular_properties import GenericParameterBlock
from pyomo.core import Constraint, Var, value

from procsyn import Phase, PhaseKind, ProblemError, PropertyPackage
from procsyn.errors import located, unknown_name
from procsyn_idaes.properties.modular_phases import notes_of
from procsyn_idaes.properties.reading import RELUCTANCE, Reading, read
from procsyn_idaes.workshop import Recipe, Workshop, working
from procsyn_plugins.model.writer import attach
from procsyn_plugins.properties import Component, Ideal
from procsyn_plugins.properties.maths import ATMOSPHERE, DATUM, R

_TRACE = 1e-7
_ABSENT_LIQUID = 2e4
"""The density of the liquid of a package that has none, mol/m^3."""


class ReadProperties(PropertyPackage):
    """The properties of a parameter block, from its reading.

    Attributes:
        names: For each of IDAES's components, its name in the plant.
    """

    def __init__(self, reading: Reading, names: Mapping[str, str] | None = None) -> None:
        for name in set(names or {}).difference(reading.components):
            raise unknown_name("component", name, reading.components)
        self.reading, self.names = reading, {c: (names or {}).get(c, c) for c in reading.components}
        self.components = tuple(self.names.values())
        self.molar_masses = _MolarMasses({self.names[c]: mass for c, mass in reading.molar_masses.items()})
        self.keeps_phases = len(reading.phases) > 1 and any("_phase" in name for name in reading.members)

    @property
    def has_phases(self) -> bool:
        """Whether procsyn can flash it."""
        formulas = [phase.formulas.keys() for phase in self.reading.phases.values()]
        return bool(formulas) and all({"fugacity", "enthalpy"} <= known for known in formulas)

    @cached_property
    def databank(self) -> Ideal:
        """The same components, for what the package lacks."""
        with located("The IDAES package has no liquid density, so the databank was asked"):
            return Ideal(self.components)

    def is_like(self, other: PropertyPackage) -> bool:
        """Whether a stream passes between the two as it would through an Arc."""
        return isinstance(other, ReadProperties) and (self.reading, self.names) == (
            other.reading,
            other.names,
        )

    def phase(
        self,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any = None,
    ) -> "ReadPhase":
        if not self.has_phases:
            raise ProblemError(
                "procsyn cannot read the enthalpy and the fugacities of one liquid and one vapour from this "
                "IDAES package. Keep it for IDAES's units, and give the plant another, such as Ideal([...])."
            )
        return ReadPhase(self, kind, temperature, pressure, fractions, block)

    def formation(self, component: str) -> tuple[float, float]:
        """Packages differ in their datums, and seldom state them. The databank's replaces it."""
        with located(f"The heat of formation of {component!r}"):
            databank = Ideal([component])
            homes = [
                k for k, p in self.reading.phases.items() if component in map(self.names.get, p.components)
            ]
            kind: PhaseKind = "vapour" if "vapour" in homes else "liquid"
            ours, theirs = (
                p.phase(kind, DATUM, ATMOSPHERE / 1e3, {component: 1.0}) for p in (databank, self)
            )
            enthalpy, entropy = databank.formation(component)
            has_entropy = "entropy" in self.reading.phases[kind].formulas
            shift = ours.entropy - theirs.entropy if has_entropy else 0.0
            return enthalpy + ours.enthalpy - theirs.enthalpy, entropy + shift


class IdaesProperties(ReadProperties, Recipe):
    """An IDAES property package, for a plant and for IDAES's units.

    Args:
        parameter_block: The class, such as `BTXParameterBlock` or `GenericParameterBlock`.
        names: Other names for its components, as in ``{"CH3OH": "methanol"}``.
        setup: A function that is given each new block, to set its parameters.
        configuration: The class's own keywords.
    """

    _data: Mapping[str, Any] | None = None

    def __init__(
        self,
        parameter_block: Callable[..., Any],
        *,
        names: Mapping[str, str] | None = None,
        setup: Callable[[Any], object] | None = None,
        **configuration: Any,
    ) -> None:
        if not isinstance(parameter_block, type):
            raise ProblemError("Give the class of the package, as in IdaesProperties(BTXParameterBlock).")
        self._class, self._setup, self._configuration = parameter_block, setup, configuration
        with located(parameter_block.__name__), working():
            super().__init__(read(block := self._block(Workshop())), names)
        self.notes = notes_of(block)

    @classmethod
    def from_names(cls, components: Sequence[str | Component], **options: Any) -> "IdaesProperties":
        """A modular package on procsyn's databank. docs/idaes.md lists the options."""
        from procsyn_idaes.properties.modular import modular_configuration

        made = cls(GenericParameterBlock, **modular_configuration(components, **options))
        made._data = {"components": list(components), **options}
        return made

    @classmethod
    def from_data(
        cls,
        components: Sequence[str | Component],
        noncondensables: Sequence[str] = (),
        equation_of_state: str = "ideal",
        state: str = "FTPx",
        phases: str = "both",
    ) -> "IdaesProperties":
        """As a problem file asks for it."""
        options = {"equation_of_state": equation_of_state, "state": state, "phases": phases}
        return cls.from_names(components, noncondensables=noncondensables, **options)

    def to_data(self) -> dict[str, Any]:
        """The arguments of `from_data`."""
        if self._data is None:
            raise ProblemError(f"{self!r} is made by Python code. Only one from names fits in a file.")
        return dict(self._data)

    def __repr__(self) -> str:
        return f"IdaesProperties({self._class.__name__})"

    def make(self, workshop: Workshop) -> Any:
        block = self._block(workshop)
        workshop.once(block, lambda: self)
        return block

    def _block(self, workshop: Workshop) -> Any:
        block = workshop.add("properties", self._class(**self._configuration))
        if self._setup:
            self._setup(block)
        return block


class IdaesReactions(Recipe):
    """An IDAES reaction package, for the `reaction_package` of IDAES's reactors.

    Args:
        parameter_block: The class, such as `GenericReactionParameterBlock`.
        setup: A function that is given each new block, to set its parameters.
        configuration: The class's own keywords. Its `property_package` is an `IdaesProperties`.
    """

    def __init__(
        self,
        parameter_block: Callable[..., Any],
        *,
        setup: Callable[[Any], object] | None = None,
        **configuration: Any,
    ) -> None:
        if not isinstance(parameter_block, type) or not isinstance(
            configuration.get("property_package"), Recipe
        ):
            raise ProblemError("Write IdaesReactions(its class, property_package=IdaesProperties(...)).")
        self._class, self._setup, self._configuration = parameter_block, setup, configuration

    def make(self, workshop: Workshop) -> Any:
        block = workshop.add("reactions", self._class(**workshop.resolved(self._configuration)))
        if self._setup:
            self._setup(block)
        return block


def properties_of(parameters: Any, workshop: Workshop) -> ReadProperties:
    """The package behind a parameter block."""
    return workshop.once(parameters, lambda: ReadProperties(read(parameters)))


class ReadPhase(Phase):
    """A phase that the package lacks is the other one, with fugacities that keep everything out of it."""

    def __init__(
        self,
        package: ReadProperties,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any,
    ) -> None:
        super().__init__(kind, temperature, pressure, fractions)
        phases = package.reading.phases
        self._package, self._block, self._parts = package, block, list[tuple[Any, Any]]()
        self._reading, self._is_real = phases.get(kind) or next(iter(phases.values())), kind in phases
        x = {c: fractions.get(name, 0.0) for c, name in package.names.items()}
        # What cannot enter the phase is a trace, unless the phase is absent. It must then still sum to one.
        own = self._reading.components
        spare = sum(share for c, share in x.items() if c not in own) / len(own)
        inputs = (temperature, pressure, *(share + spare for share in x.values()))
        self._inputs = [float(entry) if isinstance(entry, int | float) else entry for entry in inputs]

    @cached_property
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        found = zip(self._package.components, self._results("fugacity", self._inputs), strict=True)
        return {name: coefficient if self._is_real else RELUCTANCE for name, coefficient in found}

    @cached_property
    def enthalpy(self) -> Any:
        return self._results("enthalpy", self._inputs)[0]

    @cached_property
    def entropy(self) -> Any:
        """Its logarithms need mole fractions above zero."""
        lifted = [(x**2 + _TRACE**2) ** 0.5 for x in self._inputs[2:]]
        return self._results("entropy", [*self._inputs[:2], *lifted])[0]

    @cached_property
    def density(self) -> Any:
        """If the package gives none, that of an ideal gas or of the databank's liquids."""
        if self._is_real and "density" in self._reading.formulas:
            return self._results("density", self._inputs)[0]
        if self.kind == "vapour":
            return self.pressure / (R * self.temperature)
        if not self._is_real:
            return _ABSENT_LIQUID
        return self._package.databank.phase("liquid", self.temperature, self.pressure, self.fractions).density

    def estimate(self) -> None:
        for variable, expression in self._parts:
            if isinstance(number := value(expression, exception=False), float):
                variable.set_value(number)

    def _results(self, name: str, inputs: Sequence[Any]) -> list[Any]:
        if name not in self._reading.formulas:
            raise ProblemError(f"It needs the {self.kind}'s {name}, which the IDAES package does not give.")
        try:
            return self._reading.formulas[name](inputs, None if self._block is None else self._named)
        except (ArithmeticError, ValueError) as error:
            raise ProblemError(f"The IDAES package has no {name} at {value(self.temperature)} K.") from error

    def _named(self, expression: Any) -> Any:
        variable = attach(self._block, f"part {len(self._parts)}", Var(initialize=1.0))
        attach(self._block, f"definition {len(self._parts)}", Constraint(expr=variable == expression))
        self._parts.append((variable, expression))
        return variable


class _MolarMasses(dict[str, float]):
    def __missing__(self, name: str) -> float:
        with located("The IDAES package has no molar masses"):
            return self.setdefault(name, Ideal([name]).molar_masses[name])
