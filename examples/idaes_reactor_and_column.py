"""An IDAES reactor and procsyn's tray-by-tray column in one recycle: n-butane to isobutane.

Run it with ``procsyn run examples/idaes_reactor_and_column.py``. It needs ``pip install 'procsyn[idaes]'``.
All data but the physical properties are made up for the example.
"""

from idaes.models.properties.modular_properties import GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.utility import ConcentrationForm
from idaes.models.properties.modular_properties.reactions.rate_constant import arrhenius
from idaes.models.properties.modular_properties.reactions.rate_forms import power_law_rate
from idaes.models.unit_models import CSTR
from pyomo.environ import units

from procsyn import Problem, Range, Superstructure
from procsyn_idaes import SSLW, IdaesProperties, IdaesReactions, IdaesUnit
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import Column, Feed, Product

NAMES = ["isobutane", "n-butane"]
ISOMERIZATION = {
    "stoichiometry": {("Liq", "n-butane"): -1, ("Liq", "isobutane"): 1},
    "rate_constant": arrhenius,
    "rate_form": power_law_rate,
    "concentration_form": ConcentrationForm.molarity,
    "parameter_data": {"arrhenius_const": 1e6, "energy_activation": 60e3},
}


def stirred_tank():
    """IDAES's CSTR, on a liquid package of its own."""
    liquid = IdaesProperties.from_names(NAMES, phases="liquid")
    measures = {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol}
    reactions = IdaesReactions(
        GenericReactionParameterBlock,
        property_package=liquid,
        base_units=measures | {"temperature": units.K},
        rate_reactions={"isomerization": ISOMERIZATION},
    )
    return IdaesUnit(
        CSTR,
        property_package=liquid,
        reaction_package=reactions,
        has_heat_transfer=True,
        specs={"volume": Range("1 m^3", "20 m^3"), "outlet.temperature": "325 K"},
        costing=SSLW(),
    )


def build():
    plant = Superstructure(Ideal(NAMES))
    butane = Feed({"n-butane": 1}, flow="50 kmol/h", temperature="300 K", pressure="8 bar")
    reactor = plant.add("reactor", stirred_tank())
    splitter = Column("isobutane", "n-butane", bottom_purity={"n-butane": 0.8}, above_feed=15, below_feed=15)
    column = plant.add("column", splitter)
    plant.connect(plant.add("butane", butane), reactor, name="feed")
    plant.connect(reactor, column, name="effluent")
    plant.connect(column["top"], plant.add("isobutane", Product(purity={"isobutane": 0.95})), name="product")
    plant.connect(column["bottom"], reactor, name="recycle")
    return Problem(plant)
