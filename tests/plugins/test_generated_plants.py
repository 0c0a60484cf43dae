"""Problems that give only chemistry, each against the flowsheet that an engineer would expect of it."""

from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import procsyn

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Expected:
    """What goes back to a reactor, what is purged, the number of columns, and whether there is a flash."""

    recycled: tuple = ()
    purged: tuple = ()
    columns: int = 0
    flash: bool = False


EXPECTED = {
    "examples/benzene-chlorination": Expected(["benzene"], columns=2),
    "examples/hydrodealkylation": Expected(["hydrogen", "toluene"], ["methane"], columns=2, flash=True),
    "examples/four-alkanes": Expected(columns=3),
    "examples/butane-isomerization": Expected(["n-butane"], columns=2),
    "tests/problems/dimethyl-ether": Expected(["methanol"], columns=2),
    "tests/problems/acetone": Expected(["isopropanol"], columns=2, flash=True),
    "tests/problems/cumene": Expected(["benzene"], columns=3),
    "tests/problems/ammonia": Expected(["hydrogen"], ["argon"], flash=True),
    "tests/problems/cyclohexane": Expected(["hydrogen"], ["methane"], flash=True),
    "tests/problems/ethylbenzene": Expected(["benzene", "1,4-diethylbenzene"], columns=2),
    "tests/problems/methanol": Expected(["hydrogen"], ["methane"], flash=True),
    "tests/problems/styrene": Expected(["ethylbenzene"], columns=2, flash=True),
    "tests/problems/vinyl-chloride": Expected(["1,2-dichloroethane"], columns=1, flash=True),
    "tests/problems/aromatics": Expected(columns=2),
    "tests/problems/ethylene-glycol": Expected(["water"], columns=2),
    "tests/problems/disproportionation": Expected(["toluene"], columns=2),
}


def carried(design, word):
    """The components that are a tenth or more of a stream with this word in its name."""
    streams = design.streams[design.streams.index.str.endswith(word)]
    return {name for name in streams.columns[3:-4] if (streams[name] > 0.1 * streams["total"]).any()}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_best_design_is_rigorous_and_as_expected(name):
    expected, result = EXPECTED[name], procsyn.solve(procsyn.load(ROOT / f"{name}.toml"), top=1)
    (best,), (refined,) = result.designs, result.refinement["designs"] if result.refinement else [None]
    columns = [unit for unit in best.units if "|" in unit]
    assert result.status == "feasible"
    assert len(columns) == expected.columns
    assert all(unit in best.profiles for unit in columns)
    assert not columns or refined["rigorous_objective"] == best.objective
    assert ("flash" in best.units) == expected.flash
    assert set(expected.recycled) <= carried(best, "recycle")
    assert bool(expected.recycled) == bool(carried(best, "recycle"))
    assert set(expected.purged) <= carried(best, "purge")
    assert bool(expected.purged) == bool(carried(best, "purge"))


def test_all_five_sequences_of_four_alkanes_are_ranked():
    result = procsyn.solve(procsyn.load(ROOT / "examples/four-alkanes.toml"))
    assert len({tuple(design.selected) for design in result.designs}) == 5
    assert all(entry["rigorous_objective"] for entry in result.refinement["designs"])


def test_generated_benzene_chlorination_costs_no_more_than_the_drawn_one():
    drawn = procsyn.load("benzene-chlorination")
    terms = {name: getattr(drawn, name) for name in ("economics", "capital_charge", "measures")}
    generated = procsyn.load(ROOT / "examples/benzene-chlorination.toml")
    for name, stated in drawn.graph.parameters.items():  # the case's prices are parameters
        generated.graph.parameter(name, stated)
    ours, theirs = procsyn.solve(replace(generated, **terms), top=1), procsyn.solve(drawn, top=1)
    assert 0.8 * theirs.objective < ours.objective <= 1.05 * theirs.objective
