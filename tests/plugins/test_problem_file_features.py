"""Scenarios, reliability, a retrofit and quantities in a problem file."""

import json
import pickle
import re
import tomllib
from dataclasses import dataclass, replace

import jsonschema
import pytest

import procsyn
from problem_files import CHEMISTRY, DOCS, FEATURES, changed, loaded, plain, refusal
from procsyn.graph.values import Symbol
from procsyn_plugins.retrofit import Existing, Retrofit
from procsyn_plugins.uncertainty import Normal, Reliability, Scenarios, Spare, Stage, Uniform

PLANT = FEATURES[: FEATURES.index("[scenarios]")]
ROWS = """[[scenarios.table]]
name = "low"
probability = "25 %"
values = { demand = "60 kmol/h" }
[[scenarios.table]]
probability = 0.75
values = { price = 6 }
"""
SAMPLE = """[scenarios]
count = 5
seed = 2
mean = true
enabled = false
shared = "reactor.conversion"
unmet = { B = "price" }
[scenarios.sample]
demand = { distribution = "normal", mean = "80 kmol/h", deviation = "5 kmol/h", low = "70 kmol/h" }
price = { distribution = "uniform", low = 4, high = 6 }
"""
EXISTING = """[retrofit.existing.reactor]
sizes = { capacity = "demand" }
expansion = "1 MUSD"
expansion_factor = 1.2
removal = "5 kUSD"
paid = []
[retrofit.existing.separator]
"""
TEXTS = {"docs": FEATURES, "rows": PLANT + ROWS, "sample": PLANT + SAMPLE, "existing": PLANT + EXISTING}


def test_the_tables_are_the_declarations(tmp_path):
    demands = {"60 kmol/h": 0.25, "80 kmol/h": 0.5, "100 kmol/h": 0.25}
    dearer = Spare(failure_rate="2 1/yr", repair_rate="0.05 1/h", cost_ratio=1.3)
    assert loaded(tmp_path, FEATURES).features == (
        Scenarios.levels(
            {"demand": demands, "price": ["4 USD/kmol", "6 USD/kmol"]}, unmet={"B": "3 USD/kmol"}
        ),
        Reliability({"reactor": Stage(Spare(0.97), 3), "separator": Stage([Spare(0.95), dearer])}),
        Retrofit({"reactor": Existing(paid="fixed")}, pipes={"drain": "20 kUSD"}),
    )


def test_rows_and_samples(tmp_path):
    rows = [("low", 0.25, {"demand": "60 kmol/h"}), ("scenario 2", 0.75, {"price": 6})]
    assert loaded(tmp_path, PLANT + ROWS).features == (Scenarios(rows),)
    laws = {"demand": Normal("80 kmol/h", "5 kmol/h", low="70 kmol/h"), "price": Uniform(4, 6)}
    options = {
        "mean": True,
        "enabled": False,
        "shared": "reactor.conversion",
        "unmet": {"B": Symbol("price")},
    }
    assert loaded(tmp_path, PLANT + SAMPLE).features == (Scenarios.sample(laws, 5, 2, **options),)


def test_a_file_of_scenarios_is_beside_the_problem_file(tmp_path):
    text = PLANT + '[scenarios]\ndecimal = "comma"\nfile = "market.csv"\n'
    (tmp_path / "market.csv").write_text("Name;Demand\nlow;60,000\n")
    assert loaded(tmp_path, text).features == (Scenarios([("low", 1, {"demand": 60})]),)
    (tmp_path / "market.csv").write_text("Name;demnd\nlow;60\n")
    place = f"line {text.count(chr(10))}: scenarios.file: "
    assert place + "Scenario 'low': Unknown parameter 'demnd'. Did you mean" in refusal(tmp_path, text)


@pytest.mark.parametrize("name", TEXTS)
def test_it_fits_the_schema_and_round_trips(tmp_path, name):
    schema = json.loads((DOCS / "problem-file.schema.json").read_text(encoding="utf-8"))
    problem = loaded(tmp_path, TEXTS[name])
    procsyn.save(problem, tmp_path / "saved.toml")
    assert plain(replace(procsyn.load(tmp_path / "saved.toml"), name=problem.name)) == plain(problem)
    for text in (TEXTS[name], (tmp_path / "saved.toml").read_text(encoding="utf-8")):
        jsonschema.Draft202012Validator(schema).validate(tomllib.loads(text))


