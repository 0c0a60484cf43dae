"""Reading the properties of each phase out of an IDAES package, modular or of the older style.

A state block is built once, and taken to consist of one phase. What follows from that phase's temperature,
pressure and mole fractions is kept as formulas, in SI units.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from idaes.core import MaterialFlowBasis
from pyomo.core import ConcreteModel, Constraint, value

from procsyn import PhaseKind
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.measures import factor
from procsyn_idaes.properties.formulas import Formula, Notebook
from procsyn_idaes.properties.solving import NotExplicitError, Solution

SI = {
    "temperature": "K",
    "pressure": "Pa",
    "flow_mole": "mol/s",
    "flow_mass": "kg/s",
    "flow_vol": "m^3/s",
    "power": "W",
    "energy_mole": "J/mol",
    "entropy_mole": "J/mol/K",
    "density_mole": "mol/m^3",
    "molecular_weight": "kg/mol",
}
_TEMPERATURES = ("temperature", "_teq", "_temperature_equilibrium")
RELUCTANCE = 1e7
"""The fugacity coefficient of a component in a phase that it never enters, over that in its own."""


@dataclass(frozen=True)
class PhaseReading:
    """One phase of a package.

    Attributes:
        name: IDAES's.
        components: Those that it may hold.
        formulas: Of "fugacity" coefficients, "enthalpy", "entropy" and "density", as far as it has them.
            In a package of one phase, also of each state variable at a flow of 1 mol/s.
    """

    name: str
    components: tuple[str, ...]
    formulas: Mapping[str, Formula]


@dataclass(frozen=True)
class Reading:
    """All that is needed of a package. Two with equal readings are the same to a stream.

    Attributes:
        members: The names of the variables at a port.
        factors: For each kind of quantity, what turns the package's numbers into SI.
        moles: For each component, what turns its material flow terms into mol/s.
        phases: Empty if it has others than one liquid and one vapour.
    """

    components: tuple[str, ...]
    members: tuple[str, ...]
    factors: Mapping[str, float]
    moles: Mapping[str, float]
    molar_masses: Mapping[str, float]
    phases: Mapping[PhaseKind, PhaseReading]


def read(parameters: Any) -> Reading:
    """The reading of a parameter block, which is left as it is."""
    model = _asked(lambda: _with_state(parameters, flashed=True)) or _with_state(parameters, flashed=False)
    state, names = model.states[0], tuple(parameters.component_list)
    units = parameters.get_metadata().get_derived_units
    factors = {kind: factor(units(kind), measure) for kind, measure in SI.items()}
    masses = {c: mass * factors["molecular_weight"] for c in names if (mass := _molar_mass(state, c))}
    by_mass = state.get_material_flow_basis() == MaterialFlowBasis.mass
    moles = {c: factors["flow_mass"] / masses[c] if by_mass else factors["flow_mole"] for c in names}
    kinds: dict[PhaseKind, str] = {_kind(parameters, phase): phase for phase in parameters.phase_list}
    phases = {
        kind: _Reader(state, phase, factors, moles).reading()
        for kind, phase in kinds.items()
        if len(kinds) == len(parameters.phase_list)
    }
    return Reading(names, tuple(state.define_port_members()), factors, moles, masses, phases)


def _with_state(parameters: Any, flashed: bool) -> Any:
    model = ConcreteModel()
    model.states = parameters.build_state_block([0], defined_state=False, has_phase_equilibrium=flashed)
    return model


class _Reader:
    def __init__(
        self, state: Any, phase: str, factors: Mapping[str, float], moles: Mapping[str, float]
    ) -> None:
        self._state, self._phase, self._factors, self._moles = state, phase, factors, moles
        self._book = Notebook()
        self._all = list(state.params.component_list)
        self._own = [c for c in self._all if (phase, c) in state.params.get_phase_component_set()]
        self._x = {c: self._book.input(2 + self._all.index(c)) for c in self._own}

    def reading(self) -> PhaseReading:
        wanted = {}
        for name, find in self._sources():  # all are built before their equations are read
            found = None if name in wanted else _asked(find)
            if found and not any(getattr(quantity, "is_indexed", bool)() for quantity in found[0]):
                wanted[name] = found
        solution = Solution(self._book, dict(self._known()), self._equations())
        formulas = {}
        for name, (quantities, scale) in wanted.items():
            with suppress(NotExplicitError, ArithmeticError, ValueError):
                places = [self._scaled(solution.place(quantity), scale) for quantity in quantities]
                formulas[name] = self._book.formula(self._finished(name, places))
        return PhaseReading(self._phase, tuple(self._own), formulas)

    def _sources(self) -> Iterator[tuple[str, Callable[[], tuple[Sequence[Any], float]]]]:
        """Where each property may be found, the best first: its quantities, and their factor to SI."""
        state, p, factors = self._state, self._phase, self._factors
        is_alone, members = len(state.params.phase_list) == 1, state.define_port_members()
        mobile, older = self._mobile(), f"fug_{p.lower()}"
        yield "fugacity", lambda: ([state.fug_phase_comp[p, c] for c in mobile], factors["pressure"])
        for name in (older, f"{older}_comp"):
            yield "fugacity", partial(self._indexed, name, mobile, "pressure")
        yield "enthalpy", lambda: ([state.get_enthalpy_flow_terms(p)], factors["power"])
        yield "entropy", lambda: ([state.entr_mol_phase[p]], factors["entropy_mole"])
        if "flow_vol" in members:
            yield "density", lambda: ([1 / state.flow_vol], 1 / factors["flow_vol"])
        for name in ("dens_mol_phase", "density_mol"):
            yield "density", partial(self._indexed, name, [p], "density_mole")
        if is_alone:
            yield "density", lambda: ([state.dens_mol], factors["density_mole"])
            for name, member in members.items():
                yield name, lambda member=member: (list(member.values()), 1.0)  # type: ignore[misc]

    def _indexed(self, name: str, indices: Sequence[str], kind: str) -> tuple[Sequence[Any], float]:
        return [getattr(self._state, name)[index] for index in indices], self._factors[kind]

    def _mobile(self) -> list[str]:
        """The components that pass between two phases."""
        pairs = self._state.params.get_phase_component_set()
        return [c for c in self._own if sum((p, c) in pairs for p in self._state.params.phase_list) > 1]

    def _known(self) -> Iterator[tuple[int, int]]:
        book, p, per_mole = self._book, self._phase, 1 / self._factors["flow_mole"]
        for name in _TEMPERATURES:
            for entry in self._entries(name).values():
                yield id(entry), self._scaled(book.input(0), 1 / self._factors["temperature"])
        yield id(self._state.pressure), self._scaled(book.input(1), 1 / self._factors["pressure"])
        shares = {
            None: book.number(1),
            p: book.number(1),
            **self._x,
            **{(p, c): x for c, x in self._x.items()},
        }
        for stem, scale in (("flow_mol", per_mole), ("mole_frac", 1.0)):
            for name in (stem, f"{stem}_comp", f"{stem}_phase", f"{stem}_phase_comp"):
                for index, entry in self._entries(name).items():
                    if index in shares:
                        yield id(entry), self._scaled(shares[index], scale)
        if p in (fractions := self._entries("phase_frac")):
            yield id(fractions[p]), book.number(1)

    def _entries(self, name: str) -> dict[Any, Any]:
        """Without asking for it, which would build it."""
        component = self._state.component(name)
        return {} if component is None else dict(component.items())

    def _equations(self) -> list[tuple[Any, int]]:
        flows = [
            (self._state.get_material_flow_terms(self._phase, c), self._scaled(x, 1 / self._moles[c]))
            for c, x in self._x.items()
        ]
        others, occurrences = set(self._state.params.phase_list) - {self._phase}, Occurrences()

        def is_elsewhere(variable: Any) -> bool:
            index = variable.index()
            return not others.isdisjoint(index if isinstance(index, tuple) else [index])

        rows = (row for row in self._state.component_data_objects(Constraint, active=True) if row.equality)
        own = (row for row in rows if not any(map(is_elsewhere, occurrences.of(row.body))))
        return [*((row.body, self._book.number(row.ub)) for row in own), *flows]

    def _finished(self, name: str, places: list[int]) -> list[int]:
        if name != "fugacity":
            return places
        book, found = self._book, {}
        for c, fugacity in zip(self._mobile(), places, strict=True):
            # Some packages hold a gas at a trace in the liquid, by equating its fraction to a constant.
            if fugacity == self._x[c] or book.operations[fugacity][0] == "number":
                found[c] = book.number(RELUCTANCE if fugacity == self._x[c] else 1)
                continue
            if (rest := book.without_factor(fugacity, self._x[c])) is None:
                rest = book.apply("truediv", fugacity, book.apply("add", self._x[c], book.number(1e-30)))
            found[c] = book.apply("truediv", rest, book.input(1))
        return [found.get(c, book.number(1 if c in self._own else RELUCTANCE)) for c in self._all]

    def _scaled(self, place: int, scale: float) -> int:
        return self._book.apply("mul", place, self._book.number(scale))


def _kind(parameters: Any, phase: str) -> PhaseKind:
    is_vapour = parameters.get_phase(phase).is_vapor_phase() or phase.lower().startswith(("vap", "gas"))
    return "vapour" if is_vapour else "liquid"


def _molar_mass(state: Any, name: str) -> float | None:
    places = (lambda: state.params.get_component(name).mw, lambda: state.params.mw_comp[name])
    return next((float(value(mass)) for find in places if (mass := _asked(find)) is not None), None)


def _asked(find: Callable[[], Any]) -> Any:
    """None for a property that the package lacks. It may say so by any kind of exception."""
    with suppress(Exception):
        return find()
    return None
