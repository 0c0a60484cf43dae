"""IDAES's packages under procsyn's own units, and streams between unlike packages."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from idaes.models.properties import iapws95
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.unit_models import Feed, Flash, Heater

from equipment import ideal, run
from idaes_models import AROMATICS, Stream, empty_flowsheet, line, package, solved
from procsyn import ProblemError
from procsyn_idaes import IdaesProperties, IdaesUnit, pip_only, to_idaes
from procsyn_plugins import units
from procsyn_plugins.properties import flash

approx = pytest.approx
STATES = ["btx", "FTPx", "FcTP", "FpcTP", "FPhx"]
COLD = Stream({"benzene": 6, "toluene": 4}, 320)


def idaes_flash(name, duty):
    model = empty_flowsheet(name)
    drum = model.fs.drum = Flash(property_package=model.fs.properties)
    COLD.fix(drum.inlet)
    drum.heat_duty.fix(duty)
    drum.deltaP.fix(0)
    with pip_only():
        drum.initialize()
    return drum.control_volume.properties_out[0]


@pytest.mark.parametrize("name", ["btx", "FTPx"])
def test_our_flash_on_an_idaes_package_agrees_with_idaes(name):
    theirs = idaes_flash(name, 2e5)
    ours = run(units.Flash(duty=2e5), COLD.feed(), package=pickle.loads(pickle.dumps(package(name))))
    assert ours.vapour["temperature"] == approx(theirs.temperature.value, rel=1e-6)
    assert ours.vapour["total"] == approx(theirs.flow_mol_phase["Vap"].value, rel=1e-5)


@pytest.mark.parametrize("name", STATES)
def test_every_state_definition_heats_as_our_heater_does(name):
    theirs = IdaesUnit(
        Heater, property_package=package(name), has_phase_equilibrium=True, specs={"heat_duty": 2e5}
    )
    out = solved(line(theirs, properties=package(name), feed=COLD.feed())).designs[0].stream_rows["out"]
    ours = run(units.Heater(duty=2e5), COLD.feed(), package=package(name)).outlet
    assert (out["temperature"], out["vapour_fraction"]) == approx(
        (ours["temperature"], ours["vapour_fraction"]), rel=1e-4
    )


def test_phases_that_are_not_at_equilibrium_pass_between_units_as_through_an_arc():
    flows = {"outlet.flow_mol_phase_comp[Liq]": 1, "outlet.flow_mol_phase_comp[Vap]": 1e-6}
    properties = {"property_package": package("FpcTP")}
    superheated = {**flows, "outlet.temperature": 400, "outlet.pressure": 1e5}
    drum = IdaesUnit(Heater, has_phase_equilibrium=True, specs={"heat_duty": 0}, **properties)
    problem = line(drum, properties=package("FpcTP"), feed=IdaesUnit(Feed, specs=superheated, **properties))
    entering, out = solved(problem).designs[0].stream_rows.values()
    assert (entering["temperature"], entering["vapour_fraction"]) == approx((400, 0), abs=1e-5)
    halves = dict.fromkeys(AROMATICS, 0.5)
    enthalpy = ideal(*AROMATICS).phase("liquid", 400.0, 1e5, halves).enthalpy
    assert out["vapour_fraction"] == approx(
        flash(ideal(*AROMATICS), halves, 1e5, enthalpy=enthalpy).position, abs=1e-3
    )


@pytest.mark.parametrize("plant", [ideal(*AROMATICS), package("FPhx")], ids=["ours", "IDAES's"])
@settings(max_examples=4, deadline=None, derandomize=True)
@given(share=st.floats(0.001, 0.999), vapour=st.sampled_from([0, 0.5, 1]))
def test_translation_conserves_mass_and_makes_no_heat(plant, share, vapour):
    feed = units.Feed({"benzene": share, "toluene": 1 - share}, flow=2, pressure=1e5, vapour_fraction=vapour)
    idle = IdaesUnit(Heater, property_package=package("btx"), specs={"heat_duty": 0})
    entering, out = solved(line(idle, properties=plant, feed=feed)).designs[0].stream_rows.values()
    assert [out[name] for name in AROMATICS] == approx([entering[name] for name in AROMATICS], abs=1e-7)
    assert out["enthalpy"] == approx(entering["enthalpy"], abs=2 * 5)  # 5 J/mol is 0.03 K


def test_a_single_phase_keeps_its_temperature_between_packages():
    heater = IdaesUnit(Heater, property_package=package("btx"), specs={"outlet.temperature": 450})
    problem = line(heater, properties=ideal(*AROMATICS), feed=COLD.feed())
    design = solved(problem).designs[0]
    assert design.stream_rows["out"]["temperature"] == approx(450, abs=1e-3)
    assert to_idaes(problem, design).fs.u0.inlet.temperature[0].value == approx(320, abs=1e-3)


def test_components_may_be_renamed():
    renamed = IdaesProperties(BTXParameterBlock, names={"benzene": "C6H6"}, valid_phase=("Liq", "Vap"))
    assert flash(renamed, {"C6H6": 1}, 101325, vapour_fraction=0).temperature == approx(353.2, abs=0.2)


def test_heats_of_formation_come_from_the_databank_whatever_the_datum():
    for name in ("btx", "FTPx"):
        vapour = package(name).phase("vapour", 298.15, 1e3, {"benzene": 1})
        assert vapour.enthalpy + package(name).formation("benzene")[0] == approx(83e3, abs=500)


def test_iapws_is_refused_with_the_remedy():
    if iapws95.iapws95_available():
        pytest.skip("IDAES's extensions are installed")
    with pytest.raises(ProblemError, match="idaes get-extensions"):
        IdaesProperties(iapws95.Iapws95ParameterBlock)


def test_our_column_on_an_idaes_package_matches_it_on_ours():
    column = units.Column(above_feed=3, below_feed=3, reflux_ratio=2, boilup_ratio=2)
    feed = Stream(COLD.flows, 360).feed()
    theirs, ours = (run(column, feed, package=p) for p in (package("FTPx"), ideal(*AROMATICS)))
    assert theirs.top["benzene"] == approx(ours.top["benzene"], rel=1e-3)
    assert theirs["reboiler duty"] == approx(ours["reboiler duty"], rel=1e-3)
