"""What the terminal shows of a rigorous design."""

from typer.testing import CliRunner

from procsyn.cli.app import app

PLANT = """
from procsyn import *
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import *

def build():
    plant = Superstructure(Ideal(["benzene", "toluene"]))
    feed = plant.add("feed", Feed({"benzene": 0.5, "toluene": 0.5}, flow=10, temperature=300, pressure=1e5))
    works = plant.section("works", optional=True)
    warming = works.choice("warming")
    for name, cost in (("steam, low", 1), ("steam, high", 2)):
        warming.add(name, Heater(temperature=330), fixed_cost=cost)
    pipes = works.add("first", Mixer()), works.add("second", Mixer())
    works.connect(works["inlet"], *pipes, warming, works["outlet"])
    product = plant.add("product", Product())
    plant.connect(feed, works, product)
    plant.connect(feed, plant.add("vent", Product(), optional=True))
    plant.require(exactly(1, works, "vent"))
    return Problem(plant)
"""


def shown(folder, *options):
    (path := folder / "plant.py").write_text(PLANT, encoding="utf-8")
    return " ".join(
        CliRunner().invoke(app, ["run", str(path), *options], env={"COLUMNS": "200"}).stdout.split()
    )


def test_equipment_is_listed_and_a_stream_that_is_passed_on_is_shown_once(tmp_path):
    text = shown(tmp_path, "--require", "works")
    assert "works.warming.steam, low duty 44." in text
    assert "supply" not in text
    assert "feed -> works 36.000 300.00 1.0000 0 " in text
    assert "first" not in text.partition("Streams")[2].partition("Equipment")[0]


def test_designs_that_differ_inside_an_added_section_are_told_apart(tmp_path):
    text = shown(tmp_path)
    assert "+works; +works.warming.steam, low; -vent" in text
    assert "+works; +works.warming.steam, high; -vent" in text
