"""Acid gas scrubbing in a rotating packed bed, a packed bed, or both: a stand-in.

The question is that of Chen et al. (2021), "Pyosyn", section 7.5, after Qian, Chen and Grossmann (2017),
Comput. Chem. Eng. 105, 152. Their data were not available. All data here are assumed, and were chosen to
show the behaviour that they report. The units are not fit for design, and no published cost compares.

Both beds are isothermal, see a constant gas flow, and neglect the back-pressure of the acid gases.
"""

import math
from dataclasses import dataclass

from pyomo.core import exp

from procsyn import (
    Expression,
    Measures,
    PlantModel,
    Problem,
    Range,
    Relations,
    Superstructure,
    Unit,
    UnitModel,
    Value,
    any_of,
)
from procsyn_plugins.units import Feed, Product

SOUR_GAS = {"H2S": 0.02, "CO2": 0.04, "inert": 0.94}
MOST_H2S = 20e-6  # mol left for each mol of sour gas
GAS_FLOW = 0.7229  # m^3/s, of 1000 kmol/h at 313 K and 1 MPa
GAS_DENSITY, SOLVENT_DENSITY = 7.7, 1020.0  # kg/m^3; the solvent is 30 wt% MDEA
LOADING = 910.0  # mol of acid gas in each m^3 of solvent
REGENERATION_HEAT = 0.25e9  # J for each m^3 of solvent


class _Bed(Unit):
    """A contactor. What it absorbs leaves by a port of its own; the solvent is not drawn as a stream."""

    outlets = ("gas", "absorbed")

    def absorb(self, unit: UnitModel, transfer_units: Expression, co2_ratio: float) -> None:
        """State the balances for so many transfer units of H2S. CO2 sees `co2_ratio` of them."""
        inlet, gas, absorbed = unit["inlet"], unit["gas"], unit["absorbed"]
        left = {"H2S": exp(-transfer_units), "CO2": exp(-co2_ratio * transfer_units), "inert": 1}
        unit.equation("transfer", {c: gas.flow[c] == share * inlet.flow[c] for c, share in left.items()})
        unit.equation("balance", {c: gas.flow[c] + absorbed.flow[c] == inlet.flow[c] for c in left})


class PackedBed(_Bed):
    """A tower with a gas velocity of 0.3 m/s, and 2 m of packing for each transfer unit."""

    def build(self, unit: UnitModel) -> None:
        height = unit.variable("height", Range(1, 20), "m")
        self.absorb(unit, height / 2, co2_ratio=0.15)
        area = GAS_FLOW / 0.3
        diameter = math.sqrt(4 * area / math.pi)
        unit.capital_cost(17_640 * diameter**1.066 * (height + 3) ** 0.802 + 2000 * area * height)


@dataclass(frozen=True)
class RotatingPackedBed(_Bed):
    """A rotor 0.5 m deep with an eye of radius 0.2 m. Its short contact time leaves most CO2 in the gas.

    Attributes:
        solvent: The flow that it accelerates, m^3/s. That is all the plant's solvent.
        electricity_price: USD/J.
    """

    solvent: Value
    electricity_price: Value

    def build(self, unit: UnitModel) -> None:
        radius = unit.variable("radius", Range(0.3, 0.6), "m")
        speed = unit.variable("speed", Range(40, 250), "rad/s")
        annulus = radius**2 - 0.2**2
        volume = unit.define("volume", 0.5 * math.pi * annulus, "m^3")
        transfer_units = unit.define("transfer units", 6.5 * (speed / 100) ** 0.5 * volume / GAS_FLOW)
        self.absorb(unit, transfer_units, co2_ratio=0.0145)
        to_solvent = 1.1 * SOLVENT_DENSITY * unit.value(self.solvent, "m^3/s") * (radius * speed) ** 2
        to_gas = 0.5 * GAS_DENSITY * GAS_FLOW * annulus * speed**2
        power = unit.define("power", (1200 + to_solvent + to_gas) / 0.6, "W")
        unit.operating_cost(unit.value(self.electricity_price, "USD/J") * power, "electricity")
        unit.capital_cost(50_000 + 600_000 * volume**0.6)


@dataclass(frozen=True)
class Regenerator(Unit):
    """It strips the acid gas from the solvent with steam.

    Attributes:
        solvent: m^3/s.
        steam_price: USD/J.
    """

    solvent: Value
    steam_price: Value

    def build(self, unit: UnitModel) -> None:
        solvent = unit.value(self.solvent, "m^3/s")
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        unit.equation("loading", LOADING * solvent == unit["inlet"].total)
        steam = unit.define("steam", REGENERATION_HEAT * solvent, "W")
        unit.operating_cost(unit.value(self.steam_price, "USD/J") * steam, "heating")


def build() -> Problem:
    """A stand-in with assumed data: H2S scrubbing in a rotating packed bed, a packed bed, or both."""
    plant = Superstructure(list(SOUR_GAS))
    solvent = plant.variable("solvent", Range("0 m^3/h", "100 m^3/h"))
    electricity_price = plant.parameter("electricity_price", "0.15 USD/kWh")

    feed = plant.add("sour gas", Feed(SOUR_GAS, flow="1000 kmol/h"))
    scrubber = plant.section("scrubber", outlets=_Bed.outlets)
    rotor = scrubber.add("RPB", RotatingPackedBed(solvent, electricity_price), bypass={"inlet": "gas"})
    tower = scrubber.add("PB", PackedBed(), bypass={"inlet": "gas"})
    scrubber.require(any_of(rotor, tower))
    scrubber.connect(scrubber["inlet"], rotor)
    scrubber.connect(rotor["gas"], tower)
    scrubber.connect(tower["gas"], scrubber["gas"])
    for bed in (rotor, tower):
        scrubber.connect(bed["absorbed"], scrubber["absorbed"])

    regenerator = plant.add("regenerator", Regenerator(solvent, "7.78 USD/GJ"))
    plant.connect(feed, scrubber)
    plant.connect(scrubber["gas"], plant.add("sweet gas", Product()))
    plant.connect(scrubber["absorbed"], regenerator, plant.add("acid gas", Product()))
    plant.constrain("H2S left in the gas", _sweet_enough)
    plant.notes.append("This case is a stand-in: its source's data are not published, so all are assumed.")
    return Problem(plant, measures=Measures(cost="kUSD/yr"), hours_per_year=8000, capital_charge=1 / 3)


def _sweet_enough(m: PlantModel) -> Relations:
    return m.port("sweet gas", "inlet").flow["H2S"] / MOST_H2S <= m.port("sour gas", "outlet").total
