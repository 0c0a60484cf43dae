"""Plants of one unit with real properties, solved in SI units, and `thermo` as their reference."""

from functools import cache

import procsyn
from procsyn import Material, Measures, Problem, Superstructure
from procsyn_plugins.properties import Ideal, PengRobinson
from procsyn_plugins.units import Feed, Product

AROMATICS = ("benzene", "toluene")
SECONDS = 8000 * 3600


@cache
def ideal(*names):
    return Ideal(
        names, noncondensables=[name for name in names if name in ("hydrogen", "nitrogen", "methane")]
    )


@cache
def peng_robinson(*names):
    return PengRobinson(names)


@cache
def reference(*names, cubic=False):
    """A flasher of `thermo`: Raoult's law with heats of vaporization, or Peng-Robinson for one component."""
    import thermo

    constants, data = thermo.ChemicalConstantsPackage.from_IDs(names)
    heat = {"HeatCapacityGases": data.HeatCapacityGases}
    if cubic:
        critical = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
        gas, liquid = (kind(thermo.PRMIX, critical, **heat) for kind in (thermo.CEOSGas, thermo.CEOSLiquid))
    else:
        for latent in data.EnthalpyVaporizations:
            latent.method = "DIPPR_PERRY_8E"  # the same table, since its slope is the liquid's heat capacity
        gas = thermo.IdealGas(**heat)
        liquid = thermo.GibbsExcessLiquid(
            VaporPressures=data.VaporPressures,
            VolumeLiquids=data.VolumeLiquids,
            EnthalpyVaporizations=data.EnthalpyVaporizations,
            caloric_basis="Hvap",
            **heat,
        )
    if len(names) == 1:
        return thermo.FlashPureVLS(constants, data, gas, [liquid], [])
    return thermo.FlashVL(constants, data, gas=gas, liquid=liquid)


def feed(temperature, pressure=1e5, flow=10, **composition):
    composition = composition or {"benzene": 0.5, "toluene": 0.5}
    return Feed(composition, flow=flow, temperature=temperature, pressure=pressure)


def around(unit, *feeds, package=None, basis="flows", product=None, **terms):
    """The unit as "unit", a feed at each inlet and a product at each outlet. Streams are named by port."""
    material = package or ideal(*AROMATICS)
    plant = Superstructure(
        Material(properties=material, basis=basis) if hasattr(material, "phase") else material
    )
    handle = plant.add("unit", unit)
    for port, supply in zip(unit.inlets, feeds, strict=True):
        plant.connect(plant.add(f"{port}_feed", supply), handle[port], name=port)
    for port in unit.outlets:
        plant.connect(handle[port], plant.add(f"{port}_product", product or Product()), name=port)
    return Problem(plant, measures=Measures("mol/s", "K", "Pa", "W"), **terms)


class Solved:
    """The best design. Index it by a variable of "unit"; streams are attributes."""

    def __init__(self, problem):
        result = procsyn.solve(problem, strategy="enumerate")
        assert result.designs, (result.conflicts, result.warnings, result.structures)
        assert not [text for text in result.warnings if "failed" in text]
        self.design, self.costs = result.designs[0], result.designs[0].costs.get("unit", {})
        self.capital = self.costs.get("capital", 0) / 0.2
        self.__dict__.update(self.design.stream_rows)

    def __getitem__(self, name):
        return self.design.variables["unit"][name]["value"]


def run(unit, *feeds, **options):
    return Solved(around(unit, *feeds, **options))


def complaint(unit, *feeds, **options):
    """All that a run with no design says."""
    result = procsyn.solve(around(unit, *feeds, **options), strategy="enumerate")
    assert not result.designs
    return "\n".join([*result.conflicts, *result.warnings])
