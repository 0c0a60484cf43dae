"""Toluene hydrodealkylation, from the units of IDAES's library.

The rate law, the prices and the reactor's limits are those of Kocis and Grossmann (1989), as GDPlib gives
them. The rest is assumed: see docs/cases.md.
"""

from typing import Any

from idaes.models.properties.modular_properties import GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.utility import ConcentrationForm
from idaes.models.properties.modular_properties.reactions.rate_constant import arrhenius
from idaes.models.properties.modular_properties.reactions.rate_forms import power_law_rate
from idaes.models.unit_models import CSTR, Compressor, Flash, Heater, Mixer, MomentumMixingType, Separator
from idaes.models_extra.column_models import TrayColumn
from idaes.models_extra.column_models.condenser import CondenserType, TemperatureSpec
from pyomo.environ import Constraint, units

from procsyn import Economics, Measures, PlantModel, Problem, Range, Relations, Superstructure, Utility
from procsyn_idaes import SSLW, IdaesProperties, IdaesReactions, IdaesUnit
from procsyn_plugins.units import Feed, Product

GASES, AROMATICS = ["H2", "CH4"], ["benzene", "toluene"]
PRESSURE = "35 bar"
REACTION_TEMPERATURES = Range("894 K", "977 K")
HYDROGEN_EXCESS, PURITY, TRAYS = 5, 0.97, 6
JACKET = "20 kUSD/yr"
FEEDS = {
    "hydrogen": Feed(
        {"H2": 0.95, "CH4": 0.05},
        flow=Range("130 kmol/h", "400 kmol/h"),
        price="2.5 USD/kmol",
        temperature="300 K",
        pressure=PRESSURE,
    ),
    "toluene": Feed(
        {"toluene": 1}, flow="130 kmol/h", price="14 USD/kmol", temperature="300 K", pressure=PRESSURE
    ),
}
PRICES = {"benzene": "19.9 USD/kmol", "solvent": "12 USD/kmol", "fuel": "2 USD/kmol"}
ECONOMICS = Economics(
    heating=[Utility("fuel", "1300 K", "4 USD/GJ")],
    cooling=[Utility("cooling water", "295 K", "0.354 USD/GJ")],
    electricity="0.04 USD/kWh",
)
DEALKYLATION = {
    "stoichiometry": {("Vap", "toluene"): -1, ("Vap", "H2"): -1, ("Vap", "benzene"): 1, ("Vap", "CH4"): 1},
    "rate_constant": arrhenius,
    "rate_form": power_law_rate,
    "concentration_form": ConcentrationForm.molarity,
    "parameter_data": {
        "arrhenius_const": (6.3e10, (units.m**3 / units.kmol) ** 0.5 / units.s),
        "energy_activation": (217.6, units.kJ / units.mol),
        "reaction_order": {("Vap", "toluene"): 1, ("Vap", "H2"): 0.5},
    },
}


def build() -> Problem:
    """An adiabatic or a cooled reactor in a gas loop, and flashes or a column to purify the benzene."""
    package = properties()
    plant, unit = Superstructure(package), equipment(package)
    for name in ("mixer", "furnace", "cooler", "flash", "splitter", "compressor", "degasser"):
        plant.add(name, unit[name])
    reactor = plant.choice("reactor")
    reactor.add("adiabatic", unit["adiabatic"])
    reactor.add("cooled", unit["cooled"], fixed_cost=JACKET)

    separation = plant.choice("separation")
    flashes = separation.section("flashes", outlets=["top", "bottom"])
    flashes.connect(flashes["inlet"], evaporator := flashes.add("evaporator", unit["evaporator"]))
    flashes.connect(evaporator["vap_outlet"], flashes.add("condenser", unit["condenser"]), flashes["top"])
    flashes.connect(evaporator["liq_outlet"], flashes["bottom"])
    still = separation.section("distillation", outlets=["top", "bottom"])
    column = still.add("column", unit["column"])
    still.connect(still["inlet"], still.add("preheater", unit["preheater"]), column["feed"])
    still.connect(column["distillate"], still["top"])
    still.connect(column["bottoms"], still["bottom"])

    for name, feed in FEEDS.items():
        plant.connect(plant.add(name, feed), f"mixer.{name}")
    plant.connect("mixer", "furnace")
    plant.connect("furnace", reactor, name="reactor feed")
    plant.connect(reactor, "cooler", temperature=REACTION_TEMPERATURES)
    plant.connect("cooler", "flash")
    plant.connect("flash.vap_outlet", "splitter")
    plant.connect("splitter.recycle", "compressor", "mixer.recycle")
    plant.connect("splitter.purge", plant.add("purge", Product(price=PRICES["fuel"])))
    plant.connect("flash.liq_outlet", "degasser")
    plant.connect("degasser.vap_outlet", plant.add("off-gas", Product(price=PRICES["fuel"])))
    plant.connect("degasser.liq_outlet", separation)
    benzene = Product(purity={"benzene": PURITY}, price=PRICES["benzene"])
    plant.connect(separation["top"], plant.add("benzene", benzene))
    plant.connect(separation["bottom"], plant.add("solvent", Product(price=PRICES["solvent"])))
    plant.constrain("hydrogen excess", _hydrogen_excess)
    return Problem(plant, "profit", measures=Measures(cost="kUSD/yr"), economics=ECONOMICS)


