"""The rotating packed bed against a grid search of its equations, and the waste grid against SCIP."""

import pickle

import pytest

import procsyn
from grid_check import least_cost
from procsyn_cases import procsyn_cases, waste_grid

RPB, BOTH, PB = ("scrubber.RPB",), ("scrubber.RPB", "scrubber.PB"), ("scrubber.PB",)
# By USD/kWh: kUSD/yr of each structure; then height (m), speed (rad/s) and power (kW) with both beds.
GRID_SEARCH = {
    0.05: ({RPB: 695.7, BOTH: 742.1, PB: 907.9}, (1.0, 201, 279)),
    0.10: ({RPB: 835.6, BOTH: 847.7, PB: 907.9}, (2.7, 152, 177)),
    0.15: ({RPB: 975.5, BOTH: 893.0, PB: 907.9}, (5.1, 93, 76)),
    0.20: ({RPB: 1115.4, BOTH: 916.5, PB: 907.9}, (6.3, 70, 46)),
}


def scrubbing(price, **options):
    problem = procsyn.load("rotating-packed-bed").modified(parameters={"electricity_price": price})
    return procsyn.solve(problem, **options)


@pytest.mark.parametrize("price", GRID_SEARCH)
def test_each_scrubber_costs_what_a_grid_search_finds(price):
    (costs, settings), result = GRID_SEARCH[price], scrubbing(price)
    designs = {tuple(design.selected): design for design in result.designs}
    assert result.status == "optimal"
    assert list(designs) == sorted(costs, key=costs.get)
    assert {key: design.objective for key, design in designs.items()} == pytest.approx(costs, rel=3e-3)
    tower, rotor = (designs[BOTH].variables[name] for name in (*PB, *RPB))
    assert tower["height"]["value"] == pytest.approx(settings[0], abs=0.1)
    assert [rotor[name]["value"] for name in ("speed", "power")] == pytest.approx(settings[1:], rel=0.02)
    for design in result.designs:
        sweet, acid = design.streams.loc[["scrubber.gas -> sweet gas", "regenerator -> acid gas"]].iloc
        assert sweet["H2S"] == pytest.approx(0.02, rel=1e-4)
        assert list((sweet + acid)[["H2S", "CO2", "inert"]]) == pytest.approx([20, 40, 940])


@pytest.mark.parametrize(("price", "best"), [(0.106, RPB), (0.110, BOTH), (0.177, BOTH), (0.181, PB)])
def test_both_beds_win_in_a_range_of_prices(price, best):
    assert tuple(scrubbing(price, strategy="enumerate").designs[0].selected) == best


@pytest.mark.parametrize(
    ("name", "label"), [("rotating-packed-bed", "stand-in"), ("waste-grid", "illustration")]
)
def test_the_summary_says_that_the_data_are_assumed(name, label):
    build = procsyn_cases()[name]
    assert label in build.__doc__.splitlines()[0]
    assert pickle.loads(pickle.dumps(build())).graph.nodes


@pytest.mark.parametrize(
    ("rows", "columns", "purity", "price"), [(2, 1, 0.9, 2), (2, 1, 0.95, 2), (1, 2, 0.8, 5), (3, 1, 0.95, 3)]
)
def test_a_small_grid_agrees_with_a_global_solve(rows, columns, purity, price):
    bottom = [(rows, column + 1) for column in range(columns)]
    expected = least_cost(rows, columns, bottom, [(1, columns)], purity, price)
    problem = waste_grid.build(rows, columns).modified(parameters={"purity": purity, "disposal_price": price})
    result = procsyn.solve(problem, top=1)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
def test_the_waste_grid_reaches_its_global_optimum():
    expected = least_cost(2, 2, [(2, 1), (2, 2)], [(1, 2)])
    result = procsyn.solve(procsyn.load("waste-grid"))
    assert result.objective == pytest.approx(expected, rel=1e-4)
    assert result.bound is None or result.bound <= expected * (1 + 1e-6)
    assert {"grid.block 1,1.reaction", "grid.block 1,2.membrane to 2,2"} < set(result.designs[0].selected)
