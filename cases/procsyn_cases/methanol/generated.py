"""The methanol case again, with no stream drawn: Chen et al., "Pyosyn", section 7.3 and Table 3."""

from dataclasses import replace

from procsyn import Annotation, Problem, Range, Superstructure, Synthesis
from procsyn_cases import methanol
from procsyn_cases.methanol.units import Compressor, Cooler, Flash, Heater, Valve

GASES, METHANOL = ("H2", "CO", "CH4"), ("CH3OH",)
LOW_SIDE = Range("0.25 MPa", "13.5 MPa")
FLASH = Annotation(temperature=Range("300 K", "400 K"), pressure=LOW_SIDE)

PORTS = {
    "feed.outlet": Annotation(primary=GASES, temperature="300 K", pressure="1 MPa"),
    "reactor.inlet": Annotation(
        primary=GASES,
        residual=METHANOL,
        temperature=Range("423 K", "873 K"),
        pressure=Range("2.5 MPa", "15 MPa"),
    ),
    "reactor.outlet": Annotation(
        primary=GASES + METHANOL, temperature=Range("523 K", "873 K"), pressure=Range("2.25 MPa", "13.5 MPa")
    ),
    "flash.inlet": replace(FLASH, primary=GASES + METHANOL),
    "flash.liquid": replace(FLASH, primary=METHANOL, residual=GASES, phase="liquid"),
    "flash.vapour": replace(FLASH, primary=GASES, residual=METHANOL, phase="vapour"),
    "product.inlet": Annotation(primary=METHANOL, residual=GASES, temperature="400 K", pressure=LOW_SIDE),
    "purge.inlet": Annotation(secondary=GASES, residual=METHANOL, temperature="400 K", pressure=LOW_SIDE),
}


def build() -> Problem:
    """Methanol synthesis from five annotated units: its streams and their equipment are generated."""
    plant = Superstructure(methanol.SYNGAS)
    methanol.add_feeds(plant)
    methanol.add_reactors(plant)
    plant.add("flash", Flash())
    for name, product in zip(("product", "purge"), methanol.products(plant), strict=True):
        plant.add(name, product)
    for port, annotation in PORTS.items():
        plant.annotate(port, annotation)
    synthesis = Synthesis(
        method="means-ends", library=[Compressor, Cooler, Heater, Valve], exclude=[("feed", "purge")]
    )
    return replace(methanol.problem(plant), synthesis=synthesis)
