"""The Kaibel column on the library's trays, where each draw has the composition of its tray."""

from procsyn import Expression, Material, Objective, PlantModel, Problem, Range, Superstructure
from procsyn_cases.kaibel.alcohols import Alcohols
from procsyn_plugins.units import DividingWallColumn, Feed, Product


def build() -> Problem:
    """Kaibel column made physical: four alcohols at 99 % in the product streams, seven sections to size."""
    alcohols = Alcohols()
    plant = Superstructure(Material(properties=alcohols, temperature=Range("300 K", "450 K")))
    feed = Feed(
        dict.fromkeys(alcohols.components, 0.25), flow="200 mol/s", temperature="358 K", pressure="1.2 bar"
    )
    column = plant.add("column", DividingWallColumn(alcohols.components, trays=Range(0, 20)))
    plant.connect(plant.add("feed", feed), column)
    purity = plant.parameter("purity", 0.99)
    for name in alcohols.components:
        plant.connect(column[name], plant.add(name, Product(purity={name: purity})))
    return Problem(plant, Objective(_weighted_sum, name="duties and trays"))


def _weighted_sum(model: PlantModel) -> Expression:
    """The published weights: 1 for each kW of either duty, and 1000 for each tray."""
    duties = model.variable("column", "reboiler duty") + model.variable("column", "condenser duty")
    return duties / 1e3 + 1000 * model.variable("column", "trays")
