"""The grid of building blocks, on problems whose answers are known."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import Material, Problem, ProblemError, Superstructure
from procsyn_plugins.properties import Ideal
from procsyn_plugins.templates import block_grid
from procsyn_plugins.units import (
    CSTR,
    Bypass,
    ComponentSeparator,
    ConversionReactor,
    Feed,
    Membrane,
    Product,
    Reaction,
)
from support import best, plain

HALF = ConversionReactor({"A": -1, "B": 1}, 0.5)
SIEVE = ComponentSeparator({"B": 1})
OPEN = {"open": Bypass()}


def gridded(material, size, terminals, **options):
    """A grid whose every feed and product is joined to the terminal of that name."""
    plant = Superstructure(material)
    grid = block_grid(plant, "grid", size, **options)
    for name, unit in terminals.items():
        ends = plant.add(name, unit), grid[name]
        plant.connect(*(ends if isinstance(unit, Feed) else ends[::-1]))
    return plant


def corner_to_corner(size, phenomenon, purity):
    terminals = {"feed": Feed({"A": 1}, flow=10), "product": Product(purity={"B": purity})}
    places = {"feeds": {"feed": [(1, 1)]}, "products": {"product": [size]}}
    return gridded(["A", "B"], size, terminals, **places, blocks=phenomenon, boundaries=OPEN, fixed_cost=1)


@pytest.mark.parametrize(
    ("size", "reactors"),
    [((1, 1), 1), ((1, 3), 2), ((3, 1), 3), pytest.param((2, 2), 2, marks=pytest.mark.slow)],
)
def test_reactions_line_up_along_the_shortest_path(size, reactors):
    design = best(plain(corner_to_corner(size, {"reaction": HALF}, 0.99 - 0.5**reactors)), top=1)
    assert sum(name.endswith("reaction") for name in design.selected) == reactors
    assert design.objective == pytest.approx(reactors + sum(size) - 2)


def test_a_block_holds_one_phenomenon_and_a_boundary_goes_one_way():
    # Four reactions, or a recycle, would reach this purity. Two reactions in series give 0.75.
    result = procsyn.solve(plain(corner_to_corner((1, 2), {"one": HALF, "other": HALF}, 0.76)))
    assert result.status == "infeasible"


def test_a_kinetic_reactor_can_fill_a_block():
    tank = CSTR([Reaction("A -> B", 1)], density=10, volume=1)  # each converts half
    design = best(plain(corner_to_corner((1, 2), {"tank": tank}, 0.7)), top=1)
    assert design.streams.loc["grid.1,2 to product", "B"] == pytest.approx(7.5)


def test_auto_searches_many_structures_of_kinetic_reactors_with_a_master():
    tank = CSTR([Reaction("A -> B", 1)], density=10, volume=1)
    problem = plain(corner_to_corner((1, 2), {"tank": tank}, 0.7))
    result = procsyn.solve(problem, top=1, options={"enumerate_up_to": 1})
    assert "auto chose loa" in result.notes[0]
    assert result.designs[0].streams.loc["grid.1,2 to product", "B"] == pytest.approx(7.5)


@pytest.mark.parametrize("basis", ["flows", "composition"])
def test_two_feeds_react_and_the_product_crosses_a_membrane(basis):
    terminals = {
        "acid": Feed({"acid": 1}, flow=10),
        "alcohol": Feed({"alcohol": 1}, price=1),
        "ester": Product(purity={"ester": 0.99}, price=5),
        "rest": Product(),
    }
    reaction = ConversionReactor({"acid": -1, "alcohol": -1, "ester": 1, "water": 1}, 0.8)
    plant = gridded(
        Material(["acid", "alcohol", "ester", "water"], basis=basis, max_flow=100),
        (1, 2),
        terminals,
        feeds={"acid": [(1, 1)], "alcohol": [(1, 1)]},
        products={"ester": [(1, 2)], "rest": [(1, 1)]},
        blocks={"reaction": reaction},
        boundaries={"membrane": ComponentSeparator({"ester": 0.9})},
        fixed_cost=2,
    )
    design = best(plain(plant, "profit"))
    assert design.selected == ["grid.block 1,1.reaction", "grid.block 1,1.membrane to 1,2"]
    assert design.objective == pytest.approx(5 * 0.9 * 8 - 8 - 2 * 2)


def test_the_permeate_of_a_gas_membrane_is_what_crosses():
    gas = Feed({"nitrogen": 0.6, "methane": 0.4}, flow=10, temperature=300, pressure="30 bar")
    membrane = Membrane({"nitrogen": 1e-7, "methane": 1e-9}, permeate_pressure="2 bar")
    plant = gridded(
        Ideal(["nitrogen", "methane"]),
        (2, 1),
        {"gas": gas, "fast": Product(flow=3), "slow": Product()},
        feeds={"gas": [(1, 1)]},
        products={"fast": [(2, 1)], "slow": [(1, 1)]},
        blocks={},
        boundaries={"membrane": membrane},
    )
    crossing = best(Problem(plant).modified(require=["membrane to 2,1"])).streams.loc["grid.1,1 to 2,1"]
    assert crossing["pressure"] == pytest.approx(2)
    assert crossing["nitrogen"] > 0.95 * crossing["total"]


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.sampled_from([(1, 2), (2, 1)]), st.floats(0.2, 0.9), st.floats(0, 0.3), st.floats(0.6, 1))
def test_each_block_and_the_whole_grid_conserve_atoms(size, conversion, slip, passage):
    plant = gridded(
        ["A", "B"],
        size,
        {"feed": Feed({"A": 1}, flow=10), "dimer": Product(purity={"B": 0.4}, price=3), "rest": Product()},
        feeds=["feed"],
        products=["dimer", "rest"],
        blocks={"dimerization": ConversionReactor({"A": -2, "B": 1}, conversion)},
        boundaries={**OPEN, "membrane": ComponentSeparator({"A": slip, "B": passage})},
        fixed_cost=0.1,
    )
    problem = plain(plant, "profit").modified(require=["block 1,1.dimerization", "membrane to 1,1"])
    designs = procsyn.solve(problem, strategy="enumerate").designs
    assert len(designs) == 2
    for design in designs:
        atoms = design.streams["A"] + 2 * design.streams["B"]
        net = dict.fromkeys(["feed", "dimer", "rest", "1,1", "{},{}".format(*size)], 0.0)
        for name, flow in atoms.items():
            source, _, target = name.removeprefix("grid.").partition(" to ")
            if source in net and target in net:
                net[source] -= flow
                net[target] += flow
        assert net.pop("dimer") + net.pop("rest") == pytest.approx(10, abs=1e-5)
        assert list(net.values()) == pytest.approx([-10, 0, 0], abs=1e-5)


GOOD = {
    "size": (2, 3),
    "feeds": ["feed"],
    "products": ["product"],
    "blocks": {"reaction": HALF},
    "boundaries": {**OPEN, "membrane": SIEVE},
}


def test_only_neighbours_share_a_boundary():
    plant = Superstructure(["A", "B"])
    block_grid(plant, "grid", **GOOD)
    names = [node.name for node in plant.nodes if node.optional]
    assert len(names) == 6 + 7 * 2 * 2  # blocks; and boundaries, directions and kinds
    sides = {name[-3:] for name in names if name.startswith("grid.block 1,2.open")}
    assert sides == {"1,1", "1,3", "2,2"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *(
            ({"size": s}, "rows, columns")
            for s in (4, "22", (0, 2), (-2, -2), (2.0, 2), (True, 2), (1, 2, 3))
        ),
        ({"size": (10**9, 10**9)}, "1 to 36 blocks"),
        *(({"feeds": given}, "feeds as a list") for given in ("feed", [], None, ["a", "a"], [Feed({})])),
        *(({"products": {"product": given}}, "list of blocks") for given in ((1, 1), [], "1,1", [(1,)])),
        ({"feeds": {"feed": [(0, 0)]}}, "from 1,1 to 2,3"),
        ({"products": {"product": [(3, 2)]}}, "names block 3,2"),
        ({"products": ["feed"]}, "both a feed and a product"),
        ({"blocks": [HALF]}, "by name"),
        ({"blocks": {"a.b": HALF}}, "without dots"),
        ({"blocks": {"sieve": SIEVE}}, "'sieve' must be a unit with one inlet and one outlet"),
        ({"boundaries": {"open": Bypass}}, "'open' must be a unit"),
        ({"boundaries": {"drain": Product()}}, "one or two outlets"),
        ({"boundaries": {"membrane": SIEVE}, "products": {"product": [(1, 1)]}}, "block 1,2 has no way out"),
        ({"boundaries": {}, "feeds": {"feed": [(1, 1)]}}, "Nothing can enter block 1,2"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(change, message):
    plant = Superstructure(["A", "B"])
    with pytest.raises(ProblemError, match=f"Block grid 'grid': .*{message}"):
        block_grid(plant, "grid", **(GOOD | change))
    assert not list(plant.nodes)