def properties() -> IdaesProperties:
    """Ideal phases, with gases that hardly dissolve."""
    return IdaesProperties.from_names([*GASES, *AROMATICS], noncondensables=GASES)


def equipment(package: IdaesProperties) -> dict[str, IdaesUnit]:
    """Every candidate unit, by name."""

    def unit(model: Any, specs: dict[str, Any], **options: Any) -> IdaesUnit:
        return IdaesUnit(model, specs=specs, property_package=package, **options)

    drum = SSLW(vessel_diameter="1.2 m", vessel_length="4 m")
    tank = {"volume": Range("10 m^3", "300 m^3"), "deltaP": "-2 bar"}
    reacting = {"reaction_package": _reactions(package), "has_pressure_change": True, "costing": SSLW()}
    return {
        "mixer": unit(
            Mixer,
            {"outlet.pressure": PRESSURE},
            inlet_list=[*FEEDS, "recycle"],
            momentum_mixing_type=MomentumMixingType.none,
        ),
        "furnace": unit(Heater, {"outlet.temperature": REACTION_TEMPERATURES}, costing=SSLW()),
        "adiabatic": unit(CSTR, tank, **reacting),
        "cooled": unit(CSTR, tank, has_heat_transfer=True, setup=_isothermal, **reacting),
        "cooler": unit(Heater, {"outlet.temperature": Range("310 K", "340 K")}),
        "flash": unit(Flash, {"heat_duty": 0, "deltaP": 0}, costing=drum),
        "splitter": unit(
            Separator, {"split_fraction[0, purge]": Range(0.05, 0.5)}, outlet_list=["purge", "recycle"]
        ),
        "compressor": unit(
            Compressor, {"outlet.pressure": PRESSURE, "efficiency_isentropic": 0.75}, costing=SSLW()
        ),
        "degasser": unit(Flash, {"vap_outlet.temperature": "360 K", "deltaP": "-31.5 bar"}, costing=drum),
        "evaporator": unit(Flash, {"heat_duty": Range("0.1 MW", "1.2 MW"), "deltaP": 0}, costing=drum),
        "condenser": unit(Heater, {"outlet.temperature": "315 K"}),
        # IDAES starts a column from the vapour in its feed.
        "preheater": unit(Heater, {"heat_duty": "0.3 MW"}),
        "column": IdaesUnit(
            TrayColumn,
            # A total condenser needs a bubble point, and the degasser leaves less than 1e-6 of each gas.
            property_package=IdaesProperties.from_names(AROMATICS),
            specs={
                "condenser.condenser_pressure": "1.5 bar",
                "condenser.reflux_ratio": Range(0.05, 2),
                "reboiler.boilup_ratio": Range(2, 100),
            },
            number_of_trays=TRAYS,
            feed_tray_location=TRAYS // 2,
            condenser_type=CondenserType.totalCondenser,
            condenser_temperature_spec=TemperatureSpec.atBubblePoint,
            costing=SSLW(
                "vertical_vessel", vessel_diameter="1.5 m", vessel_length="7 m", number_of_trays=TRAYS
            ),
        ),
    }


def _reactions(package: IdaesProperties) -> IdaesReactions:
    measures = {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol}
    return IdaesReactions(
        GenericReactionParameterBlock,
        property_package=package,
        base_units=measures | {"temperature": units.K},
        rate_reactions={"dealkylation": DEALKYLATION},
    )


def _isothermal(reactor: Any) -> None:
    reactor.isothermal = Constraint(expr=reactor.outlet.temperature[0] == reactor.inlet.temperature[0])


def _hydrogen_excess(model: PlantModel) -> Relations:
    """It keeps the reactor from coking."""
    flow = model.stream("reactor feed").flow
    return flow["H2"] >= HYDROGEN_EXCESS * (flow["benzene"] + flow["toluene"])
