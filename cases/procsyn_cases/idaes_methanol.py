"""Methanol from synthesis gas, from the units of IDAES's library.

The choices follow Türkay and Grossmann (1996), Example 3. All data are assumed: see docs/cases.md.
"""

from math import pi
from typing import Any

from idaes.models.properties.modular_properties import GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.utility import ConcentrationForm
from idaes.models.unit_models import (
    CSTR,
    Compressor,
    EquilibriumReactor,
    Flash,
    Heater,
    Mixer,
    MomentumMixingType,
    Separator,
)
from pyomo.environ import Constraint, exp, units

from procsyn import Economics, Measures, Problem, Range, Superstructure, Utility
from procsyn_idaes import SSLW, IdaesProperties, IdaesReactions, IdaesUnit
from procsyn_plugins.units import Feed, Product

PRESSURES = Range("40 bar", "100 bar")
LOOP_DROP = 4  # bar
HOTTEST_DISCHARGE = 475  # K
PURITY = 0.95
SYNGAS = Feed(
    {"H2": 0.66, "CO": 0.31, "CH4": 0.03},
    flow="1000 kmol/h",
    price="2 USD/kmol",
    temperature="310 K",
    pressure="15 bar",
)
PRICES = {"methanol": "12 USD/kmol", "purge": "1.2 USD/kmol"}
ECONOMICS = Economics(
    heating=[Utility("hot oil", "600 K", "8 USD/GJ")],
    cooling=[Utility("cooling water", "295 K", "0.354 USD/GJ")],
    electricity="0.06 USD/kWh",
)


def build() -> Problem:
    """One or two compressors, an adiabatic bed or a cooled slurry reactor, and an optional recycle."""
    package = properties()
    plant, unit = Superstructure(package), equipment(package)
    compression = plant.choice("compression")
    compression.add("one_stage", unit["one_stage"])
    stages = compression.section("two_stage")
    train = (stages.add(name, unit[name]) for name in ("first", "intercooler", "second"))
    stages.connect(stages["inlet"], *train, stages["outlet"])
    reactor = plant.choice("reactor")
    for name in ("bed", "slurry"):
        reactor.add(name, unit[name])
    for name in ("preheater", "cooler", "flash"):
        plant.add(name, unit[name])
    mixer = plant.add("mixer", unit["mixer"], bypass={"fresh": "outlet"})
    splitter = plant.add("splitter", unit["splitter"], bypass={"inlet": "purge"})
    circulator = plant.add("circulator", unit["circulator"], optional=True)

    plant.connect(plant.add("syngas", SYNGAS), compression)
    plant.connect(compression, mixer["fresh"], temperature=Range(high=HOTTEST_DISCHARGE))
    plant.connect(mixer, "preheater", reactor, "cooler", "flash")
    crude = Product(purity={"methanol": PURITY}, price=PRICES["methanol"])
    plant.connect("flash.liq_outlet", plant.add("methanol", crude))
    plant.connect("flash.vap_outlet", splitter)
    plant.connect(splitter["purge"], plant.add("purge", Product(price=PRICES["purge"])))
    plant.connect(splitter["recycle"], circulator, mixer["recycle"])
    return Problem(plant, "profit", measures=Measures(cost="kUSD/yr"), economics=ECONOMICS)


def properties() -> IdaesProperties:
    """Ideal phases, with gases that hardly dissolve."""
    gases = ["H2", "CO", "CH4"]
    return IdaesProperties.from_names([*gases, "methanol"], noncondensables=gases)


