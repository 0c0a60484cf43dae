"""Installed costs by Guthrie's correlations, in USD (Douglas, 1988, Conceptual Design, appendix E).

The factors for pressure are smooth fits to his tables. `material` is his factor Fm: 1 for carbon steel.
"""

from procsyn import Expression, UnitModel
from procsyn_plugins.units.costing import power

_BASE_INDEX = 280.0
FLOATING_HEAD, KETTLE = 1.0, 1.35


def vessel(
    unit: UnitModel, diameter: Expression, height: Expression, pressure: Expression, material: Expression = 1
) -> Expression:
    """A drum, a reactor or the shell of a column: m, m and Pa. The pressure factor is fitted up to 41 bar."""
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
        * 474.7
        * power(area, 0.65, 1e-2)
        * (2.29 + (design + 0.6 * cube / (1 + cube)) * material)
    )


def compressor(unit: UnitModel, shaft_power: Expression) -> Expression:
    """A centrifugal machine with its motor: W (22 kW to 7.5 MW)."""
    return _index(unit) * 658.3 * power(shaft_power / 1e3, 0.82, 1e-2) * 3.11


def furnace(unit: UnitModel, duty: Expression) -> Expression:
    """A process heater of carbon steel: the heat absorbed, W (6 to 88 MW)."""
    return _index(unit) * 15_668 * power(duty / 1e6, 0.85, 1e-4) * 2.27


def _index(unit: UnitModel) -> Expression:
    return unit.value(unit.economics.cost_index) / _BASE_INDEX
