"""How a user writes down a reaction and its rate."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, Protocol

from procsyn import Expression, ProblemError, Spec, Value
from procsyn.errors import unknown_name
from procsyn.quantities import split_quantity

_ARROW = re.compile(r"<=>|<->|->")
_TERM = re.compile(r"(\d+(?:\.\d+)?|\.\d+)(?:/([1-9]\d*))?\s*(.+)", re.DOTALL)
_LONGEST_EQUATION = 1000
_BASES = ("concentration", "pressure", "fraction")


class ReactingMixture(Protocol):
    """What a rate function is given: numbers or Pyomo expressions, so use Pyomo's `exp` and `log`."""

    @property
    def temperature(self) -> Expression:
        """K."""

    @property
    def pressure(self) -> Expression:
        """Pa."""

    @property
    def fractions(self) -> Mapping[str, Expression]:
        """Mole fractions."""

    @property
    def concentrations(self) -> Mapping[str, Expression]:
        """mol/m^3."""

    @property
    def partial_pressures(self) -> Mapping[str, Expression]:
        """Pa."""

    def value(self, value: Value, measure: str = "") -> Expression:
        """A number, quantity or parameter, converted to `measure`."""


@dataclass(frozen=True)
class Arrhenius:
    """A power law, r = k exp(-E / RT) c1^n1 c2^n2 ..., in mol/(m^3 s).

    Attributes:
        constant: k, in the measure that the orders imply, as in "0.4 1/h" or "2 m^1.5/kmol^0.5/s".
        energy: E, J/mol.
        orders: By default the reactants' coefficients. If given, a component that is left out has none.
        at: With this temperature (K), `constant` is the rate constant there, not the factor k.
    """

    constant: Value
    energy: Value | None = None
    _: KW_ONLY
    orders: Mapping[str, float] | None = None
    at: Value | None = None


@dataclass(frozen=True)
class Reaction:
    """One reaction. Its rate and its heat count for each mol of the reaction as written.

    Attributes:
        stoichiometry: An equation such as "2 A + B -> C", with "<=>" if it is reversible; or the coefficient
            of each component, negative for reactants.
        rate: An `Arrhenius` law, or only its constant; or a function of a `ReactingMixture` that gives the
            net rate, mol/(m^3 s).
        reverse: The law of the reverse reaction, or only its constant.
        equilibrium: In place of `reverse`: the equilibrium constant, a function that gives it in SI units
            from the temperature (K), or "gibbs" for Gibbs energies and fugacities, which "<=>" implies.
        basis: What the laws and a given equilibrium constant are written in: concentrations, partial
            pressures or mole fractions.
        heat: The enthalpy of reaction, J/mol, negative if heat is given off. It is taken to be constant.
            By default it follows from the enthalpies of formation.
        conversion: Of its first reactant in one pass, from 0 to 1. For a `StoichiometricReactor`.

    >>> Reaction("2 benzene <=> diphenyl + H2").sides(["H2", "benzene", "diphenyl"])
    ({'benzene': 2.0}, {'diphenyl': 1.0, 'H2': 1.0})
    """

    stoichiometry: str | Mapping[str, float]
    rate: Value | Arrhenius | Callable[[ReactingMixture], Expression] | None = None
    _: KW_ONLY
    reverse: Value | Arrhenius | None = None
    equilibrium: Value | Callable[[Expression], Expression] | None = None
    basis: Literal["concentration", "pressure", "fraction"] = "concentration"
    heat: Value | None = None
    conversion: Spec = None

    def __post_init__(self) -> None:
        given = self.stoichiometry
        is_equation = isinstance(given, str) and len(given) <= _LONGEST_EQUATION
        if not isinstance(given, Mapping) and not (is_equation and len(_ARROW.findall(given)) == 1):
            raise ProblemError(
                f"{given!r:.100} is not a reaction. Write it like '2 A + B -> C', or with <=> if reversible."
            )
        if self.basis not in _BASES:
            raise unknown_name("basis of a reaction", self.basis, _BASES)
        if self.reverse is not None and self.equilibrium is not None:
            raise ProblemError(f"Reaction {self}: give either reverse= or equilibrium=, not both.")
        if self.reverse is not None and callable(self.rate):
            raise ProblemError(f"Reaction {self}: a function gives the net rate. Leave reverse= out.")

    def __str__(self) -> str:
        return repr(self.stoichiometry)

    @property
    def is_reversible(self) -> bool:
        """Whether it has a reverse law, an equilibrium constant or a double arrow."""
        has_arrow = isinstance(self.stoichiometry, str) and bool(re.search("<[=-]>", self.stoichiometry))
        return has_arrow or self.reverse is not None or self.equilibrium is not None

    def sides(self, components: Sequence[str]) -> tuple[dict[str, float], dict[str, float]]:
        """The coefficients of the reactants and of the products, all positive."""
        left: dict[str, float] = {}
        right: dict[str, float] = {}
        if isinstance(self.stoichiometry, str):
            for side, text in zip((left, right), _ARROW.split(self.stoichiometry), strict=True):
                for name, count in _terms(re.split(r"\s\+\s", text), components):
                    side[name] = side.get(name, 0.0) + count
        else:
            for name, count in numbers_by_component(self.stoichiometry, components).items():
                (left if count < 0 else right)[name] = abs(count)
        for name in (name for side in (left, right) for name, n in side.items() if not math.isfinite(n)):
            raise ProblemError(f"The coefficient of {name!r} has too many digits. Write it like 2 or 0.5.")
        left, right = ({name: count for name, count in side.items() if count} for side in (left, right))
        if not right or not any(count > right.get(name, 0) for name, count in left.items()):
            raise ProblemError("It needs a product, and a reactant that it uses up (a negative coefficient).")
        return left, right


def numbers_by_component(given: Mapping[str, float], components: Sequence[str]) -> dict[str, float]:
    """Coefficients or orders, checked."""
    if not isinstance(given, Mapping):
        raise ProblemError(f"{given!r} must map components to numbers, as in {{{components[0]!r}: 1}}.")
    for name, count in given.items():
        if name not in components:
            raise unknown_name("component", name, components)
        if split_quantity(count)[1]:
            raise ProblemError(f"{count!r}, given for {name!r}, must be a plain number.")
    return {name: split_quantity(count)[0] for name, count in given.items()}


def _terms(texts: Sequence[str], components: Sequence[str]) -> Iterator[tuple[str, float]]:
    """A name may start with a digit or hold a plus sign, so known names are tried first."""
    for text in map(str.strip, texts):
        match = _TERM.fullmatch(text)
        if text in components:
            yield text, 1.0
        elif match and match[3] in components:
            yield match[3], float(match[1]) / float(match[2] or 1)
        elif "+" in text:
            yield from _terms(text.split("+"), components)
        elif not text:
            raise ProblemError("A component is missing beside an arrow or a plus sign.")
        else:
            raise unknown_name("component", re.sub(r"^[\d./]+\s+", "", text), components)
