"""The Peng-Robinson equation of state, in a form that gives each phase exactly one density.

With the packing eta = b/v and theta = a/(bRT), the equation reads Pb/RT = p(eta). A liquid must be denser,
and a vapour thinner, than a limit that lies between saturation and the spinodal. Within the limit p rises,
so it has one root at most. Without one the phase stays at the limit, where its Gibbs energy exceeds the
real fluid's, so that a flash finds it absent. Above the critical temperature the two limits are one, which
rises from the critical packing with the temperature, so that a compressed gas is still a vapour.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from pyomo.core import Constraint, Var, value

from procsyn import Phase, ProblemError
from procsyn.errors import listing
from procsyn.properties import PhaseKind
from procsyn_plugins.properties import pairs as sources
from procsyn_plugins.properties.component import Component
from procsyn_plugins.properties.maths import R, dot, exp, log, positive, sqrt
from procsyn_plugins.properties.package import GasPhase, Package

_OMEGA_A, _OMEGA_B, _CRITICAL_PACKING = 0.4572355289213822, 0.07779607390388846, 0.2530765865415995
_CRITICAL_THETA = _OMEGA_A / _OMEGA_B
_ROOT_2 = math.sqrt(2)
_ROUNDING = 1e-3
_LOG_ODDS = (-40.0, 15.0)
_RISE = 1.5
"""Of the limit, in critical packings, as attraction vanishes. Methane at 300 K is a vapour up to 500 bar."""
_TRIAL_STEPS, _SUPERSATURATED = 8, 1.005


class PengRobinson(Package):
    """Both phases from the equation of Peng and Robinson (1976, Ind. Eng. Chem. Fundam. 15, 59).

    It suits hydrocarbons and light gases at any pressure. Volumes are not translated.

    Args:
        components: Names, formulas, CAS numbers or `Component`s.
        pairs: Maps ("i", "j") to k_ij. Others come from ChemSep, or else are zero, with a note.

    Attributes:
        interactions: The matrix of k_ij in use.
    """

    def __init__(
        self, components: Sequence[str | Component], *, pairs: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        super().__init__(components)
        self.covolumes, self.intercepts, self.slopes = [], [], []  # sqrt(a) = intercept - slope sqrt(T)
        for pure in self.pures:
            critical, pressure = pure.constant("critical_temperature"), pure.constant("critical_pressure")
            omega = pure.constant("acentric_factor")
            kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
            root = R * critical * math.sqrt(_OMEGA_A / pressure)
            self.covolumes.append(_OMEGA_B * R * critical / pressure)
            self.intercepts.append(root * (1 + kappa))
            self.slopes.append(root * kappa / math.sqrt(critical))
        self.interactions = self._interactions(sources.given_pairs(pairs, self.components))
        self._given_pairs = dict(pairs or {})

    def phase(
        self,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any = None,
    ) -> Phase:
        return Fluid(self, kind, temperature, pressure, fractions, block)

    def _interactions(self, given: Mapping[tuple[int, int], Any]) -> list[list[float]]:
        matrix, missing = [[0.0] * len(self.pures) for _ in self.pures], []
        for (i, first), (j, second) in combinations(enumerate(self.pures), 2):
            found = [given[pair] for pair in ((i, j), (j, i)) if pair in given]
            found = found or sources.tabulated("PR", first, second, "kij")
            if not found and not sources.alike(first, second):
                missing.append(f"{first.name} / {second.name}")
            k = found[0] if found else 0.0
            if not isinstance(k, int | float) or not abs(k) < 1:
                raise ProblemError(
                    f"Pair {(first.name, second.name)!r}: k_ij lies between -1 and 1; got {k!r}."
                )
            matrix[i][j] = matrix[j][i] = float(k)
        if missing:
            self.notes.append(f"No Peng-Robinson k_ij is known, and zero is used, for: {listing(missing)}.")
        return matrix


class Fluid(GasPhase):
    """Its one variable is ln(eta / (1 - eta)), at any value of which every property is finite."""

    _package: PengRobinson

    def __init__(
        self,
        package: PengRobinson,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any,
    ) -> None:
        super().__init__(package, kind, temperature, pressure, fractions)
        root, self._rt = sqrt(temperature), R * temperature
        self._roots = [c - d * root for c, d in zip(package.intercepts, package.slopes, strict=True)]
        weighted = [x * s for x, s in zip(self._x, self._roots, strict=True)]
        mean = sum(weighted)
        self._partners = [mean - dot(row, weighted) for row in package.interactions]
        self._a, self._b = dot(weighted, self._partners), dot(package.covolumes, self._x)
        self._theta, self._load = self._a / (self._b * self._rt), self._b * pressure / self._rt
        if block is None:
            self._log_odds: Any = _solve(kind, self._theta, self._load)
        else:
            self._log_odds = block.packing = Var(bounds=_LOG_ODDS, initialize=1 if kind == "liquid" else -5)
        self._eta = 1 / (1 + exp(-self._log_odds))
        if block is not None:
            block.equation_of_state = Constraint(expr=self._misfit() == 0)

    @cached_property
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        return {name: exp(logarithm) for name, logarithm in self._log_coefficients.items()}

    @cached_property
    def enthalpy(self) -> Any:
        """At its own pressure, so that a vapour held at the limit has no huge PV term."""
        z = self._reached / self._eta
        return super().enthalpy + self._rt * (z - 1) - self._cohesion * self._attraction

    @cached_property
    def entropy(self) -> Any:
        slope = (self._a - self._cohesion) / self.temperature  # da/dT
        return super().entropy + R * self._log_free_volume + slope * self._attraction

    @cached_property
    def density(self) -> Any:
        return self._eta / self._b

    def k_values(self, vapour: Phase) -> dict[str, Any]:
        assert isinstance(vapour, Fluid)
        return {c: exp(mine - vapour._log_coefficients[c]) for c, mine in self._log_coefficients.items()}

    def estimate(self) -> None:
        theta, load = value(self._theta, exception=False), value(self._load, exception=False)
        if not isinstance(self._log_odds, float) and theta is not None and load is not None and load > 0:
            self._log_odds.set_value(_solve(self.kind, theta, load), skip_validation=True)

    def caveats(self) -> Iterator[str]:
        yield from super().caveats()
        load = value(self._load)
        if abs(value(self._reached) - load) > 0.01 * load + 1e-4:
            yield (
                f"A {self.kind} is near or beyond the critical density, where its properties are approximate."
            )
        elif self.kind == "liquid" and self._would_split():
            yield "A liquid or dense gas would split into two dense phases, but is taken as one."

    def _would_split(self) -> bool:
        """Michelsen's tangent-plane test for a second liquid, from each pure component."""
        package, conditions = self._package, (value(self.temperature), value(self.pressure))
        x = {c: max(value(share), 0.0) for c, share in zip(package.components, self._x, strict=True)}
        own = package.phase("liquid", *conditions, x)
        for start in (c for c in x if 1e-6 < x[c] < 1):
            trial = {start: 1.0}
            for _ in range(_TRIAL_STEPS):
                k = own.k_values(package.phase("liquid", *conditions, trial))
                total = sum(k[c] * x[c] for c in x)
                trial = {c: k[c] * x[c] / total for c in x}
            if total > _SUPERSATURATED:
                return True
        return False

    def _misfit(self) -> Any:
        """Zero if the phase is at its limit or at the pressure, and beyond neither."""
        room = self._eta / limiting_density(self.kind, self._theta) - 1
        reached = self._reached
        first, second = (
            (room, reached - self._load) if self.kind == "liquid" else (-room, 1 - reached / self._load)
        )
        return first + second - sqrt((first - second) ** 2 + _ROUNDING**2)

    @cached_property
    def _log_coefficients(self) -> dict[str, Any]:
        pull = self._attraction / self._rt
        size, twice = (self._load / self._eta - 1 + self._a * pull) / self._b, 2 * pull
        parts = zip(
            self._package.components, self._package.covolumes, self._roots, self._partners, strict=True
        )
        return {name: b * size - twice * (s * q) - self._log_free_volume for name, b, s, q in parts}

    @cached_property
    def _reached(self) -> Any:
        return _pressure(self._eta, self._theta)

    @cached_property
    def _log_free_volume(self) -> Any:
        """ln(Z - B)."""
        return log(self._load) - self._log_odds

    @cached_property
    def _attraction(self) -> Any:
        ratio = (1 + (1 + _ROOT_2) * self._eta) / (1 + (1 - _ROOT_2) * self._eta)
        return log(ratio) / (2 * _ROOT_2 * self._b)

    @cached_property
    def _cohesion(self) -> Any:
        """a - T da/dT."""
        return dot(self._package.intercepts, [x * q for x, q in zip(self._x, self._partners, strict=True)])


def _pressure(eta: Any, theta: Any) -> Any:
    return eta / (1 - eta) - theta * eta**2 / (1 + eta * (2 - eta))


def limiting_density(kind: PhaseKind, theta: Any) -> Any:
    """The least packing of a liquid, or the greatest of a vapour."""
    excess = positive(theta - _CRITICAL_THETA, 0.003)
    depth = sqrt(excess / (excess + _CRITICAL_THETA))
    subcritical = 1 + 1.9 * depth if kind == "liquid" else (1 - depth) / (1 + 0.6 * depth)
    return _CRITICAL_PACKING * (subcritical + _RISE * (1 + (excess - theta) / _CRITICAL_THETA))


def _solve(kind: PhaseKind, theta: float, load: float) -> float:
    from scipy.optimize import brentq

    def excess(packing: float) -> float:
        return float(_pressure(packing, theta) - load)

    eta = limiting_density(kind, theta)
    if kind == "liquid" and excess(eta) < 0:
        eta = brentq(excess, eta, 1 - 1 / (2 + load + abs(theta)), xtol=1e-14)
    elif kind == "vapour" and excess(eta) > 0:
        eta = brentq(excess, 0.0, eta, xtol=1e-14 * min(load, 1))
    return math.log(eta / (1 - eta))