def test_the_page_on_scenario_tables_shows_sound_ones(tmp_path):
    plant = PLANT.replace("[parameters]", '[parameters]\nmax_production = "1 kmol/s"\nproduct_price = 0.25')
    page = (DOCS / "scenario-tables.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```toml\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert [len(loaded(tmp_path, plant + block).features[0].table) for block in blocks] == [2, 9, 90]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("docs", 'price = ["4', 'prise = ["4', "Unknown parameter 'prise'. Did you mean 'price'"),
        ("docs", '"80 kmol/h" = 0.5', '"80 kmol/h" = 0.4', "levels.demand: The probabilities sum to 0.9,"),
        ("docs", '"60 kmol/h" = ', "0.6 = ", "Put each level in quotes"),
        ("docs", '"60 kmol/h"', '"60 bar"', "'bar' cannot be converted"),
        ("docs", 'B = "3 USD/kmol"', 'B = "-3 USD/kmol"', "It is negative"),
        ("docs", "[scenarios]", "[scenarios]\nseed = 1", "only with 'sample'"),
        ("docs", "availability = 0.97", "availabilty = 0.97", "Did you mean 'availability'"),
        ("docs", "most = 3", "most = 30", "most must be"),
        ("docs", "availability = 0.95", "availability = 95", r"units\[1\]: An availability is a fraction"),
        ("docs", "cost_ratio = 1.3", "cost_rato = 1.3", "Did you mean 'cost_ratio'"),
        ("docs", "1.3 }]", "1.3 }]\nmost = 2", "for identical units"),
        ("docs", '"20 kUSD"', '"20 kUSD/yr"', "An amount of money is wanted"),
        ("docs", '["waste"]', '["wast"]', "Unknown product 'wast'. Did you mean 'waste'"),
        ("docs", '["waste"]', '["waste", "waste"]', "listed twice"),
        ("docs", 'products = ["waste"]', 'streams = "drane"', "Did you mean 'drain'"),
        ("docs", "A = 4", "C = 4", "Unknown component 'C'"),
        ("docs", 'measure = "kmol/h"', 'measure = "t/yr"', "no molar masses"),
        ("docs", 'measure = "kmol/h"', 'measure = "kW"', "A molar flow is wanted"),
        ("rows", "{ price = 6", "{ cost = 6", r"table\[2\].values.cost: Unknown parameter"),
        ("rows", "= 0.75", "= -1", "not a probability"),
        ("rows", "= 0.75", '= 0.75\nname = "low"', "Two scenarios are named"),
        ("sample", "price = { d", "cost = { d", "Unknown parameter 'cost'"),
        ("sample", "low = 4, ", "", "'low' is missing"),
        ("sample", "low = 4", "low = 4, mode = 5", "takes low, high"),
        ("sample", "low = 4", "low = 7", "low must be below high"),
        ("sample", "[scenarios.sample]", "[scenarios.sample]\ncount = 3", r"under \[scenarios\]"),
    ],
)
def test_a_fault_is_told_with_its_line(tmp_path, name, old, new, message):
    text, line = changed(TEXTS[name], old, new)
    assert re.search(f"plant.toml, line {line}: .*{message}", refusal(tmp_path, text))


def test_scenarios_have_exactly_one_source(tmp_path):
    assert "It has none" in refusal(tmp_path, PLANT + "[scenarios]")
    assert "It has file and table" in refusal(tmp_path, PLANT + '[scenarios]\nfile = "a.csv"\n' + ROWS)


@pytest.mark.parametrize(
    ("subject", "heading"),
    [
        ("Scenarios", "[scenarios]"),
        ("Reliability", "[reliability.stages.reactor]"),
        ("Stage 'separator'", "[reliability.stages.separator]"),
        ("Retrofit", "[retrofit]"),
        ("Existing unit 'reactor'", "[retrofit.existing.reactor]"),
        ("Quantity 'lost carbon'", '[quantities."lost carbon"]'),
    ],
)
def test_later_messages_get_their_lines(tmp_path, subject, heading):
    line = FEATURES.splitlines().index(heading) + 1
    assert f"line {line}: {subject}: Bad." in loaded(tmp_path, FEATURES).placed(f"{subject}: Bad.")


def test_designs_report_quantities(tmp_path):
    text = """components = ["methane", "ethane"]
    properties = "ideal"
    parameters = { two = 2 }
    feeds.gas = { composition = { methane = 0.75, ethane = 0.25 }, flow = "100 kmol/h" }
    products.fuel = { price = "5 USD/kmol" }
    products.flare = { optional = true, fixed_cost = "1 kUSD/yr" }
    units.tee = { type = "Splitter" }
    streams = [
        { from = "gas", to = "tee", name = "main" },
        { from = "tee", to = "fuel" },
        { from = "tee", to = "flare" },
    ]
    [quantities]
    carbon = { products = ["fuel", "flare"], weights = { methane = 1, Ethane = "two" } }
    flared = { products = "flare" }
    ethane = { streams = "main", weights = { ethane = 1 }, measure = "t/yr", sense = "max" }
    """
    problem = loaded(tmp_path, text)
    assert pickle.loads(pickle.dumps(problem.quantities)) == problem.quantities
    assert [quantity.sense for quantity in problem.quantities] == ["min", "min", "max"]
    found = {name: amount["value"] for name, amount in procsyn.solve(problem).designs[0].quantities.items()}
    assert found == pytest.approx({"carbon": 125, "flared": 0, "ethane": 25 * 30.069 * 8}, rel=1e-4, abs=1e-4)


def test_a_quantity_may_name_what_is_yet_to_be_generated(tmp_path):
    (quantity,) = loaded(tmp_path, CHEMISTRY + '[quantities.purged]\nproducts = "purge"').quantities
    assert (quantity.name, quantity.measure) == ("purged", "kmol/h")


@dataclass(frozen=True)
class Weather(procsyn.Feature):
    name = "weather"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"features": [Weather()]}, "feature 'weather' is a Weather, which a file cannot hold"),
        ({"quantities": [procsyn.Objective(lambda m: 0, name="noise")]}, "'noise' is a Python function"),
    ],
)
def test_what_a_file_cannot_hold_is_refused_by_name(tmp_path, change, message):
    with pytest.raises(procsyn.ProblemError, match=message):
        procsyn.save(replace(loaded(tmp_path, PLANT), **change), tmp_path / "saved.toml")
    assert not (tmp_path / "saved.toml").exists()
