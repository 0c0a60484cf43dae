"""Stages joined by flows of liquid and vapour: the MESH equations, with a bypass around each optional tray.

Ma et al. (2021), equations 34 to 47, after Dowling and Biegler (2015). A tray always works out what would
leave it at equilibrium, and its flag blends that with what entered, so no flow is ever zero.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from pyomo.core import Block, Var, value

from procsyn import Expression, Phase, ProblemError, Spec, State, UnitModel, Value
from procsyn.properties import PhaseKind

KINDS: tuple[PhaseKind, PhaseKind] = ("liquid", "vapour")
_FRACTIONS = (-1e-4, 1.05)
_MOST_FLOW, _MOST_HEAT = 1e7, 1e13  # mol/s, W


class Flow(NamedTuple):
    """Component flows, mol/s, and the enthalpy that they carry, W."""

    amounts: dict[str, Expression]
    enthalpy: Expression


class Stage:
    """One stage. Its variables `total`, `x`, `y` and `temperature` are those of its equilibrium."""

    def __init__(
        self, block: Any, unit: UnitModel, pressure: Expression, flag: Expression, limits: Any
    ) -> None:
        names = unit.components
        block.x, block.y = (Var(names, bounds=_FRACTIONS, initialize=1 / len(names)) for _ in "xy")
        block.total = Var(KINDS, bounds=(0, _MOST_FLOW), initialize=1)
        block.temperature = Var(bounds=limits, initialize=sum(limits) / 2)
        self.block, self.pressure, self.flag = block, pressure, flag
        self.temperature, self.total = block.temperature, block.total
        self.x, self.y = dict(block.x.items()), dict(block.y.items())
        self.efficiency: Expression | None = None
        self.duty: Expression | None = None
        self.phases: dict[PhaseKind, Phase] = {
            kind: unit.phase(kind, self.temperature, pressure, fractions)
            for kind, fractions in zip(KINDS, (self.x, self.y), strict=True)
        }
        self.is_optional = not isinstance(flag, int)
        if self.is_optional:
            block.leaving = Var(KINDS, names, bounds=(-_MOST_FLOW, _MOST_FLOW), initialize=1)
            block.heat = Var(KINDS, bounds=(-_MOST_HEAT, _MOST_HEAT), initialize=0)
        self.ideal_vapour = self.phases["vapour"]

    @property
    def is_present(self) -> bool:
        """At the flag's present value."""
        return bool(value(self.flag) > 0.5)

    def flow(self, kind: PhaseKind, amount: Expression) -> Flow:
        """So much of one of its equilibrium phases."""
        phase = self.phases[kind]
        return Flow(
            {name: amount * share for name, share in phase.fractions.items()}, amount * phase.enthalpy
        )

    def leaving(self, kind: PhaseKind) -> Flow:
        """What leaves an optional tray, with what passed it by."""
        return Flow({name: self.block.leaving[kind, name] for name in self.x}, self.block.heat[kind])


@dataclass(frozen=True)
class Link:
    """A flow from a stage to another, or out of the column. With no `amount`, it is all that is left."""

    source: Stage
    kind: PhaseKind
    target: Stage | None
    amount: Expression | None = None


