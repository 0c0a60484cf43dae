"""What the built-in packages share: their components, and the ideal gas."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from pyomo.core import value

from procsyn import Phase, ProblemError, PropertyPackage
from procsyn.errors import located, unknown_name
from procsyn.properties import PhaseKind
from procsyn_plugins.properties.component import Component
from procsyn_plugins.properties.correlations import Temperature
from procsyn_plugins.properties.maths import ATMOSPHERE, R, dot, exp, log, x_log_x
from procsyn_plugins.properties.pure import Pure

_PRESENT = 1e-3
"""The mole fraction from which a component's correlations matter."""


class Package(PropertyPackage):
    """Components from the databank or the user, on the datum of the ideal gas at 298.15 K and 1 atm."""

    _given_pairs: Mapping[tuple[str, str], Any] | None = None

    def __init__(self, components: Sequence[str | Component], noncondensables: Sequence[str] = ()) -> None:
        given = _as_components(components)
        self.components = tuple(component.name for component in given)
        if isinstance(noncondensables, str):
            raise ProblemError(f"noncondensables takes a list: [{noncondensables!r}].")
        for name in noncondensables:
            if name not in self.components:
                raise unknown_name("noncondensable", name, self.components)
        self.pures: list[Pure] = []
        for component in given:
            with located(f"Component {component.name!r}"):
                self.pures.append(Pure(component, component.name in noncondensables))
                self.pures[-1].prepare(["gas", *self.liquid_correlations(self.pures[-1])])
        _refuse_aliases([pure for pure, c in zip(self.pures, given, strict=True) if c.like is None])
        self.molar_masses = {pure.name: pure.constant("molar_mass") for pure in self.pures}
        self.notes: list[str] = [note for pure in self.pures for note in pure.notes]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self.components)})"

    def to_data(self) -> dict[str, Any]:
        """The arguments that make it again, for a problem file."""
        given = [pure.component for pure in self.pures]
        gases = [pure.name for pure in self.pures if pure.henry and pure.component.henry is None]
        extras = {"noncondensables": gases, "pairs": self._given_pairs}
        names = [c.name if c == Component(c.name) else c for c in given]
        return {"components": names} | {key: entry for key, entry in extras.items() if entry}

    def liquid_correlations(self, pure: Pure) -> Sequence[str]:
        """Those of `Pure` that its liquid uses."""
        return ()

    def formation(self, component: str) -> tuple[float, float]:
        if component not in self.components:
            raise unknown_name("component", component, self.components)
        pure = self.pures[self.components.index(component)]
        return pure.constant("formation_enthalpy"), pure.constant("formation_entropy")


class PureValues(Temperature):
    """Each component's properties at a temperature. Phases at the same one share them, and so their cost."""

    def __init__(self, pures: Sequence[Pure], kelvin: Any) -> None:
        super().__init__(kelvin)
        self._pures = pures

    @cached_property
    def gas_enthalpies(self) -> list[Any]:
        return [pure.gas.curve.enthalpy(self) for pure in self._pures]

    @cached_property
    def gas_entropies(self) -> list[Any]:
        return [pure.gas.curve.entropy(self) for pure in self._pures]

    @cached_property
    def liquid_enthalpies(self) -> list[Any]:
        return [
            pure.liquid_enthalpy(self, h) for pure, h in zip(self._pures, self.gas_enthalpies, strict=True)
        ]

    @cached_property
    def log_pressures(self) -> list[Any]:
        """Of the vapour pressure or Henry's constant, Pa."""
        return [log(pure.henry) if pure.henry else pure.vapour_pressure.curve(self) for pure in self._pures]

    @cached_property
    def pressures(self) -> list[Any]:
        return [exp(logarithm) for logarithm in self.log_pressures]


# An entry keeps alive the objects whose ids are its key, and lasts only as long as a phase that uses it.
_IN_USE: WeakValueDictionary[tuple[int, int], PureValues] = WeakValueDictionary()


class GasPhase(Phase):
    """An ideal gas, from which the other phases depart."""

    def __init__(
        self, package: Package, kind: PhaseKind, temperature: Any, pressure: Any, fractions: Mapping[str, Any]
    ) -> None:
        super().__init__(kind, temperature, pressure, fractions)
        if kind not in ("liquid", "vapour"):
            raise unknown_name("kind of phase", kind, ("liquid", "vapour"))
        self._package = package
        self._x = [fractions.get(name, 0.0) for name in package.components]
        key = id(package.pures), id(temperature)
        if (values := _IN_USE.get(key)) is None:
            values = _IN_USE[key] = PureValues(package.pures, temperature)
        self._pure = values

    @cached_property
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        return dict.fromkeys(self._package.components, 1)

    @cached_property
    def enthalpy(self) -> Any:
        return dot(self._x, self._pure.gas_enthalpies)

    @cached_property
    def entropy(self) -> Any:
        return self._entropy_at_one_atmosphere() - R * log(self.pressure / ATMOSPHERE)

    @cached_property
    def density(self) -> Any:
        return self.pressure / (R * self.temperature)

    def caveats(self) -> Iterator[str]:
        for pure in self._present():
            yield from pure.caveats(value(self.temperature), ["gas"])

    def _present(self) -> list[Pure]:
        return [pure for pure, x in zip(self._package.pures, self._x, strict=True) if value(x) > _PRESENT]

    def _entropy_at_one_atmosphere(self) -> Any:
        return dot(self._x, self._pure.gas_entropies) - R * sum(map(x_log_x, self._x))


def _as_components(components: Sequence[str | Component]) -> list[Component]:
    listed = [] if isinstance(components, str | Component) else components
    given = [Component(c) if isinstance(c, str) else c for c in listed] if hasattr(listed, "__iter__") else []
    if not given or not all(
        isinstance(c, Component) and isinstance(c.name, str) and c.name.strip() for c in given
    ):
        raise ProblemError(f"Give a list of names or Components, as in ['water']; got {components!r}.")
    names = [component.name for component in given]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ProblemError(f"The component {repeated[0]!r} is listed twice. Remove one.")
    return given


def _refuse_aliases(pures: Sequence[Pure]) -> None:
    seen: dict[str, str] = {}
    for pure in pures:
        if pure.compound and (first := seen.setdefault(pure.compound.cas, pure.name)) != pure.name:
            raise ProblemError(
                f"{first!r} and {pure.name!r} are the same compound. Remove one, "
                f"or to tell them apart write Component({pure.name!r}, like={first!r})."
            )
