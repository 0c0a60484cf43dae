"""The interface between units and physical properties. All quantities are molar and SI."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

PhaseKind: TypeAlias = Literal["liquid", "vapour"]


class Phase(ABC):
    """One phase at a temperature (K), a pressure (Pa) and mole fractions: numbers, or Pyomo expressions.

    It has properties even where it is not stable, because a flash asks about the phase that it has lost.
    """

    def __init__(
        self, kind: PhaseKind, temperature: Any, pressure: Any, fractions: Mapping[str, Any]
    ) -> None:
        self.kind, self.temperature, self.pressure, self.fractions = kind, temperature, pressure, fractions

    @property
    @abstractmethod
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        """Each component's fugacity, divided by its mole fraction and the pressure."""

    @property
    @abstractmethod
    def enthalpy(self) -> Any:
        """J/mol. Each component has its own datum, which `PropertyPackage.formation` states."""

    @property
    @abstractmethod
    def entropy(self) -> Any:
        """J/(mol K), on the same datum, with that of mixing."""

    @property
    @abstractmethod
    def density(self) -> Any:
        """mol/m^3."""

    def k_values(self, vapour: "Phase") -> dict[str, Any]:
        """y / x of each component, at equilibrium between this liquid and a vapour."""
        theirs = vapour.fugacity_coefficients
        return {name: mine / theirs[name] for name, mine in self.fugacity_coefficients.items()}

    def estimate(self) -> None:  # noqa: B027 (optional on purpose)
        """Set any variables of its own from the present values of its temperature, pressure and fractions."""

    def caveats(self) -> Iterable[str]:
        """The correlations that those values lie outside of. Equal texts are reported once."""
        return ()


class PropertyPackage(ABC):
    """The components of a plant and their properties. Instances hold only data, and can be pickled.

    Attributes:
        components: Their names.
        molar_masses: kg/mol.
        notes: What the user should know of the data, such as an estimated parameter. Each run warns of them.
        keeps_phases: Streams carry each component's part in the vapour, so need not be at equilibrium.
    """

    components: Sequence[str]
    molar_masses: Mapping[str, float]
    notes: Sequence[str] = ()
    keeps_phases: bool = False

    @abstractmethod
    def phase(
        self,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any = None,
    ) -> Phase:
        """A phase. With a Pyomo `block`, on which it may put variables and equations; else of numbers."""

    @abstractmethod
    def formation(self, component: str) -> tuple[float, float]:
        """What to add to its enthalpy and entropy to count them from the elements at 298.15 K and 1 atm."""


class Equilibrium(Protocol):
    """The two phases of a stream. One that is absent has the composition with which it would first appear."""

    @property
    def liquid(self) -> Phase: ...

    @property
    def vapour(self) -> Phase: ...

    @property
    def entropy(self) -> Any:
        """Of the whole stream, J/(mol K)."""

    @property
    def volume(self) -> Any:
        """Of the whole stream, m^3/mol."""
