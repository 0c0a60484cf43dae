"""The problem table against published targets, and against a transport problem that shares no code."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from procsyn import ProblemError
from procsyn_plugins.heat.cascade import targets
from procsyn_plugins.heat.streams import Stream

# Supply, target, and cp in kW/K.
YEE_GROSSMANN = [(443, 333, 30), (423, 303, 15), (293, 408, 20), (353, 413, 40)]
SYNHEAT = [(650, 370, 10), (590, 370, 20), (410, 650, 15), (350, 500, 13)]
TEN_SP1 = [
    *[(433.15, 366.45, 8.8), (522.05, 410.95, 10.6), (499.85, 338.75, 14.8), (544.25, 422.05, 12.6)],
    *[(472.05, 338.75, 17.7), (333.15, 433.15, 7.6), (388.75, 494.85, 6.1), (310.95, 494.25, 8.4)],
    *[(355.35, 449.85, 17.3), (366.45, 477.55, 13.9)],
]
AROMATICS = [
    (supply + 273.15, target + 273.15, cp)
    for supply, target, cp in [
        *[(327, 40, 100), (220, 160, 160), (220, 60, 60), (160, 45, 400), (100, 300, 100)],
        *[(35, 164, 70), (85, 138, 350), (60, 170, 60), (140, 300, 200)],
    ]
]


def streams_of(rows):
    return [Stream(f"S{i}", a, b, 1000 * cp * (b - a)) for i, (a, b, cp) in enumerate(rows)]


@pytest.mark.parametrize(
    ("rows", "approach", "hot", "cold", "pinch"),
    [
        (YEE_GROSSMANN, 5, 0, 400, None),
        (YEE_GROSSMANN, 10, 200, 600, 363),
        (YEE_GROSSMANN, 20, 650, 1050, 373),
        (SYNHEAT, 10, 450, 2100, 590),
        (SYNHEAT, 20, 600, 2250, 590),
        *[(TEN_SP1, approach, 0, 1921.96, None) for approach in (5, 10, 20, 26)],
        (AROMATICS, 10, 17280, 25000, 433.15),
        (AROMATICS, 20, 21680, 29400, 393.15),
        (AROMATICS, 26, 25040, 32760, 399.15),
    ],
)
def test_published_targets(rows, approach, hot, cold, pinch):
    found = targets(streams_of(rows), approach)
    assert (found.hot_utility / 1000, found.cold_utility / 1000) == pytest.approx((hot, cold), rel=1e-9)
    assert found.pinch == pytest.approx(pinch)


def test_the_curves_of_four_streams():
    found = targets(streams_of(YEE_GROSSMANN), 10)
    assert found.hot_composite == ((0, 303), (450e3, 333), (4500e3, 423), (5100e3, 443))
    assert found.cold_composite == ((600e3, 293), (1800e3, 353), (5100e3, 408), (5300e3, 413))
    assert [(heat / 1000, t) for heat, t in found.grand_composite] == [
        *[(600, 298), (750, 328), (0, 358), (825, 413), (800, 418), (200, 438)]
    ]


@pytest.mark.parametrize(("cold", "approach"), [(363.15, 10), (300.1, 0.2), (255.37222222, 50 / 9), (400, 0)])
def test_isothermal_streams_exchange_at_exactly_one_approach_and_not_within_it(cold, approach):
    hot = round(cold + approach, 10)
    pair = [Stream("vapour", hot, hot, -500), Stream("liquid", cold, cold, 300)]
    touching, crossed = targets(pair, approach), targets(pair, approach + 1e-6)
    assert (touching.hot_utility, touching.cold_utility, touching.pinch) == (0, 200, None)
    assert (crossed.hot_utility, crossed.cold_utility, crossed.recovery) == (300, 500, 0)


def test_a_nearly_isothermal_stream_leaves_the_others_exact():
    others = streams_of([(900, 301, 0.1234567), (305, 400, 0.0765432)])
    sharp, flat = (targets([*others, Stream("boiler", 300, end, 1e7)]) for end in (300 + 1e-8, 300))
    assert sharp.hot_utility == pytest.approx(flat.hot_utility, rel=1e-12)


def test_one_side_alone_and_no_streams():
    alone = targets([Stream("feed", 300, 400, 5)])
    assert (alone.hot_utility, alone.cold_utility, alone.pinch, alone.hot_composite) == (5, 0, None, ())
    assert targets([]).hot_utility == 0


@pytest.mark.parametrize("approach", [-1, float("nan"), float("inf"), "10"])
def test_a_bad_approach_is_refused(approach):
    with pytest.raises(ProblemError, match="approach"):
        targets([], approach)


@pytest.mark.parametrize(
    "numbers", [(400, 300, 5), (300, 400, 0), (-5, 400, 5), (300, 400, float("nan")), (300, 400, 5, 0)]
)
def test_a_bad_stream_is_refused(numbers):
    with pytest.raises(ProblemError, match="Stream 'feed'"):
        Stream("feed", *numbers)


@st.composite
def tables(draw):
    """On a coarse grid, so that ends often coincide and a third of the streams are isothermal."""
    streams = []
    for index in range(draw(st.integers(1, 6))):
        low, span = 300 + 10 * draw(st.integers(0, 6)), draw(st.sampled_from([0, 0, 10, 20, 30, 60]))
        heat = draw(st.floats(1, 1000))
        numbers = (low + span, low, -heat) if draw(st.booleans()) else (low, low + span, heat)
        streams.append(Stream(str(index), *numbers))
    return streams


def slices(streams):
    for stream in streams:
        low, high = sorted((stream.supply, stream.target))
        ends = list(pairwise(range(low, high + 1, 10))) or [(low, low)]
        yield from ((*pair, abs(stream.heat) / len(ends)) for pair in ends)


def most_recovery(streams, approach):
    """Slices of 10 K may exchange if they keep the approach at both ends."""
    hot, cold = (list(slices(s for s in streams if s.is_hot == side)) for side in (True, False))
    pairs = [
        (i, len(hot) + j)
        for i, h in enumerate(hot)
        for j, c in enumerate(cold)
        if min(h[0] - c[0], h[1] - c[1]) >= approach
    ]
    if not pairs:
        return 0
    uses = [[row in pair for pair in pairs] for row in range(len(hot + cold))]
    return -linprog(-np.ones(len(pairs)), np.array(uses, float), [heat for *_, heat in hot + cold]).fun


@settings(max_examples=150)
@given(tables(), st.sampled_from([0, 10, 20]))
def test_targets_agree_with_a_linear_program(streams, approach):
    found, recovery = targets(streams, approach), most_recovery(streams, approach)
    assert found.recovery == pytest.approx(recovery, abs=1e-5)
    assert found.hot_utility == pytest.approx(sum(max(s.heat, 0) for s in streams) - recovery, abs=1e-5)
    assert found.cold_utility == pytest.approx(sum(max(-s.heat, 0) for s in streams) - recovery, abs=1e-5)
    assert (found.pinch is None) == (0 in (found.hot_utility, found.cold_utility))
    assert all((0, pinch - approach / 2) in found.grand_composite for pinch in found.pinches)
    assert targets(streams[::-1], approach).hot_utility == pytest.approx(found.hot_utility)
