"""IDAES's units in a problem file."""

import pytest

import procsyn
from problem_files import IDAES, changed, loaded, refusal

TANK = """
components = ["isobutane", "n-butane"]
properties = "ideal"
feeds.n-butane = { flow = "50 kmol/h", temperature = "300 K", pressure = "12 bar" }
products.out = {}
streams = [{ path = ["n-butane", "tank", "out"] }]
[[units.tank.reactions]]
equation = "n-butane -> isobutane"
rate_constant = "2 1/h"
activation_energy = "60 kJ/mol"
reference_temperature = "320 K"
[units.tank]
"""
OF_IDAES = """
type = "IdaesUnit"
model = "CSTR"
package = { phases = "liquid" }
configuration = { has_heat_transfer = true, material_balance_type = "componentTotal" }
specs = { volume = "3 m3", "outlet.temperature" = "325 K" }
costing = { method = "vertical_vessel" }
"""
OUR_OWN = 'type = "CSTR"\nvolume = "3 m3"\ntemperature = "325 K"'


def test_a_heater_is_read_saved_and_solved(tmp_path):
    procsyn.save(loaded(tmp_path, IDAES), tmp_path / "saved.toml")
    design = procsyn.solve(procsyn.load(tmp_path / "saved.toml")).designs[0]
    assert design.streams["temperature"].max() == pytest.approx(333.15)
    assert design.costs["heater"]["capital"] > 0


@pytest.mark.slow
def test_a_reactor_converts_as_much_as_our_own(tmp_path):
    procsyn.save(loaded(tmp_path, TANK + OF_IDAES), tmp_path / "saved.toml")
    problems = procsyn.load(tmp_path / "saved.toml"), loaded(tmp_path, TANK + OUR_OWN)
    theirs, ours = (procsyn.solve(problem).designs[0].streams["isobutane"].max() for problem in problems)
    assert theirs == pytest.approx(ours, rel=1e-3)
    assert 10 < ours < 45


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"Heater"', '"Heatr"', "Did you mean 'Heater'?"),
        ('"Heater"', '"CSTR"', "needs reactions"),
        ('"Heater"', '"Separator"\nconfiguration.split_basis = "phaseFlw"', "Did you mean 'phaseFlow'?"),
        ('"Heater"', '"os.system"', "Unknown IDAES unit model"),
        ('"IdaesUnit"', '"IdaesUnt"', "Did you mean 'IdaesUnit'?"),
        ("costing = true", "configuration.has_presure_change = true", "Did you mean 'has_pressure_change'?"),
    ],
)
def test_faults(tmp_path, old, new, told):
    message = refusal(tmp_path, changed(IDAES, old, new)[0])
    assert "plant.toml, line 1" in message
    assert told in message