class Cascade:
    """Add stages from the top down, join them, and `close`.

    Args:
        inlet: Any state of the unit. Its temperature limits are those of the stages.
        efficiency: Murphree's, for the vapour on a tray; None for equilibrium.
        pressure_drop: Over one tray, Pa; None for none.
    """

    def __init__(
        self,
        unit: UnitModel,
        inlet: State,
        efficiency: Expression | None = None,
        pressure_drop: Value | None = None,
    ) -> None:
        self.unit, self.package, self._efficiency = unit, unit.properties, efficiency
        self.drop = None if pressure_drop is None else unit.value(pressure_drop, "Pa")
        if self.drop is not None and value(self.drop) < 0:
            raise ProblemError("Its pressure_drop cannot be negative.")
        self.limits = inlet.temperature.bounds
        self.tray_count: Expression = 0
        self.stages: list[Stage] = []
        self.links: list[Link] = []
        self.feeds: list[tuple[State, Stage]] = []
        self._rows: dict[str, dict[Any, Any]] = defaultdict(dict)
        self._outlets: dict[str, tuple[Stage, Expression, dict[str, Expression], Expression]] = {}
        unit.block.stages = Block()

    def stage(self, pressure: Expression, flag: Expression = 1) -> Stage:
        """An equilibrium stage, such as a condenser."""
        self.unit.block.stages.add_component(f"stage {len(self.stages)}", block := Block())
        self.stages.append(Stage(block, self.unit, pressure, flag, self.limits))
        return self.stages[-1]

    def tray(self, pressure_above: Expression, flag: Expression = 1) -> Stage:
        """A tray, with the efficiency and the pressure drop."""
        pressure, number = pressure_above, len(self.stages)
        if self.drop is not None:
            pressure = Var(bounds=(1.0, 1e9), initialize=1e5)
            self.unit.block.stages.add_component(f"pressure {number}", pressure)
            self._rows["pressure drop"][number] = pressure == pressure_above + flag * self.drop
        tray, self.tray_count = self.stage(pressure, flag), self.tray_count + flag
        if self._efficiency is not None:
            tray.efficiency = self._efficiency
            tray.block.ideal = Var(self.unit.components, bounds=_FRACTIONS, initialize=0.5)
            tray.ideal_vapour = self.unit.phase(
                "vapour", tray.temperature, pressure, dict(tray.block.ideal.items())
            )
        return tray

    def section(self, name: str, count: Spec, pressure_above: Expression) -> list[Stage]:
        """Trays whose number is a choice, not yet joined."""
        trays: list[Stage] = []
        before, (number, flags) = self.tray_count, self.unit.series(name, count)
        for flag in flags:
            trays.append(self.tray(trays[-1].pressure if trays else pressure_above, flag))
        self.tray_count = before + number  # the logic sees further in a count than in its flags
        return trays

    def stack(
        self, stages: Sequence[Stage], down: Expression | None = None, up: Expression | None = None
    ) -> None:
        """Liquid flows down these and vapour up. The first may send only `down`, the last only `up`."""
        for upper, lower in pairwise(stages):
            self.links.append(Link(upper, "liquid", lower, down if upper is stages[0] else None))
            self.links.append(Link(lower, "vapour", upper, up if lower is stages[-1] else None))

    def draw(self, port: str, stage: Stage, total: Expression, vapour_share: Expression) -> None:
        """Send a flow (mol/s) from a permanent stage to a port: liquid (0), vapour (1) or some of each."""
        shares = zip(KINDS, (1 - vapour_share, vapour_share), strict=True)
        parts = [(share, stage.phases[kind]) for kind, share in shares if not isinstance(share, int) or share]
        self.links += [Link(stage, phase.kind, None, share * total) for share, phase in parts]
        fractions = {
            c: sum(share * phase.fractions[c] for share, phase in parts) for c in self.unit.components
        }
        self.unit.equation(f"{port} flows", self.unit[port].made_of(total, fractions))
        self.unit.equation(f"{port} conditions", self.unit[port].of_phases(*parts))
        self._outlets[port] = stage, total, fractions, vapour_share

    def guess_pressures(self) -> None:
        """Start each tray's pressure from the top's."""
        for row in self._rows.get("pressure drop", {}).values():
            row.args[0].value = value(row.args[1])

    def guess_outlets(self) -> None:
        """Start the ports from the stages."""
        for port, (stage, total, fractions, vapour_share) in self._outlets.items():
            flows = {name: total * share for name, share in fractions.items()}
            self.unit[port].guess(flows, pressure=stage.pressure, vapour_fraction=vapour_share)

    def close(self) -> None:
        """State the equations of every stage."""
        entering: dict[Stage, dict[str, list[Flow]]] = {stage: defaultdict(list) for stage in self.stages}
        for state, stage in self.feeds:
            entering[stage]["feed"].append(Flow(dict(state.flow), state.total * state.enthalpy))
        for link in self.links:
            if link.target:
                entering[link.target][link.kind].append(self._carried(link))
        for number, stage in enumerate(self.stages):
            self._state(number, stage, {kind: _sum(flows) for kind, flows in entering[stage].items()})
        phases = [amounts for stage in self.stages for amounts in (stage.x, stage.y)]
        self.unit.only_if_fed({name: [amounts[name] for amounts in phases] for name in self.unit.components})
        holdups = {(n, name): x for n, stage in enumerate(self.stages) for name, x in stage.x.items()}
        for name, relations in self._rows.items():
            self.unit.equation(name, relations, holdups if name == "component balances" else None)

    def _carried(self, link: Link) -> Flow:
        source, kind = link.source, link.kind
        if source.is_optional:
            return source.leaving(kind)
        if link.amount is not None:
            return source.flow(kind, link.amount)
        taken = (
            o.amount for o in self.links if o.source is source and o.kind == kind and o.amount is not None
        )
        return source.flow(kind, source.total[kind] - sum(taken))

    def _state(self, number: int, stage: Stage, entering: dict[str, Flow]) -> None:
        rows, inflow = self._rows, _sum(entering.values())
        liquid, vapour = (stage.flow(kind, stage.total[kind]) for kind in KINDS)
        ideal, k_values = stage.ideal_vapour.fractions, stage.phases["liquid"].k_values(stage.ideal_vapour)
        for name, x in stage.x.items():
            rows["component balances"][number, name] = (
                inflow.amounts[name] == liquid.amounts[name] + vapour.amounts[name]
            )
            rows["phase equilibrium"][number, name] = ideal[name] == k_values[name] * x
        rows["sums of fractions"] |= {
            (number, kind): sum(z.values()) == 1 for kind, z in (("x", stage.x), ("y", ideal))
        }
        heat_in = inflow.enthalpy + (0 if stage.duty is None else stage.duty)
        rows["energy balances"][number] = heat_in == liquid.enthalpy + vapour.enthalpy
        if stage.efficiency is not None:
            rising = (entering.get("vapour") or entering["feed"]).amounts
            total, murphree = sum(rising.values()), stage.efficiency
            for name, y in stage.y.items():
                rows["tray efficiency"][number, name] = (y - murphree * ideal[name]) * total == (
                    1 - murphree
                ) * rising[name]
        for kind, settled in zip(KINDS, (liquid, vapour), strict=True) if stage.is_optional else ():
            flows = (entering[kind], settled, stage.leaving(kind))
            terms = zip(*([*flow.amounts.values(), flow.enthalpy] for flow in flows), strict=True)
            for place, (before, at_equilibrium, after) in enumerate(terms):
                rows["tray bypass"][number, kind, place] = after == before + stage.flag * (
                    at_equilibrium - before
                )


def _sum(flows: Iterable[Flow]) -> Flow:
    first, *others = flows
    if not others:
        return first
    amounts = {name: sum((flow.amounts[name] for flow in others), own) for name, own in first.amounts.items()}
    return Flow(amounts, sum((flow.enthalpy for flow in others), first.enthalpy))
