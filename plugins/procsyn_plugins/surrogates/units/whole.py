"""A whole unit replaced: its balances, running costs and limits are exact, and the rest is fitted."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from pyomo.core import value

from procsyn import Expression, PhaseKind, Port, ProblemError, Range, Unit, UnitModel
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.learning import Output, as_sampled
from procsyn_plugins.surrogates.marks import Surrogate
from procsyn_plugins.surrogates.units.balance import Balance, Values, balance_of
from procsyn_plugins.surrogates.units.partial import hold_the_rest
from procsyn_plugins.surrogates.units.probe import Kept
from procsyn_plugins.surrogates.units.stating import estimate_surrogate, follower, state_surrogate
from procsyn_plugins.surrogates.units.templates import Template
from procsyn_plugins.surrogates.units.wrapper import Places, Wrapper

_MEASURES = {"temperature": "K", "pressure": "Pa", "enthalpy": "J/mol", "power": "W"}
_ONE_PHASE = 1e-3


@dataclass(frozen=True)
class Outline:
    """What the first samples show of a unit.

    Attributes:
        phases: Of each outlet that always has the same one. The others are flashed at a fitted enthalpy.
        at_ports: The conditions and powers that are fitted, by port.
        copies: For a quantity inside the unit that always equals one of those, that one. It needs no fit.
    """

    balance: Balance
    phases: Mapping[str, PhaseKind]
    at_ports: Mapping[str, Sequence[str]]
    copies: Mapping[str, str]

    def outputs(self, kept: Kept) -> list[Output]:
        ports = {f"{port}.{name}": _MEASURES[name] for port, names in self.at_ports.items() for name in names}
        inside = {name: measure for name, measure in kept.fitted.items() if name not in self.copies}
        return [*self.balance.outputs(), *as_sampled(ports | inside)]


def outline_of(
    inlets: Sequence[Port],
    outlets: Sequence[Port],
    components: Sequence[str],
    mark: Surrogate,
    inside: Iterable[str],
    samples: Sequence[Values],
) -> Outline:
    """Of the ports that have streams, and of the quantities `inside` that were sampled."""
    entering, leaving = ([port.name for port in side if not port.energy] for side in (inlets, outlets))
    if not (entering and leaving):
        raise ProblemError("Only a unit that material passes through can be replaced whole. Name equations.")
    phases = dict(_single_phases(leaving, samples))
    at_ports = {
        p.name: ["power"] for p in (*inlets, *outlets) if p.energy and f"{p.name}.power" not in mark.inputs
    }
    for port in leaving:
        thermal = "enthalpy" if f"{port}.enthalpy" in samples[0] and port not in phases else "temperature"
        at_ports[port] = [name for name in (thermal, "pressure") if f"{port}.{name}" in samples[0]]
    places = [f"{port}.{name}" for port, names in at_ports.items() for name in names]
    copies = {
        name: place
        for name, place in product(inside, places)
        if name not in places and all(math.isclose(values[name], values[place]) for values in samples)
    }
    return Outline(balance_of(entering, leaving, components, samples), phases, at_ports, copies)


def _single_phases(ports: Sequence[str], samples: Sequence[Values]) -> Iterator[tuple[str, PhaseKind]]:
    for port in ports:
        shares = [values.get(f"{port}.vapour_fraction", 0.5) for values in samples]
        if max(shares) < _ONE_PHASE or min(shares) > 1 - _ONE_PHASE:
            yield port, "vapour" if shares[0] > 0.5 else "liquid"


@dataclass(frozen=True)
class Whole(Wrapper):
    """Of its `unit` it has only the ports."""

    unit: Unit
    mark: Surrogate
    kept: Kept
    outline: Outline
    fitted: Fitted

    initialize = Unit.initialize
    diagnose = Unit.diagnose

    def build(self, unit: UnitModel) -> None:
        places, box = Places(unit, self.unit), self.fitted._box
        for name, measure in self.kept.variables.items():
            spec = self.mark.inputs[name]
            places.variable(name, spec if isinstance(spec, Range) else None, measure)
        inputs = {entry.name: places.read(entry.name, entry.measure) for entry in box.inputs}
        fitted = state_surrogate(unit, self.fitted, inputs, {})
        fitted |= {name: fitted[place] for name, place in self.outline.copies.items()}
        hold_the_rest(unit, places, self.mark, self.unit)
        self._state_ports(unit, fitted)
        for name in self.mark.outputs:
            unit.define(name, fitted[name], self.kept.fitted[name])

        def find(place: str) -> Expression:
            return fitted[place] if place in self.kept.fitted else places.find(place)[0]

        def stated(template: Template | None) -> Any:
            return None if template is None else template.stated(unit, find)

        for name, kind in self.kept.fixed_costs.items():
            unit.fixed_cost(fitted[name], kind) if kind else unit.capital_cost(fitted[name])
        for rate, kind in self.kept.running_costs:
            unit.operating_cost(stated(rate), kind)
        for duty in self.kept.duties:
            heat = map(stated, (duty.heat, duty.supply, duty.target))
            unit.heat(duty.name, *heat, side=duty.side, film=stated(duty.film))
        for name, limit in self.kept.limits:
            unit.equation(name, stated(limit))

    def estimate(self, unit: UnitModel) -> None:
        estimate_surrogate(unit)
        for port, (flows, conditions) in unit.parts["ports"].items():
            flow = {name: max(value(amount), 0.0) for name, amount in flows.items()}
            unit[port].guess(flow or None, **conditions)

    def _state_ports(self, unit: UnitModel, fitted: Mapping[str, Expression]) -> None:
        balance, unit.parts["ports"] = self.outline.balance, {}
        fed = {name: sum(unit[port].flow[name] for port in balance.inlets) for name in unit.components}
        leaving = balance.flows(fed, fitted)
        for port, names in self.outline.at_ports.items():
            state, flows = unit[port], leaving.get(port, {})
            conditions = {name: fitted[f"{port}.{name}"] for name in names}
            unit.equation(f"{port} balance", {name: state.flow[name] == flow for name, flow in flows.items()})
            unit.equation(f"{port} conditions", {n: getattr(state, n) == x for n, x in conditions.items()})
            unit.parts["ports"][port] = flows, conditions
            if kind := self.outline.phases.get(port):
                total = sum(flows.values())
                fractions = dict.fromkeys(flows, 0.0) | {
                    name: follower(unit, f"{name} in {port}", flows[name] / total) for name in balance.leaving
                }
                phase = unit.phase(kind, state.temperature, state.pressure, fractions)
                unit.equation(f"{port} phase", state.of_phases((1, phase)))
