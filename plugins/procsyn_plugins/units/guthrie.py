"""Installed costs by Guthrie's correlations, in USD (Douglas, 1988, Conceptual Design, appendix E).

The factors for pressure are smooth fits to his tables. `material` is his factor Fm: 1 for carbon steel.
Pumps and turbines follow Seider, Seader, Lewin and Widagdo (3rd edition), as IDAES's SSLW module has them.
"""

from pyomo.core import exp, log

from procsyn import Expression, UnitModel
from procsyn_plugins.units.costing import power

_BASE_INDEX = 280.0
_INDEX_RATIO = 1089 / 394
"""The Marshall and Swift index over the Chemical Engineering index, in 2000."""
_HORSEPOWER = 745.7  # W
FLOATING_HEAD, KETTLE = 1.0, 1.35
_EXCHANGER, _INSTALLING, AREA_EXPONENT = 474.7, 2.29, 0.65
PLAIN_EXCHANGER = _EXCHANGER * (_INSTALLING + FLOATING_HEAD) / _BASE_INDEX
"""Of carbon steel, with a floating head, at low pressure: USD at 1 m^2 for each point of the cost index."""


def vessel(
    unit: UnitModel, diameter: Expression, height: Expression, pressure: Expression, material: Expression = 1
) -> Expression:
    """The installed cost of a drum, a reactor or the shell of a column, USD at the problem's cost index.

    By Guthrie (Douglas, 1988, appendix E). The sizes are in m and the pressure in Pa, up to 41 bar.
    `material` is his factor Fm: 1 for carbon steel.
    """
    gauge = pressure / 1e5 - 1
    factor = material * (1 + 0.0095 * gauge + 0.00013 * gauge**2)
    return _index(unit) * 937.6 * power(diameter, 1.066, 1e-3) * power(height, 0.802, 1e-3) * (2.18 + factor)


def trays(unit: UnitModel, diameter: Expression, height: Expression) -> Expression:
    """Sieve trays of carbon steel, 0.61 m apart: the diameter and the height of the stack, m."""
    return _index(unit) * 97.24 * power(diameter, 1.55, 1e-3) * height


def exchanger(
    unit: UnitModel,
    area: Expression,
    pressure: Expression,
    material: Expression = 1,
    design: float = FLOATING_HEAD,
) -> Expression:
    """A shell-and-tube exchanger: m^2 (19 to 465) and Pa."""
    cube = (pressure / 32e5) ** 3
    return (
        _index(unit)
        * _EXCHANGER
        * power(area, AREA_EXPONENT, 1e-2)
        * (_INSTALLING + (design + 0.6 * cube / (1 + cube)) * material)
    )


def compressor(unit: UnitModel, shaft_power: Expression) -> Expression:
    """A centrifugal machine with its motor: W (22 kW to 7.5 MW)."""
    return _index(unit) * 658.3 * power(shaft_power / 1e3, 0.82, 1e-2) * 3.11


def furnace(unit: UnitModel, duty: Expression) -> Expression:
    """A process heater of carbon steel: the heat absorbed, W (6 to 88 MW)."""
    return _index(unit) * 15_668 * power(duty / 1e6, 0.85, 1e-4) * 2.27


def pump(unit: UnitModel, flow: Expression, head: Expression, shaft_power: Expression) -> Expression:
    """A one-stage centrifugal pump of cast steel with its motor: m^3/s, m and W (up to 500 kW).

    Seider et al. price it by S = gpm ft^0.5, from 400 to 100,000. A smaller pump costs as much as that of
    400. The motor is a straight line within 12 % of their curve.
    """
    size = log((flow * 15_850.3) ** 2 * head / 0.3048 + 400**2) / 2
    bare = 1.35 * exp(9.7171 - 0.6019 * size + 0.0519 * size**2)
    return _from_plant_index(unit, 394) * 3.3 * (bare + 290 + 55 * shaft_power / _HORSEPOWER)


def turbine(unit: UnitModel, shaft_power: Expression) -> Expression:
    """A gas expander of carbon steel, by Seider et al., installed at the factor of a compressor: W."""
    return _from_plant_index(unit, 500) * 3.11 * 530 * power(shaft_power / _HORSEPOWER, 0.81, 1e-2)


def _from_plant_index(unit: UnitModel, base: float) -> Expression:
    """The factor on a price that is stated at this Chemical Engineering plant cost index."""
    return unit.value(unit.economics.cost_index) / (_INDEX_RATIO * base)


def _index(unit: UnitModel) -> Expression:
    return unit.value(unit.economics.cost_index) / _BASE_INDEX
