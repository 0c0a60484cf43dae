"""IDAES's own Feed, Product, Mixer and Separator, in place of procsyn's terminals and junctions."""

from typing import Any

from idaes.models.unit_models import EnergySplittingType, Feed, Mixer, MomentumMixingType, Product, Separator
from pyomo.core import Constraint, value

from procsyn_idaes.export.layout import Equipment, Pipe
from procsyn_idaes.ports import entries
from procsyn_idaes.properties.package import ReadProperties
from procsyn_idaes.properties.pure_streams import allow_pure_streams
from procsyn_idaes.starting.in_place import initialize_unit
from procsyn_idaes.units.members import PortView


def fitting(item: Equipment, package: ReadProperties, parameters: Any) -> Any:
    """The IDAES unit, not yet on a flowsheet."""
    if item.kind == "mixer":
        return Mixer(
            property_package=parameters,
            num_inlets=len(item.inlets),
            momentum_mixing_type=MomentumMixingType.none,
            has_phase_equilibrium=package.keeps_phases,
        )
    if item.kind == "splitter":
        by_enthalpy = "temperature" not in package.reading.members
        basis = (
            EnergySplittingType.equal_molar_enthalpy if by_enthalpy else EnergySplittingType.equal_temperature
        )
        return Separator(property_package=parameters, num_outlets=len(item.outlets), energy_split_basis=basis)
    return (Feed if item.kind == "feed" else Product)(property_package=parameters)


def port_for(pipe: Pipe, pipes: list[Pipe], block: Any, side: str) -> Any:
    """The fitting's "inlet" or "outlet" for one of the pipes on that side."""
    return block.component(f"{side}_{pipes.index(pipe) + 1}" if len(pipes) > 1 else side)


def settle(item: Equipment, block: Any, package: ReadProperties) -> list[Any]:
    """Fix what the design has settled, and initialize the fitting. Returns the split fractions."""
    for side, pipes in (("inlet", item.inlets), ("outlet", item.outlets)):
        for pipe in pipes:
            state, port = pipe.states[0], port_for(pipe, pipes, block, side)
            for variable, amount, per in PortView(port, package).described_by(state, state.vapour_parts):
                variable.set_value(value(amount) / (value(per) or 1.0), skip_validation=True)
    decisions = []
    if item.kind == "feed":
        for variable in entries(block.outlet):
            variable.fix(skip_validation=True)
    elif item.kind == "mixer":  # the streams have one pressure, and the first comes from outside any recycle
        block.isobaric = Constraint(expr=block.mixed_state[0].pressure == block.inlet_1.pressure[0])
    elif item.kind == "splitter":
        flows = [value(pipe.states[0].total) for pipe in item.outlets]
        decisions = [block.split_fraction[0, f"outlet_{number}"] for number in range(1, len(flows))]
        for fraction, flow in zip(decisions, flows, strict=False):
            fraction.fix(flow / (sum(flows) or 1.0))
    allow_pure_streams(block)
    initialize_unit(block, ())
    return decisions
