"""The metathesis plant of Pedrozo et al. Expected values are theirs, thermo's, or sums over the streams."""

import pickle
from dataclasses import replace

import pytest
from chemicals import MW, CAS_from_any, Hfg
from thermo import HeatCapacityGas

import procsyn
from procsyn import Measures, Problem, Superstructure
from procsyn_cases.propylene_metathesis import COMPONENTS, build
from procsyn_cases.propylene_metathesis.separation import deethyleniser
from procsyn_plugins.properties import Ideal
from procsyn_plugins.studies import sweep
from procsyn_plugins.units import Feed, Product

approx, slow = pytest.approx, pytest.mark.slow

CARBONS = {"ethylene": 2, "propylene": 3, "1-butene": 4, "2-butene": 4, "n-butane": 4, "C5+": 5}
COMPOUNDS = {name: name for name in CARBONS} | {"2-butene": "trans-2-butene", "C5+": "trans-2-pentene"}
BOUGHT = {"ethylene": 1138, "butene feed.butenes": 978}  # USD/t, the paper's table 5
SOLD = {"propylene": 1205, "C4 purge": 550, "C5+": 906}
UTILITIES = {
    "low-pressure steam": 7.78,
    "high-pressure steam": 9.8,
    "cooling water": 0.354,
    "refrigerant at 223 K": 13.11,
}  # USD/GJ
SECONDS, ANNUITY = 8000 * 3600, 7.60608  # 15 years at 10 %


def passing(design, port):
    """The flows through a port, mol/s."""
    rows = [row for row in design.stream_rows.values() if port in (row["from"], row["to"])]
    return {name: sum(row[name] for row in rows) for name in CARBONS}


def tonnes_a_year(flows):
    return sum(flow * MW(COMPOUNDS[name]) for name, flow in flows.items()) * SECONDS / 1e6


def read(design, unit, name):
    return design.variables[unit][name]["value"]


@pytest.fixture(scope="module")
def result():
    return procsyn.solve(pickle.loads(pickle.dumps(build())), top=6)


def test_the_deethyleniser_has_the_published_temperatures_at_the_published_feed():
    """The paper's table 8. The feed is the depropyleniser's overhead, and so at its dew point."""
    flows = {"ethylene": 677.44, "propylene": 417.04}
    total = sum(flows.values())
    feed = Feed(
        {c: flow / total for c, flow in flows.items()}, flow=total, pressure="25 bar", vapour_fraction=1
    )
    plant = Superstructure(Ideal(COMPONENTS))
    plant.connect(
        plant.add("feed", feed), column := plant.add("DC1", replace(deethyleniser(), pressure="24 bar"))
    )
    for end in ("top", "bottom"):
        plant.connect(column[end], plant.add(end, Product()))
    design = procsyn.solve(Problem(plant, measures=Measures(power="MW")), top=1).designs[0]

    top, *_, bottom = design.profiles["DC1"]["temperature"]["values"]
    assert top == approx(250.00, abs=2)
    assert bottom == approx(332.39, abs=2)


@slow
def test_every_structure_converges_and_the_best_is_the_published_one(result):
    assert result.structures == {"converged": 6, "infeasible": 0, "not_converged": 0}
    assert set(result.designs[0].selected) == {"butene feed", "separation.depropyleniser first"}


@slow
def test_every_design_makes_its_propylene_and_conserves_carbon_and_butane(result):
    for design in result.designs:
        made = passing(design, "propylene.inlet")
        assert sum(made.values()) == approx(417)
        assert made["propylene"] >= 0.995 * 417
        fed = [passing(design, f"{name}.outlet") for name in BOUGHT]
        left = [passing(design, f"{name}.inlet") for name in SOLD]
        for weights in (CARBONS, {"n-butane": 1}):
            entering, leaving = (
                sum(flows[c] * weight for flows in side for c, weight in weights.items())
                for side in (fed, left)
            )
            assert leaving == approx(entering, abs=1e-3)


@slow
def test_every_column_recovers_exactly_its_share_of_both_keys(result):
    keys = {
        "deethyleniser": ("ethylene", "propylene"),
        "depropyleniser": ("propylene", "1-butene"),
        "debutaniser": ("2-butene", "C5+"),
    }
    for design in result.designs:
        columns = [unit for unit in design.units if unit.rpartition(".")[2] in keys]
        assert len(columns) == 3
        for column in columns:
            fed = passing(design, f"{column}.inlet")
            for end, key in zip(("top", "bottom"), keys[column.rpartition(".")[2]], strict=True):
                assert passing(design, f"{column}.{end}")[key] / fed[key] == approx(0.999, abs=1e-6)


@slow
def test_the_reactor_is_adiabatic_and_at_equilibrium(result):
    rows = result.designs[0].stream_rows

    def enthalpy(row):
        numbers = {name: CAS_from_any(compound) for name, compound in COMPOUNDS.items()}
        return sum(
            row[name]
            * (Hfg(n) + HeatCapacityGas(CASRN=n).T_dependent_property_integral(298.15, row["temperature"]))
            for name, n in numbers.items()
        )

    before, after = rows["heater -> metathesis"], rows["metathesis -> separation"]
    assert enthalpy(after) == approx(enthalpy(before), abs=5e4)  # W: about half a kelvin
    # From thermo at 483 K. Its entropies are Yaws's and ours ChemSep's; their 0.6 J/(mol K) makes 7 %.
    assert after["propylene"] ** 2 / (after["ethylene"] * after["2-butene"]) == approx(9.66, rel=0.1)


@slow
def test_the_net_present_value_follows_from_the_streams_and_the_duties(result):
    best = result.designs[0]
    sales = sum(price * tonnes_a_year(passing(best, f"{name}.inlet")) for name, price in SOLD.items())
    feeds = sum(price * tonnes_a_year(passing(best, f"{name}.outlet")) for name, price in BOUGHT.items())
    butadiene = 0.01 * sum(passing(best, "butene feed.butenes.outlet").values())
    hydrogen = 429 * butadiene * MW("hydrogen") * SECONDS / 1e6
    utilities = sum(
        abs(read(best, unit, name.removesuffix(" utility"))) * UTILITIES[entry["value"]] * SECONDS / 1e3
        for unit, variables in best.variables.items()
        for name, entry in variables.items()
        if name.endswith(" utility")
    )
    power = sum(variables["power"]["value"] for variables in best.variables.values() if "power" in variables)
    investment = ANNUITY * sum(costs.get("capital", 0) for costs in best.costs.values())
    cash = (sales - feeds - hydrogen - utilities - 41 * 8000 * power) / 1e6
    assert best.objective == approx(ANNUITY * cash - investment, rel=1e-4)


@slow
def test_surrogate_columns_choose_the_same_feeds_and_reactors(result):
    """The paper's values differ by 1.1 %."""
    best, true = procsyn.solve(build(), "surrogate", top=1).designs[0], result.designs[0]
    assert {"butene feed", "dimerisation"}.intersection(best.selected) == {"butene feed"} <= {*true.selected}
    assert best.surrogate["objective"] == approx(true.objective, rel=0.011)
    assert best.objective == approx(true.objective, rel=1e-4)


@slow
def test_a_sweep_shows_cheap_ethylene_as_the_only_feed():
    """The paper's plant dimerises below about 1000 USD/t."""
    plant = build().modified(require="depropyleniser first", forbid="overhead compressor")
    cheap, dear = sweep(plant, {"ethylene_price": [950, 1050]}, "surrogate").points
    assert "dimerisation" in cheap.design.selected
    assert "butene feed" in dear.design.selected
    assert cheap.objective > dear.objective
