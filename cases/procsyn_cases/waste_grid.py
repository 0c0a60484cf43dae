"""Less waste from a grid of reaction and membrane phenomena: an illustration.

The question is that of Chen et al. (2021), "Pyosyn", section 7.4, after Demirel, Li and Hasan (2017),
Comput. Chem. Eng. 105, 2. Their data were not available. All data here are assumed, so the result compares
with no publication.

A residue of A and an inert would be discharged at a cost. A reacts to B, which is taken away free if it is
pure enough. The residue enters at the top left, the discharge leaves at the top right, and B at the bottom.
"""

from procsyn import Material, Measures, Problem, Superstructure
from procsyn_plugins.templates import block_grid
from procsyn_plugins.units import Bypass, ComponentSeparator, ConversionReactor, Feed, Product

RESIDUE = {"A": 0.9, "inert": 0.1}
PASSAGE = {"A": 0.1, "B": 0.8, "inert": 0.05}
"""The share of each component that passes a membrane."""


def build(rows: int = 2, columns: int = 2) -> Problem:
    """An illustration with assumed data: reactions and membranes on a grid cut a waste discharge."""
    plant = Superstructure(Material(["A", "B", "inert"], max_flow="400 kmol/h"))
    reaction = ConversionReactor({"A": -1, "B": 1}, 0.6, operating_cost="0.1 USD/kmol")
    membrane = ComponentSeparator(PASSAGE, operating_cost="0.1 USD/kmol")
    grid = block_grid(
        plant,
        "grid",
        (rows, columns),
        feeds={"residue": [(1, 1)]},
        products={"recovered": [(rows, k + 1) for k in range(columns)], "discharge": [(1, columns)]},
        blocks={"reaction": reaction},
        boundaries={"open": Bypass(), "membrane": membrane},
        fixed_cost="30 kUSD/yr",
    )
    recovered = Product(purity={"B": plant.parameter("purity", 0.9)})
    discharge = Product(disposal=plant.parameter("disposal_price", "2 USD/kmol"))
    plant.connect(plant.add("residue", Feed(RESIDUE, flow="100 kmol/h")), grid["residue"])
    plant.connect(grid["recovered"], plant.add("recovered", recovered))
    plant.connect(grid["discharge"], plant.add("discharge", discharge))
    plant.notes.append(
        "This case is an illustration: its source's data are not published, so all are assumed."
    )
    return Problem(plant, measures=Measures(cost="kUSD/yr"), hours_per_year=8000, capital_charge=0.2)
