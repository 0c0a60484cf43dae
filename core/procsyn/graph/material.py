"""What the material streams of a superstructure carry."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from procsyn.errors import ProblemError, unknown_name
from procsyn.graph.values import Range, Value
from procsyn.properties import PropertyPackage

STREAM_COLUMNS = ("from", "to", "total", "temperature", "pressure", "vapour_fraction", "enthalpy", "power")
"""Columns of a stream table beside the components, which therefore cannot take these names."""


@dataclass(frozen=True)
class Material:
    """The components and state variables of every material stream.

    Streams mix at one pressure. Without `properties` they have one constant molar heat capacity.

    Attributes:
        components: Names of the species. By default those of the property package.
        basis: ``"flows"`` has one flow a component. ``"composition"`` has a total flow and mole fractions.
        temperature: Limits for every stream, K. With None, streams have no temperature.
        pressure: Limits for every stream, Pa. With None, streams have no pressure.
        max_flow: Limit on the total flow of every stream, mol/s.
        properties: With a package, streams have an enthalpy and a vapour fraction. Their temperature is then
            by default from 20 to 3000 K, and their pressure from 100 Pa to 1000 bar.
    """

    components: Sequence[str] = ()
    basis: Literal["flows", "composition"] = "flows"
    temperature: Range | None = None
    pressure: Range | None = None
    max_flow: Value | None = None
    properties: PropertyPackage | None = None

    def __post_init__(self) -> None:
        _refuse_classes(self.components, self.properties)
        if isinstance(self.components, PropertyPackage):
            raise ProblemError("Give a property package by keyword: Material(properties=...).")
        if self.properties is not None:
            self._adopt(self.properties)
        is_list = isinstance(self.components, Iterable) and not isinstance(self.components, str)
        names = tuple(self.components) if is_list else ()
        object.__setattr__(self, "components", names)
        if not names or not all(isinstance(name, str) and name for name in names):
            raise ProblemError("Give the components as a list of names, such as ['A', 'B'].")
        for name, count in Counter(names).items():
            if count > 1:
                raise ProblemError(f"Component {name!r} is listed twice.")
            if name in STREAM_COLUMNS:
                raise ProblemError(f"{name!r} is a column of the stream table. Rename the component.")
        if self.basis not in ("flows", "composition"):
            raise unknown_name("stream basis", self.basis, ["flows", "composition"])
        if not all(isinstance(limits, Range | None) for limits in (self.temperature, self.pressure)):
            raise ProblemError(
                "A material's temperature and pressure are each a Range; Range() sets no limits."
            )

    def _adopt(self, package: PropertyPackage) -> None:
        if not isinstance(package, PropertyPackage):
            raise ProblemError(f"properties must be a package such as Ideal(['water']); got {package!r}.")
        if self.components and tuple(self.components) != tuple(package.components):
            raise ProblemError("The components are not those of the property package. Leave them out.")
        object.__setattr__(self, "components", package.components)
        for name, low, high in (("temperature", "20 K", "3000 K"), ("pressure", "100 Pa", "1000 bar")):
            if isinstance(given := getattr(self, name) or Range(), Range):
                object.__setattr__(self, name, Range(given.low or low, given.high or high))


def _refuse_classes(*arguments: object) -> None:
    for name in (given.__name__ for given in arguments if isinstance(given, type)):
        raise ProblemError(f"{name} is a class. Give it the components: {name}(['water', ...]).")
