"""Expected values: GDPlib's best value, and local optima of its model, each with its structure fixed."""

import math
import pickle

import pytest

import procsyn
from procsyn_cases import kaibel
from procsyn_cases.kaibel.alcohols import Alcohols
from procsyn_plugins.properties import flash

PUBLISHED, BEST = 99_709.6, 79_736.8
# At 358 K: vapour pressure (bar), and the enthalpies of liquid and vapour (kJ/mol).
AT_358_K = {
    "methanol": (2.146763, 6.614693, 41.141007),
    "ethanol": (1.308930, 8.220515, 46.902891),
    "propanol": (0.626287, 9.118367, 53.333294),
    "butanol": (0.272969, 10.016219, 59.662161),
}


def pure(name, kind, temperature, pressure=1e5):
    return Alcohols().phase(kind, temperature, pressure, {c: float(c == name) for c in AT_358_K})


def heights(design):
    sections = ("bottom", "feed_side", "product_side", "top")
    return [sum(unit.startswith(f"{section}.") for unit in design.units) for section in sections]


@pytest.fixture(scope="module")
def published():
    (design,) = procsyn.solve(
        pickle.loads(pickle.dumps(kaibel.build(**kaibel.PUBLISHED))), "enumerate"
    ).designs
    return design


@pytest.mark.parametrize("name", AT_358_K)
def test_the_properties_are_the_sources(name):
    liquid, vapour = pure(name, "liquid", 358), pure(name, "vapour", 358)
    found = liquid.k_values(vapour)[name], liquid.enthalpy / 1e3, vapour.enthalpy / 1e3
    assert found == pytest.approx(AT_358_K[name], abs=2e-6)


@pytest.mark.parametrize("kind", ["liquid", "vapour"])
@pytest.mark.parametrize("temperature", [250, 358, 513.9, 600])
def test_entropy_follows_enthalpy_also_beyond_the_critical_point(kind, temperature):
    cold, warm = (pure("ethanol", kind, temperature + change) for change in (-0.01, 0.01))
    assert warm.entropy - cold.entropy == pytest.approx((warm.enthalpy - cold.enthalpy) / temperature)
    assert 0 < warm.fugacity_coefficients["ethanol"] < math.inf


def test_the_feed_boils_where_the_source_finds():
    bubble = flash(Alcohols(), dict.fromkeys(AT_358_K, 1), 1.02e5, vapour_fraction=0)
    assert bubble.temperature == pytest.approx(356.25, abs=0.01)


def test_the_published_structure_gives_the_published_value(published):
    assert published.objective == pytest.approx(PUBLISHED, abs=0.1)
    assert heights(published) == [11, 15, 15, 20]
    duties = [published.variables[unit]["duty"]["value"] for unit in ("bottom.tray1", "top.tray25")]
    assert duties == pytest.approx([24_553, 24_156], abs=1)


def test_the_stream_table_shows_that_only_the_bottoms_are_pure(published):
    streams = published.streams
    purities = [streams.loc[f"{name} product", name] / 50 for name in AT_358_K]
    assert purities == pytest.approx([0.69, 0.36, 0.65, 0.99], abs=0.01)
    reflux = streams.loc["top.liquid25"]
    assert reflux["methanol"] / reflux["total"] == pytest.approx(0.99)


@pytest.mark.parametrize("count", [0, 26, 11.5, "11"])
def test_a_count_that_no_section_can_have_is_refused(count):
    with pytest.raises(procsyn.ProblemError, match="whole number of stages"):
        kaibel.build(top=count)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stages", "objective"),
    [
        ((17, 18, 11), BEST),
        ((16, 18, 12), 79_822.4),
        ((15, 16, 15), 82_887.0),
        ((11, 25, 11), 90_796.6),
        ((25, 25, 25), 115_637.1),
    ],
)
def test_other_structures_converge_from_cold(stages, objective):
    assert procsyn.solve(kaibel.build(*stages), "enumerate").objective == pytest.approx(objective, abs=0.1)


@pytest.mark.slow
def test_the_free_search_beats_the_published_design():
    result = procsyn.solve(procsyn.load("kaibel"))
    assert result.objective <= BEST + 0.1
    assert heights(result.designs[0]) == [17, 18, 18, 11]
    assert (result.status, result.stop, result.warnings) == ("feasible", "finished", [])