def equipment(package: IdaesProperties) -> dict[str, IdaesUnit]:
    """Every candidate unit, by name."""

    def unit(model: Any, specs: dict[str, Any], **options: Any) -> IdaesUnit:
        return IdaesUnit(model, specs=specs, property_package=package, **options)

    def compressor(specs: dict[str, Any]) -> IdaesUnit:
        return unit(Compressor, specs | {"efficiency_isentropic": 0.75}, costing=SSLW())

    drop = {"deltaP": f"{-LOOP_DROP} bar"}
    return {
        "one_stage": compressor({"outlet.pressure": PRESSURES}),
        "first": compressor({"outlet.pressure": Range("20 bar", "38 bar")}),
        "intercooler": unit(Heater, {"outlet.temperature": "310 K"}),
        "second": compressor({"outlet.pressure": PRESSURES}),
        "mixer": unit(
            Mixer,
            {},
            inlet_list=["fresh", "recycle"],
            momentum_mixing_type=MomentumMixingType.none,
            setup=_at_fresh_pressure,
        ),
        "preheater": unit(Heater, {"outlet.temperature": Range("480 K", "540 K")}),
        "bed": unit(
            EquilibriumReactor,
            drop,
            reaction_package=_reactions(package, "equilibrium_reactions", equilibrium_form=_Equilibrium),
            has_rate_reactions=False,
            has_pressure_change=True,
            costing=SSLW("vertical_vessel", vessel_diameter=_bed_diameter, vessel_length="8 m"),
        ),
        "slurry": unit(
            CSTR,
            drop | {"volume": Range("10 m^3", "200 m^3"), "outlet.temperature": Range("490 K", "540 K")},
            reaction_package=_reactions(package, "rate_reactions", rate_form=_Rate),
            has_heat_transfer=True,
            has_pressure_change=True,
            costing=SSLW(),
        ),
        "cooler": unit(Heater, {"outlet.temperature": Range("310 K", "340 K")}),
        "flash": unit(
            Flash, {"heat_duty": 0, "deltaP": 0}, costing=SSLW(vessel_diameter="1.5 m", vessel_length="5 m")
        ),
        "splitter": unit(
            Separator, {"split_fraction[0, purge]": Range(0.02, 0.5)}, outlet_list=["purge", "recycle"]
        ),
        "circulator": compressor({"deltaP": f"{LOOP_DROP} bar"}),
    }


class _Equilibrium:
    """A form for IDAES's modular reactions, which fix the methods' names and arguments."""

    @staticmethod
    def build_parameters(_reaction: Any, _config: Any) -> None:
        pass

    @staticmethod
    def return_expression(block: Any, _reaction: Any, _name: str, temperature: Any) -> Any:
        return _driving_force(block.state_ref, temperature) == 0


class _Rate(_Equilibrium):
    """At 520 K, 0.1 mol/(m^3 s) for each bar of driving force. It has an activation energy of 70 kJ/mol."""

    @staticmethod
    def return_expression(block: Any, _reaction: Any, _name: str, temperature: Any) -> Any:
        constant = 0.1 * exp(8419 * (1 / 520 - units.K / temperature)) * units.mol / units.m**3 / units.s
        return constant * _driving_force(block.state_ref, temperature)


def _driving_force(state: Any, temperature: Any) -> Any:
    """The partial pressure of CO beyond equilibrium, in bar. log10(K bar^2) = 5139 K / T - 12.621."""
    bar = units.convert(state.pressure, units.bar) / units.bar
    p = {name: bar * state.mole_frac_phase_comp["Vap", name] for name in ("H2", "CO", "methanol")}
    return p["CO"] - p["methanol"] / p["H2"] ** 2 * 10 ** (12.621 - 5139 * units.K / temperature)


def _reactions(package: IdaesProperties, kind: str, **form: type) -> IdaesReactions:
    measures = {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol}
    synthesis = {
        "stoichiometry": {("Vap", "CO"): -1, ("Vap", "H2"): -2, ("Vap", "methanol"): 1},
        "concentration_form": ConcentrationForm.partialPressure,
    }
    reactions: dict[str, Any] = {kind: {"synthesis": synthesis | form}}
    return IdaesReactions(
        GenericReactionParameterBlock,
        property_package=package,
        base_units=measures | {"temperature": units.K},
        **reactions,
    )


def _at_fresh_pressure(mixer: Any) -> None:
    """The circulator makes up the loop's pressure drop, so the recycle arrives at that pressure too."""
    mixer.isobaric = Constraint(expr=mixer.outlet.pressure[0] == mixer.fresh.pressure[0])


def _bed_diameter(bed: Any) -> Any:
    """For a superficial velocity of 0.2 m/s."""
    volume_flow = bed.inlet.flow_mol[0] / bed.control_volume.properties_in[0].dens_mol_phase["Vap"]
    return (4 / pi * volume_flow / (0.2 * units.m / units.s)) ** 0.5
