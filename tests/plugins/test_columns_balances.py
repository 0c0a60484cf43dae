"""Columns and recycles close their balances, by the stream table and the reported duties alone."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from equipment import feed, ideal, run
from procsyn_plugins.units import Absorber, Column, Feed, Recycle, ShortcutColumn, SideDraw

approx, slow = pytest.approx, pytest.mark.slow
NAMES = ("benzene", "toluene", "p-xylene")
both_bases = pytest.mark.parametrize("basis", ["flows", "composition"])


@st.composite
def feeds(draw):
    parts = [draw(st.floats(0.3, 1)) for _ in NAMES]
    return Feed(
        {name: part / sum(parts) for name, part in zip(NAMES, parts, strict=True)},
        flow=10 ** draw(st.floats(-1, 3)),
        pressure=draw(st.floats(1e5, 4e5)),
        vapour_fraction=draw(st.floats(0, 0.6)),
    )


def assert_balanced(found, unit, names, heat):
    entering, leaving = (
        {key: sum(getattr(found, port)[key] for port in ports) for key in (*names, "total", "enthalpy")}
        for ports in (unit.inlets, unit.outlets)
    )
    for name in names:
        assert leaving[name] == approx(entering[name], abs=1e-6 * entering["total"])
    assert leaving["enthalpy"] - entering["enthalpy"] == approx(heat, abs=0.1 * entering["total"])


@pytest.mark.parametrize(
    ("basis", "condenser"),
    [("flows", "total"), ("composition", "partial"), ("flows", "mixed")]
    + [
        pytest.param(*pair, marks=slow)
        for pair in [("composition", "total"), ("flows", "partial"), ("composition", "mixed")]
    ],
)
@settings(max_examples=3)
@given(
    supply=feeds(),
    above=st.integers(0, 2),
    below=st.integers(0, 2),
    efficiency=st.sampled_from([1, 0.8, 0.5]),
    drop=st.sampled_from([None, 700]),
    reflux=st.floats(1.5, 6),
    boilup=st.floats(1, 4),
)
def test_column(basis, condenser, supply, above, below, efficiency, drop, reflux, boilup):
    column = Column(
        above_feed=above,
        below_feed=below,
        condenser=condenser,
        efficiency=efficiency,
        pressure_drop=drop,
        reflux_ratio=reflux,
        boilup_ratio=boilup,
    )
    found = run(column, supply, package=ideal(*NAMES), basis=basis)
    assert_balanced(found, column, NAMES, found["reboiler duty"] - found["condenser duty"])
    assert found.bottom["pressure"] - found.top["pressure"] == approx((above + below + 1) * (drop or 0))
    vented = found["vapour in distillate"] if condenser == "mixed" else condenser == "partial"
    assert found.top["vapour_fraction"] == approx(float(vented), abs=1e-6)


@pytest.mark.parametrize(
    ("basis", "phases"), [("flows", ("liquid", "vapour")), ("composition", ("vapour", "liquid"))]
)
@settings(max_examples=2)
@given(supply=feeds(), share=st.floats(0.02, 0.15), efficiency=st.sampled_from([0.7, 1]))
def test_column_with_side_draws(basis, phases, supply, share, efficiency):
    draws = {
        name: SideDraw(side, phase, flow=share * supply.flow, trays=1)
        for name, side, phase in zip(("upper", "lower"), ("above", "below"), phases, strict=True)
    }
    column = Column(
        above_feed=1,
        below_feed=0,
        side_draws=draws,
        efficiency=efficiency,
        pressure_drop=500,
        reflux_ratio=4,
        boilup_ratio=3,
    )
    found = run(column, supply, package=ideal(*NAMES), basis=basis)
    assert_balanced(found, column, NAMES, found["reboiler duty"] - found["condenser duty"])
    assert (found["trays"], found["feed tray"]) == (approx(6), 4)
    for row, stage, phase in zip((found.upper, found.lower), (2, 5), phases, strict=True):
        assert (row["total"], row["vapour_fraction"]) == approx((share * supply.flow, int(phase == "vapour")))
        profile = found.design.profiles["unit"]["y benzene" if phase == "vapour" else "x benzene"]["values"]
        assert row["benzene"] / row["total"] == approx(profile[stage], abs=1e-6)


@pytest.mark.parametrize(("basis", "condenser"), [("flows", "total"), ("composition", "partial")])
@settings(max_examples=3)
@given(supply=feeds(), split=st.integers(0, 1), light=st.floats(0.9, 0.9999), heavy=st.floats(0.9, 0.9999))
def test_shortcut_column(basis, condenser, supply, split, light, heavy):
    keys = NAMES[split : split + 2]
    column = ShortcutColumn(*keys, light_recovery=light, heavy_recovery=heavy, condenser=condenser)
    found = run(column, supply, package=ideal(*NAMES), basis=basis)
    assert_balanced(found, column, NAMES, found["reboiler duty"] - found["condenser duty"])
    assert found.top[keys[0]] == approx(light * found.inlet[keys[0]])
    assert found.bottom[keys[1]] == approx(heavy * found.inlet[keys[1]])


@both_bases
@settings(max_examples=3)
@given(
    trays=st.integers(2, 4),
    efficiency=st.sampled_from([1, 0.4]),
    drop=st.sampled_from([None, 700]),
    richness=st.floats(0.005, 0.03),
    solvent=st.floats(0.3, 20),
)
@example(trays=3, efficiency=0.4, drop=700, richness=0.02, solvent=2)
def test_absorber(basis, trays, efficiency, drop, richness, solvent):
    names = ("nitrogen", "benzene", "p-xylene")
    absorber = Absorber(trays=trays, efficiency=efficiency, pressure_drop=drop)
    gas = feed(320, 5e5, nitrogen=1 - richness, benzene=richness)
    oil = feed(300, 5e5, solvent, **{"p-xylene": 1})
    found = run(absorber, gas, oil, package=ideal(*names), basis=basis)
    assert_balanced(found, absorber, names, 0)
    assert found.top["pressure"] == approx(5e5 - trays * (drop or 0))


@both_bases
@pytest.mark.parametrize("as_pure", [False, True])
@settings(max_examples=3)
@given(supply=feeds())
def test_recycle(basis, as_pure, supply):
    recycle = Recycle("benzene", as_pure=as_pure)
    found = run(recycle, supply, package=ideal(*NAMES), basis=basis)
    assert found["purity"] == approx(supply.composition["benzene"])
    assert found.outlet["temperature"] == approx(found.inlet["temperature"])
    if as_pure:
        assert [found.outlet[name] for name in NAMES] == approx([found.inlet["benzene"], 0, 0], abs=1e-7)
        assert found.outlet["total"] + found["impurities left out"] == approx(supply.flow)
    else:
        assert_balanced(found, recycle, NAMES, 0)
