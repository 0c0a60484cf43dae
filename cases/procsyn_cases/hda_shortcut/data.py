"""The properties and prices of the HDA case, as GDPlib gives them, in SI units where none is written."""

from pyomo.core import exp, log

from procsyn import Expression, Range

KMOL_PER_MIN, KMOL, MPA = 1e3 / 60, 1e3, 1e6

GASES, AROMATICS = ("H2", "CH4"), ("benzene", "toluene", "diphenyl")

GUARD = 1e-4
"""What the source adds to a flow before it divides by it. It is large enough to move the optimum."""
GUARD_FLOW = GUARD * KMOL_PER_MIN

SUPPLY_PRESSURE = 3.93 * MPA
REACTION_TEMPERATURES = (894.27, 977.6)
FLASH_TEMPERATURES = (300.0, 450.0)

KAPPA = 0.3 / 1.3
"""(gamma - 1) / gamma, for every stream."""

# Heat capacities, J/(mol K). The source fixes one for each stream, whatever its composition turns out to be.
CP_HYDROGEN = 30.5
CP_PERMEATE = 32.0
CP_LOOP_GAS = 35.0
CP_OFF_GAS = 37.0
CP_REACTOR_FEED = 53.5
CP_EFFLUENT = 54.0
CP_ABSORBER_FEED = 59.35
CP_QUENCHED = 73.0
CP_CRUDE = 206.2
CP_TOLUENE = 225.0
CP_MISSING = 0.0
"""For the three streams that the source's table leaves out."""

# ln(p / mmHg) = A - B / (T + C), also for the two gases, far above their critical points.
ANTOINE = {
    "H2": (13.6333, 164.9, 3.19),
    "CH4": (15.2243, 897.84, -7.16),
    "benzene": (15.9008, 2788.51, -52.36),
    "toluene": (16.0137, 3096.52, -53.67),
    "diphenyl": (16.6832, 4602.23, -70.42),
}
MMHG = MPA / 7500.6168

PERMEANCE = {"H2": 1.10500205e-3 * KMOL_PER_MIN / MPA, "CH4": 4.62091768e-5 * KMOL_PER_MIN / MPA}

PRICES = {
    "hydrogen": "2.5 USD/kmol",
    "toluene": "14 USD/kmol",
    "benzene": "19.9 USD/kmol",
    "diphenyl": "11.84 USD/kmol",
}
FUEL_VALUES = {"H2": "1.08 USD/kmol", "CH4": "3.37 USD/kmol"}
HEATING_PRICE, COOLING_PRICE = "8 USD/GJ", "0.7 USD/GJ"

# The share of each component that may leave a flash as vapour, in the order of ANTOINE.
MAIN_FLASH = (Range(0.975, 1), Range(0.975, 1), Range(0, 0.075), Range(0, 0.05), Range(0, 0.001))
DEGASSER_FLASH = (Range(0.975, 1), Range(0.975, 1), Range(0, 0.2), Range(0, 0.1), Range(0, 0.01))
TOLUENE_FLASH = (Range(0.99, 1), Range(0.99, 1), Range(0.9, 1), Range(0.9, 1), Range(0, 0.4))


def log_vapour_pressure(component: str, temperature: Expression) -> Expression:
    """ln(p / Pa)."""
    a, b, c = ANTOINE[component]
    return log(MMHG) + a - b / (temperature + c)


def vapour_pressure(component: str, temperature: Expression) -> Expression:
    """Pa."""
    return exp(log_vapour_pressure(component, temperature))


def boiling_point(component: str, pressure: Expression) -> Expression:
    """K."""
    a, b, c = ANTOINE[component]
    return b / (a - log(pressure / MMHG)) - c
