"""Gases with a condensable at high pressure, where a flash can miss a phase or invent one."""

from functools import cache, cached_property

import numpy as np
import pytest
import thermo
from fluids.numerics import OscillationError

from procsyn import Phase, PropertyPackage
from procsyn_plugins.model.phases import Phases
from procsyn_plugins.properties import PengRobinson, flash
from procsyn_plugins.properties.splitting import Splitter
from procsyn_plugins.units import Cooler, Feed
from support import best, line, plain

WET = {"nitrogen": 0.95, "water": 0.05}
LOOP = {"hydrogen": 0.615, "nitrogen": 0.205, "ammonia": 0.18}
LEAN = {"methane": 0.9, "ethane": 0.1}
CONDENSING = [(WET, 313.15, 60e5), (WET, 313.15, 150e5), (LOOP, 293.15, 200e5), (LOOP, 253.15, 300e5)]
GASES = [["hydrogen"], ["nitrogen"], ["methane"], ["hydrogen", "nitrogen"], ["methane", "ethane"]]
CONDENSABLES = [["water"], ["ammonia"], ["methanol"], ["toluene"], ["propane"], ["pentane", "decane"]]


@cache
def ours(*names):
    return PengRobinson(names)


@cache
def theirs(*names):
    """The same constants in thermo's equation of state, flash and test of stability."""
    package = ours(*names)
    keys = {"Tcs": "critical_temperature", "Pcs": "critical_pressure", "omegas": "acentric_factor"}
    critical = {key: [pure.constant(name) for pure in package.pures] for key, name in keys.items()}
    grams, numbers = [1e3 * package.molar_masses[c] for c in names], [p.compound.cas for p in package.pures]
    constants = thermo.ChemicalConstantsPackage(MWs=grams, CASs=numbers, **critical)
    eos = critical | {"kijs": package.interactions}
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    phases = {"gas": thermo.CEOSGas(thermo.PRMIX, eos), "liquid": thermo.CEOSLiquid(thermo.PRMIX, eos)}
    return thermo.FlashVL(constants, correlations, **phases)


def lesser_share(feed, kelvin, pascal):
    """Of thermo's smaller phase, and the molar volume. It names dense gases otherwise than we do."""
    state = theirs(*feed).flash(zs=list(feed.values()), T=kelvin, P=pascal)
    return min(state.betas) if state.phase_count == 2 else 0.0, state.V()


def samples(seed, count):
    random = np.random.default_rng(seed)
    for _ in range(count):
        gases, heavy = (names[random.integers(len(names))] for names in (GASES, CONDENSABLES))
        share = 10 ** random.uniform(-2.7, -0.1)
        parts = [s * random.dirichlet([3] * len(names)) for s, names in ((1 - share, gases), (share, heavy))]
        feed = dict(zip(gases + heavy, np.concatenate(parts).tolist(), strict=True))
        yield feed, random.uniform(250, 450), random.uniform(5e5, 300e5)


@pytest.mark.parametrize(("seed", "count"), [(0, 200), pytest.param(1, 900, marks=pytest.mark.slow)])
def test_flashes_agree_with_thermo_or_say_that_they_may_not(seed, count):
    doubted = 0
    for feed, kelvin, pascal in samples(seed, count):
        try:
            share, volume = lesser_share(feed, kelvin, pascal)
        except OscillationError:
            continue
        found = flash(ours(*feed), feed, pascal, temperature=kelvin)
        if any("dense" in text or "density" in text for text in found.caveats):
            doubted += 1
            continue
        where = feed, kelvin, pascal
        assert min(found.vapour_fraction, 1 - found.vapour_fraction) == pytest.approx(share, abs=1e-4), where
        assert found.volume == pytest.approx(volume, rel=1e-3), where
    assert doubted < 0.03 * count


@pytest.mark.parametrize(("feed", "kelvin", "pascal"), CONDENSING)
def test_every_kind_of_flash_finds_the_liquid(feed, kelvin, pascal):
    package, (share, _) = ours(*feed), lesser_share(feed, kelvin, pascal)
    found = flash(package, feed, pascal, temperature=kelvin)
    assert 1 - found.vapour_fraction == pytest.approx(share, abs=1e-5)
    assert not found.caveats
    for key in ("enthalpy", "entropy", "vapour_fraction"):
        for near in (250.0, 700.0):
            again = flash(package, feed, pascal, near=near, **{key: getattr(found, key)})
            assert again.temperature == pytest.approx(kelvin, abs=1e-3), (key, near)
    dew = flash(package, feed, pascal, vapour_fraction=1)
    assert lesser_share(feed, dew.temperature - 0.1, pascal)[0] > 0
    assert lesser_share(feed, dew.temperature + 0.1, pascal)[0] == 0


