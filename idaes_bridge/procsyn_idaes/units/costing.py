"""The capital and the utilities of IDAES's units."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from math import pi
from typing import Any

from idaes.core import UnitModelBlockData, UnitModelCostingBlock
from idaes.core.base.costing_base import UnitModelCostingBlockData
from idaes.models.costing.SSLW import SSLWCosting, SSLWCostingData
from idaes.models.unit_models.heater import HeaterData
from pyomo.core import Block
from pyomo.core.base.units_container import units

from procsyn import Expression, ProblemError, UnitModel
from procsyn.errors import unknown_name
from procsyn.quantities import conversion, split_quantity
from procsyn_idaes.measures import factor
from procsyn_idaes.paths import shown
from procsyn_idaes.workshop import Workshop
from procsyn_plugins.units.utilities import buy_power, serve_either_way

_SLENDERNESS = 3.0
_VESSELS = {"cost_vertical_vessel": True, "cost_horizontal_vessel": False}
_METHODS = [name.removeprefix("cost_") for name in vars(SSLWCostingData) if name.startswith("cost_")]


class SSLW:
    """A capital cost from IDAES's correlations of Seider, Seader, Lewin and Widagdo, in USD of 2018.

    Args:
        method: Such as "vertical_vessel" or `SSLWCostingData.cost_pump`. By default IDAES's for the unit.
        arguments: The method's. One may be a length such as "2 m", or a function of the unit's block.
            A vessel that has only a volume is three diameters long.
    """

    def __init__(self, method: str | Callable[..., None] | None = None, **arguments: Any) -> None:
        if isinstance(method, str) and method.removeprefix("cost_") not in _METHODS:
            raise unknown_name("SSLW method", method, _METHODS)
        self._method, self._arguments = method, arguments

    def add_to(self, block: Any, workshop: Workshop) -> None:
        """Give an IDAES unit its costing block."""
        library = workshop.once(SSLWCosting, lambda: workshop.add("costing", SSLWCosting()))
        method = self._method or library._get_costing_method_for(block)
        if isinstance(method, str):
            method = getattr(SSLWCostingData, f"cost_{method.removeprefix('cost_')}")
        arguments = {name: _argument(given, block) for name, given in self._arguments.items()}
        if method.__name__ in _VESSELS:  # these two drop their arguments in IDAES 2.13
            method, arguments = (
                SSLWCostingData.cost_vessel,
                {"vertical": _VESSELS[method.__name__]} | arguments,
            )
        if (
            "vessel" in method.__name__
            and "vessel_diameter" not in arguments
            and not hasattr(block, "diameter")
        ):
            arguments |= _vessel(block)
        block.costing = UnitModelCostingBlock(
            flowsheet_costing_block=library, costing_method=method, costing_method_arguments=arguments
        )
        for name in ("number_of_units", "number_trays"):
            with suppress(AttributeError):
                getattr(block.costing, name).fix()


def charge_capital(unit: UnitModel, block: Any) -> None:
    """Book what every costing block within states."""
    for part in block.component_data_objects(Block, active=True):
        if isinstance(part, UnitModelCostingBlockData):
            if hasattr(part, "capital_cost"):
                unit.capital_cost(units.convert(part.capital_cost, units.USD_2018))
            for kind in ("fixed", "variable"):
                if (cost := part.component(f"{kind}_operating_cost")) is not None:
                    unit.fixed_cost(units.convert(cost, units.USD_2018 / units.year), kind)


def charge_utilities(unit: UnitModel, block: Any) -> None:
    """Buy the heat and the work that cross the control volumes within, as procsyn's own units do."""
    for equipment in _with_control_volumes(block):
        volume, prefix = equipment.control_volume, "" if equipment is block else f"{shown(equipment, block)} "
        scales = volume.config.property_package.get_metadata().get_derived_units
        watts, kelvins = factor(scales("power"), "W"), factor(scales("temperature"), "K")
        if (heat := _transfer(volume, "heat")) is not None:
            first, last = (kelvins * state.temperature for state in _ends(volume))
            if equipment is block and isinstance(block, HeaterData) and unit.has_properties:
                with suppress(ProblemError):  # told by its streams, heat integration follows its phases
                    first, last = unit["inlet"].temperature, unit["outlet"].temperature
            serve_either_way(unit, f"{prefix}duty", watts * heat, last, supply=first)
        if (work := _transfer(volume, "work")) is not None:
            buy_power(unit, watts * work)


def _with_control_volumes(block: Any) -> Iterator[Any]:
    for part in block.block_data_objects(active=True):
        if isinstance(part, UnitModelBlockData) and part.component("control_volume") is not None:
            yield part


def _transfer(volume: Any, name: str) -> Expression:
    """The heat or the work taken in. None if there is none."""
    if (variable := volume.component(name)) is None or all(
        v.fixed and not v.value for v in variable.values()
    ):
        return None
    if not hasattr(volume, "length_domain"):
        return variable[0]
    return volume.length * sum((b - a) * variable[0, b] for a, b in pairwise(volume.length_domain))


def _ends(volume: Any) -> tuple[Any, Any]:
    if hasattr(volume, "length_domain"):
        return volume.properties[0, volume.length_domain.first()], volume.properties[
            0, volume.length_domain.last()
        ]
    return volume.properties_in[0], volume.properties_out[0]


def _argument(given: Any, block: Any) -> Any:
    if isinstance(given, str) and " " in given:  # not one of IDAES's own choices, such as "12ft"
        number, measure = split_quantity(given)
        return number * conversion(measure, "m", 1.0)[0] * units.m
    return given(block) if callable(given) and not hasattr(given, "is_expression_type") else given


def _vessel(block: Any) -> dict[str, Any]:
    if (volume := block.component("volume")) is None:
        raise ProblemError("It has no size to cost. Write SSLW(vessel_diameter='1 m', vessel_length='3 m').")
    if hasattr(block, "length"):
        return {"vessel_diameter": (4 / pi * block.area) ** 0.5, "vessel_length": block.length}
    cubic_metres = next(iter(volume.values())) / units.m**3
    diameter = (4 / pi / _SLENDERNESS * units.convert(cubic_metres, units.dimensionless)) ** (1 / 3) * units.m
    return {"vessel_diameter": diameter, "vessel_length": _SLENDERNESS * diameter}
