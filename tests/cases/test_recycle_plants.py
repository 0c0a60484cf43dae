"""The plants of Ma et al. (2021). Expected values are theirs, or closed forms for the reactors."""

import math
import pickle

import pytest

import procsyn
from procsyn_cases import benzene_chlorination, cyclohexane_oxidation, hda_rigorous

slow = pytest.mark.slow
PLANTS = {
    "benzene-chlorination": benzene_chlorination,
    "cyclohexane-oxidation": cyclohexane_oxidation,
    "hda-rigorous": hda_rigorous,
}


def tasks(design):
    return [name.removeprefix("columns.") for name in design.selected if " / " in name]


def reactors(design):
    return [name.rpartition(".")[2] for name in design.selected if name.endswith(("CSTR", "PFR"))]


def product(design, name):
    (row,) = (row for row in design.stream_rows.values() if row["to"] == f"{name}.inlet")
    return row


def read(design, unit, name):
    return design.variables[unit][name]["value"]


@pytest.fixture(scope="module")
def benzene():
    return procsyn.solve(pickle.loads(pickle.dumps(procsyn.load("benzene-chlorination"))))


@slow
def test_benzene_takes_one_tube_and_the_direct_sequence(benzene):
    best = benzene.designs[0]
    assert reactors(best) == ["PFR"]
    assert tasks(best) == ["benzene / chlorobenzene, dichlorobenzene", "chlorobenzene / dichlorobenzene"]
    assert benzene.structures["not_converged"] == 0
    assert not benzene.warnings


@slow
def test_benzene_meets_its_specifications_and_the_closed_form_of_its_tube(benzene):
    best = benzene.designs[0]
    made, heavy = product(best, "product"), product(best, "by-product")
    assert made["total"] >= 50 - 1e-5
    assert made["chlorobenzene"] / made["total"] >= 0.99 - 1e-6
    assert heavy["dichlorobenzene"] / heavy["total"] >= 0.99 - 1e-6
    effluent = best.stream_rows["heater -> columns"]
    hours = read(best, "reactors.stage 1.PFR", "volume") * 11.28 / effluent["total"]
    first, second = math.exp(-0.412 * hours), math.exp(-0.055 * hours)
    assert effluent["benzene"] / effluent["total"] == pytest.approx(first, rel=1e-3)
    assert effluent["chlorobenzene"] / effluent["total"] == pytest.approx(
        0.412 * (second - first) / 0.357, rel=1e-3
    )


@slow
def test_benzene_at_the_published_conversion_and_trays_has_about_the_published_duty():
    problem = benzene_chlorination.build().modified(
        require=["stage 1.PFR", "chlorobenzene / dichlorobenzene"], forbid="stage 2"
    )
    columns = {"benzene|chlorobenzene": 18, "chlorobenzene|dichlorobenzene": 11}

    def as_published(m):
        effluent = m.stream("heater -> columns")
        yield effluent.flow["benzene"] == 0.29 * effluent.total
        for name, trays in columns.items():
            yield m.variable(name, "trays above feed") + 1 + m.variable(name, "trays below feed") == trays

    problem.graph.constrain("as published", as_published)
    best = procsyn.solve(problem, top=1).designs[0]
    assert read(best, "columns.benzene|chlorobenzene", "reboiler duty") == pytest.approx(490, rel=0.15)


@slow
def test_cyclohexane_takes_a_cascade_at_low_conversion_and_the_direct_sequence():
    result = procsyn.solve(procsyn.load("cyclohexane-oxidation"))
    best = result.designs[0]
    assert len(reactors(best)) >= 3
    assert tasks(best) == ["cyclohexane / KA oil, adipic acid", "KA oil / adipic acid"]
    assert result.structures["not_converged"] == 0
    effluent = best.stream_rows["valve -> columns"]
    assert 1 - effluent["cyclohexane"] / effluent["total"] < 0.2
    assert product(best, "product")["KA oil"] >= 99.95 - 1e-4
    first, second = (
        read(best, f"columns.{keys}", "reboiler duty")
        for keys in ("cyclohexane|KA oil", "KA oil|adipic acid")
    )
    assert first > 2 * second


@slow
def test_hda_takes_the_adiabatic_reactor_and_the_direct_sequence():
    best = procsyn.solve(procsyn.load("hda-rigorous")).designs[0]
    assert "reactor.adiabatic" in best.selected
    assert tasks(best) == [
        "lights / benzene, toluene, diphenyl",
        "benzene / toluene, diphenyl",
        "toluene / diphenyl",
    ]
    made = product(best, "benzene")
    assert made["total"] == pytest.approx(124.8)
    assert made["benzene"] / made["total"] >= 0.9997 - 1e-7
    rings = {"benzene": 1, "toluene": 1, "diphenyl": 2}
    leaving = (product(best, name) for name in ("benzene", "diphenyl", "purge", "off-gas"))
    found = sum(row[name] * count for row in leaving for name, count in rings.items())
    assert found == pytest.approx(read(best, "toluene", "flow"), rel=1e-6)
    # The source's economics leave out the columns' duties and most of the compression.
    uncharged = sum(
        c.get("heating", 0) + c.get("cooling", 0) for unit, c in best.costs.items() if "|" in unit
    )
    assert best.objective < 4956 < best.objective + uncharged + sum(best.costs["compressor"].values())


@slow
@pytest.mark.parametrize("plant", [benzene_chlorination, cyclohexane_oxidation])
def test_a_recycle_of_free_purity_is_no_dearer_than_one_that_is_held(plant):
    held, free = (
        procsyn.solve(plant.build(treatment), top=1).designs[0] for treatment in ("held", "optimized")
    )
    assert free.objective < held.objective
    assert read(free, "recycle", "purity") < read(held, "recycle", "purity")


@pytest.mark.parametrize("name", PLANTS)
def test_an_unknown_treatment_of_the_recycle_is_refused(name):
    with pytest.raises(procsyn.ProblemError, match="'pure', 'held' or 'optimized'"):
        PLANTS[name].build("clean")


@slow
def test_the_physical_kaibel_column_meets_its_purities_in_the_product_streams():
    best = procsyn.solve(procsyn.load("kaibel-physical"), top=1).designs[0]
    for name in ("methanol", "ethanol", "propanol", "butanol"):
        drawn = product(best, name)
        assert drawn[name] / drawn["total"] >= 0.99 - 1e-6
    # Fenske needs about 13 steps between the two side draws, where the published column has 9.
    assert best.choices["column.trays above propanol"] + 1 >= 13