@pytest.mark.parametrize("bar", [60, 100, 200])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_there_is_no_bubble_or_dew_point_above_the_cricondenbar(bar, share):
    assert "no such bubble point" in flash(ours(*LEAN), LEAN, bar * 1e5, vapour_fraction=share).caveats[-1]


@pytest.mark.parametrize("share", [0, 1])
def test_there_is_one_just_below_it(share):
    found = flash(ours(*LEAN), LEAN, 52e5, vapour_fraction=share)
    splits = [lesser_share(LEAN, found.temperature + step, 52e5)[0] > 0 for step in (-0.05, 0.05)]
    assert splits == [bool(share), not share]
    assert not found.caveats


class Plain(PropertyPackage):
    """thermo's equation of state. Where it has one real root, both phases take that."""

    def __init__(self, names):
        self.components, self.model = names, theirs(*names)

    def phase(self, kind, temperature, pressure, fractions, block=None):
        phase = PlainPhase(kind, temperature, pressure, fractions)
        model = self.model.liquid if kind == "liquid" else self.model.gas
        phase.root = model.to(T=temperature, P=pressure, zs=list(fractions.values()))
        return phase

    def formation(self, component):
        return 0.0, 0.0


class PlainPhase(Phase):
    enthalpy = entropy = 0.0

    @cached_property
    def fugacity_coefficients(self):
        return dict(zip(self.fractions, self.root.phis(), strict=True))

    @property
    def density(self):
        return self.root.rho()


@pytest.mark.parametrize(("feed", "kelvin", "pascal"), CONDENSING)
def test_plain_roots_find_the_liquid(feed, kelvin, pascal):
    found = flash(Plain(list(feed)), feed, pascal, temperature=kelvin)
    assert 1 - found.vapour_fraction == pytest.approx(lesser_share(feed, kelvin, pascal)[0], abs=1e-5)


@pytest.mark.parametrize(
    ("feed", "kelvin", "pascal", "share"),
    [(LOOP, 700, 200e5, 1), (LEAN, 300, 1e5, 1), (LEAN, 150, 100e5, 0), ({"decane": 1.0}, 300, 300e5, 0)],
)
def test_plain_roots_class_a_single_fluid(feed, kelvin, pascal, share):
    assert flash(Plain(list(feed)), feed, pascal, temperature=kelvin).vapour_fraction == share


def cooled(feed, pascal, cooler):
    source = Feed(feed, flow=1, temperature=500, pressure=pascal)
    return best(plain(line(cooler, material=ours(*feed), feed=source)), strategy="enumerate")


@pytest.mark.parametrize(("feed", "kelvin", "pascal"), CONDENSING)
def test_a_cooler_condenses(feed, kelvin, pascal):
    design = cooled(feed, pascal, Cooler(temperature=kelvin))
    share = design.streams["vapour_fraction"].iloc[-1]
    assert 1 - share == pytest.approx(lesser_share(feed, kelvin, pascal)[0], abs=1e-4)
    assert not design.warnings


def test_a_design_with_unstable_phases_is_warned_of(monkeypatch):
    """Without trial phases the start, and so the solution, is a supersaturated gas."""
    with monkeypatch.context() as patch:
        patch.setattr(Splitter, "challenged", lambda self, state: state)

        def caveats(self, original=Phases.caveats):
            patch.undo()
            return original(self)

        monkeypatch.setattr(Phases, "caveats", caveats)
        feed = {"nitrogen": 0.995, "water": 0.005}
        design = cooled(feed, 150e5, Cooler(temperature=313.15))
    assert design.streams["vapour_fraction"].iloc[-1] == pytest.approx(1)
    assert "not the stable ones" in " ".join(design.warnings)


def test_a_design_at_a_dew_point_that_does_not_exist_is_warned_of():
    assert "no such bubble point" in " ".join(cooled(LEAN, 200e5, Cooler(vapour_fraction=1)).warnings)
