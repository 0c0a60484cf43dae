"""The first line of a conflict names the real mistake, once, and says what to do."""

import pytest

import procsyn
from equipment import AROMATICS, around, complaint, feed, ideal
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import (
    CSTR,
    PFR,
    Column,
    Compressor,
    EquilibriumReactor,
    Flash,
    Heater,
    Mixer,
    Product,
    Pump,
    Reaction,
    Valve,
)

BUTANES = ("n-butane", "isobutane")


def chain(*units):
    plant = Superstructure(ideal(*AROMATICS))
    plant.connect(*(plant.add(f"u{i}", unit) for i, unit in enumerate((*units, Product()))))
    return procsyn.solve(Problem(plant)).conflicts


def test_a_diagnosis_is_told_once():
    lines = chain(feed(450), Pump(pressure=5e5))
    assert [line for line in lines if "must be liquid" in line] == [lines[0]]
    assert "1.000" in lines[0]
    assert not any("definition" in line or "phases" in line for line in lines)


def test_a_unit_outside_the_conflict_says_nothing():
    """At first the free heater leaves the compressor's inlet liquid, but the valve is what cannot work."""
    lines = chain(feed(300), Valve(pressure=5e5), Heater(), Compressor())
    assert "cannot raise the pressure" in "\n".join(lines)
    assert "must be vapour" not in "\n".join(lines)


def test_a_loop_that_loses_pressure_needs_a_pump():
    plant = Superstructure(ideal(*AROMATICS))
    mixer, drum = plant.add("mixer", Mixer()), plant.add("drum", Flash())
    heater = plant.add("heater", Heater(vapour_fraction=0.5, pressure_drop="0.5 bar"))
    plant.connect(plant.add("feed", feed(300, 3e5)), mixer, heater, drum)
    plant.connect(drum["liquid"], mixer, name="recycle", fraction=0.5)
    for port in ("vapour", "liquid"):
        plant.connect(drum[port], plant.add(port, Product()))
    assert procsyn.solve(Problem(plant)).conflicts[0] == (
        "mixer: Streams that mix need one pressure, but 'recycle' arrives at 2.5 bar and "
        "'feed -> mixer' at 3 bar. Add a Pump or a Compressor to 'recycle'."
    )


def test_a_forgotten_valve_is_infeasible_for_any_number_of_trays():
    plant = Superstructure(ideal(*AROMATICS))
    column = plant.add("column", Column(*AROMATICS, above_feed=Range(1, 3), below_feed=Range(1, 3)))
    for name, pressure in (("low", 1e5), ("high", 5e5)):
        plant.connect(plant.add(f"{name} feed", feed(300, pressure)), column, name=name)
    for port in ("top", "bottom"):
        plant.connect(column[port], plant.add(port, Product()))
    result = procsyn.solve(Problem(plant))
    assert result.status == "infeasible"
    assert "Add a Valve to 'high', or a Pump or a Compressor to 'low'" in result.conflicts[0]


@pytest.mark.parametrize(
    ("reactor", "pressure", "advice"),
    [
        (PFR(Reaction("n-butane -> isobutane", "5 1/h"), conversion=0.5), 2e5, 'phase="vapour"'),
        (EquilibriumReactor(Reaction("n-butane <=> isobutane")), 20e5, 'phase="liquid"'),
        (
            CSTR(Reaction("n-butane <=> isobutane", "5 1/h", equilibrium=2.5), conversion=0.9),
            20e5,
            "equilibrium stops the conversion of n-butane at 71.4%",
        ),
    ],
)
def test_a_reactor_names_its_phase_or_its_equilibrium(reactor, pressure, advice):
    said = complaint(reactor, feed(333, pressure, **{"n-butane": 1}), package=ideal(*BUTANES))
    assert advice in said.splitlines()[0]


@pytest.mark.parametrize(
    ("unit", "supply", "advice"),
    [
        (Mixer(), feed(25), "Write '25 degC', or '25 K'"),
        (Mixer(), feed(300, 5), "Write '5 bar', or '5 Pa'"),
        (Heater(temperature=Range(60, 90)), feed(300), "Write '90 degC'"),
        (Column(pressure=Range(1, 5), trays=1), feed(300), "Write '5 bar'"),
    ],
)
def test_a_bare_number_that_cannot_be_in_si_units_is_refused(unit, supply, advice):
    with pytest.raises(ProblemError, match=advice):
        procsyn.build_model(around(unit, supply))


def test_a_conflict_shows_that_a_bare_temperature_is_in_kelvin():
    assert "temperature = 150 K" in complaint(Heater(temperature=150), feed(300))


@pytest.mark.parametrize(("given", "advice"), [(Ideal, r"Ideal\(\['water'"), (3, "list of names")])
def test_what_is_no_material_is_refused(given, advice):
    with pytest.raises(ProblemError, match=advice):
        Superstructure(given)
