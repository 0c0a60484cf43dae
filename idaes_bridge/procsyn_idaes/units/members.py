"""The variables of an IDAES port in terms of a procsyn stream, and the other way round."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from procsyn import Expression, PhaseKind, ProblemError, State
from procsyn_idaes.ports import members, state_behind
from procsyn_idaes.properties.package import ReadProperties

TRACE = 1e-9
"""The least mole fraction that IDAES is given. It takes logarithms of them."""

Flows = Mapping[str, Expression]


class Member(NamedTuple):
    """A variable of a port equals ``amount / per``."""

    variable: Any
    amount: Expression
    per: Expression = 1


class PortView:
    """An IDAES port, in SI units and under the plant's names for the components."""

    def __init__(self, port: Any, package: ReadProperties) -> None:
        self.package, self._reading = package, package.reading
        self._members, self._state = members(port), state_behind(port)
        self._name = port.local_name

    @property
    def pressure(self) -> Expression:
        return self._scalar("pressure") * self._reading.factors["pressure"]

    @property
    def temperature(self) -> Expression:
        return self._scalar("temperature") * self._reading.factors["temperature"]

    @property
    def thermal(self) -> tuple[str, Expression]:
        """The port's enthalpy if it has one, else its temperature, under a `State`'s name for it."""
        if "enth_mol" in self._members and "temperature" not in self._members:
            return "enthalpy", self._scalar("enth_mol") * self._reading.factors["energy_mole"]
        return "temperature", self.temperature

    def enthalpy_flow(self) -> Expression:
        """Of a port that shows a whole state, W."""
        terms = map(self._state.get_enthalpy_flow_terms, self._state.params.phase_list)
        return sum(terms) * self._reading.factors["power"]

    def flows(self) -> Flows:
        """Of each component, mol/s."""
        if by_phase := self._phase_flows():
            return {c: sum(flows.get(c, 0) for flows in by_phase.values()) for c in self.package.components}
        held, factors = self._members, self._reading.factors
        for whole, parts, factor in (
            (None, "flow_mol_comp", factors["flow_mole"]),
            ("flow_mol", "mole_frac_comp", factors["flow_mole"]),
            ("flow_vol", "conc_mol_comp", factors["flow_vol"] * factors["density_mole"]),
        ):
            if parts in held and (whole is None or whole in held):
                total = factor if whole is None else factor * self._scalar(whole)
                return {name: total * held[parts][c] for c, name in self.package.names.items()}
        raise self._unreadable()

    def phases(self) -> list[tuple[Expression, PhaseKind, Flows]]:
        """The share, kind and mole fractions of each phase. Empty if the port does not tell them."""
        by_phase, found = self._phase_flows(), list[tuple[Expression, PhaseKind, Flows]]()
        total = sum(sum(flows.values()) for flows in by_phase.values())
        for kind, phase in self._reading.phases.items() if by_phase else ():
            flows, is_alone = by_phase[phase.name], len(by_phase) == 1
            amount, stated = (
                sum(flows.values()),
                self._state and self._state.component("mole_frac_phase_comp"),
            )
            if stated is not None:
                x = {self.package.names[c]: stated[phase.name, c] for c in phase.components}
            else:
                x = {c: (f + TRACE * total) / (amount + len(flows) * TRACE * total) for c, f in flows.items()}
            found.append((1 if is_alone else amount / total, kind, x))
        return found

    def described_by(self, state: State, vapour_parts: Flows) -> Iterator[Member]:
        """What each variable of the port is, if it carries this stream."""
        names, factors, total = self.package.names, self._reading.factors, state.total
        flows = {c: (1 - len(names) * TRACE) * state.flow[name] + TRACE * total for c, name in names.items()}
        by_phase = self._split(state, vapour_parts) if self.package.keeps_phases else {}
        in_phase = {p: sum(f for (q, _), f in by_phase.items() if q == p) for p, _ in by_phase}
        moles = factors["flow_mole"]
        tables: dict[str, Mapping[Any, tuple[Expression, Expression]]] = {
            "temperature": {None: (state.temperature / factors["temperature"], 1)},
            "pressure": {None: (state.pressure / factors["pressure"], 1)},
            "flow_mol": {None: (total / moles, 1)},
            "flow_mol_comp": {c: (flow / moles, 1) for c, flow in flows.items()},
            "mole_frac_comp": {c: (flow, total) for c, flow in flows.items()},
            "flow_mol_phase": {p: (flow / moles, 1) for p, flow in in_phase.items()},
            "flow_mol_phase_comp": {key: (flow / moles, 1) for key, flow in by_phase.items()},
            "mole_frac_phase_comp": {key: (flow, in_phase[key[0]]) for key, flow in by_phase.items()},
        }
        if self.package.has_phases:
            tables["enth_mol"] = {None: (state.enthalpy / factors["energy_mole"], 1)}
        for name, held in self._members.items():
            if tables.get(name):
                yield from (Member(variable, *tables[name][index]) for index, variable in held.items())
            elif name == "enth_mol":
                yield Member(self._scalar("temperature"), *tables["temperature"][None])
            else:
                yield from self._by_formula(name, state, [flow / total for flow in flows.values()])

    def _by_formula(self, name: str, state: State, fractions: list[Expression]) -> Iterator[Member]:
        """Any other state variable of a package with one phase, such as a concentration."""
        formulas = [phase.formulas[name] for phase in self._reading.phases.values() if name in phase.formulas]
        if not formulas:
            raise self._unreadable()
        found = formulas[0]([state.temperature, state.pressure, *fractions])
        for variable, amount in zip(self._members[name].values(), found, strict=True):
            yield Member(variable, amount * state.total if name.startswith("flow") else amount)

    def _split(self, state: State, vapour_parts: Flows) -> dict[tuple[str, str], Expression]:
        liquid, vapour = self._reading.phases["liquid"], self._reading.phases["vapour"]
        found = {}
        for c, name in self.package.names.items():
            whole = state.flow[name]
            rising = state.total * vapour_parts[name] if c in liquid.components else whole
            rising = rising if c in vapour.components else 0
            for phase, flow in ((liquid, whole - rising), (vapour, rising)):
                if c in phase.components:
                    found[phase.name, c] = flow + TRACE * state.total
        return found

    def _phase_flows(self) -> dict[str, dict[str, Expression]]:
        held, reading = self._members, self._reading
        if self._state is not None:
            pairs = self._state.params.get_phase_component_set()
            terms = {(p, c): self._state.get_material_flow_terms(p, c) for p, c in pairs}
        elif "mole_frac_phase_comp" in held and "flow_mol_phase" in held:
            terms = {
                key: x * held["flow_mol_phase"][key[0]] for key, x in held["mole_frac_phase_comp"].items()
            }
        else:
            terms = dict(held.get("flow_mol_phase_comp") or held.get("flow_mass_phase_comp") or {})
        found: dict[str, dict[str, Expression]] = {}
        for (phase, c), flow in terms.items():
            found.setdefault(phase, {})[self.package.names[c]] = flow * reading.moles[c]
        return found

    def _scalar(self, name: str) -> Any:
        if name in self._members:
            return self._members[name][None]
        if self._state is None:
            raise self._unreadable()
        return getattr(self._state, name)

    def _unreadable(self) -> ProblemError:
        return ProblemError(
            f"The variables of port {self._name!r} ({', '.join(self._members)}) cannot be translated. "
            "Use molar state variables, such as FTPx, FcTP, FpcTP or FPhx."
        )
