"""The numeric search for exchanger networks, against published costs, closed forms and a separate check."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from network_check import check_network
from network_tables import aromatics, levels, synheat, table, ten_sp1, yee_grossmann
from procsyn_plugins.heat.network import search
from procsyn_plugins.heat.network.terms import Law, Level, Network, Place, Terms
from procsyn_plugins.heat.streams import Stream

LAW = Law(2000, 300, 0.8)
UTILITIES = levels((700, 700, 80, 5), (280, 290, 15, 1))
PLAIN = Terms(UTILITIES, 2, 10, 10, LAW, LAW)


def reports(streams, terms, keep=3, time_left=lambda: 600.0, **options):
    return list(search.find_networks(streams, terms, keep, time_left, **options))


def checked(streams, terms, **options):
    """The last report, or no networks, once every report has passed the check."""
    found = reports(streams, terms, **options)
    for networks in found:
        assert [network.cost for network in networks] == sorted(network.cost for network in networks)
        for cost, duties in networks:
            assert check_network(streams, terms, duties, 2e-7) == pytest.approx(cost, rel=1e-3)
    return found[-1] if found else []


def pairs(network):
    return {place[:2] for place in network.duties}


@pytest.mark.parametrize(("case", "most"), [(synheat, 155_015), (yee_grossmann, 81_000)])
def test_four_stream_benchmarks(case, most):
    networks = checked(*case())
    assert check_network(*case(), networks[0].duties) == pytest.approx(networks[0].cost, rel=1e-6)
    assert networks[0].cost <= most
    assert len({round(network.cost) for network in networks}) == 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("case", "best"), [(ten_sp1, 64_141.64), (aromatics, 2.89e6)])
def test_larger_benchmarks(case, best, seed, monkeypatch):
    monkeypatch.setattr(search, "SEED", seed)
    assert checked(*case())[0].cost <= 1.02 * best


@pytest.mark.parametrize("mean", ["chen", "logarithmic"])
def test_one_match_against_a_scan_of_its_duty(mean):
    streams = table(("H", 450, 330, 10, 0.3), ("C", 340, 460, 12, 0.3))
    terms = replace(PLAIN, stages=1, mean=mean)
    scan = [
        check_network(
            streams, terms, {("H", "C", 1): q, ("steam", "C", 0): 144e4 - q, ("H", "water", 0): 12e5 - q}
        )
        for q in np.linspace(1e3, 1e6, 4000)
    ]
    assert 0 < np.argmin(scan) < len(scan) - 1
    assert checked(streams, terms)[0].cost == pytest.approx(min(scan), rel=1e-6)


def test_balanced_streams_at_the_approach_give_one_network_however_many_stages():
    streams = table(("H", 400.1, 350.1, 3, 1), ("C", 340.1, 390.1, 3, 1))
    (only,) = checked(streams, replace(PLAIN, utilities=[], stages=3))
    assert only.cost == pytest.approx(2000 + 300 * 30**0.8)


def test_a_stream_is_split_if_there_is_one_stage():
    streams = [
        Stream("H", 400, 400, -1.0001e7, 1e3),
        Stream("A", 300, 380, 1e7, 1e3),
        Stream("B", 350, 350, 1e3, 1e3),
    ]
    (only,) = checked(streams, replace(PLAIN, utilities=[], stages=1))
    assert only.duties == pytest.approx({("H", "A", 1): 1e7, ("H", "B", 1): 1e3})


def test_streams_of_one_kind_take_the_cheapest_level_that_reaches():
    streams = table(("A", 300, 400, 10, 1), ("B", 300, 500, 10, 1))
    terms = replace(PLAIN, utilities=[UTILITIES[0], Level("low", 450, 450, 0.02, 5e3, True)])
    assert [pairs(network) for network in checked(streams, terms)] == [
        {("low", "A"), ("steam", "B")},
        {("steam", "A"), ("steam", "B")},
    ]


def test_a_stream_beyond_the_utilities_gets_a_match():
    streams = table(("H", 800, 400, 10, 1), ("C", 500, 750, 5, 1))
    assert pairs(checked(streams, PLAIN)[0]) == {("H", "C"), ("H", "water")}
    assert reports(streams, replace(PLAIN, forbidden=[("H", "C")])) == []


def test_a_large_table_without_utilities_is_matched_throughout():
    rows = [(f"H{k}", 400 + 9 * k, 345 + 9 * k, k, 1) for k in range(1, 11)]
    rows += [(f"C{k}", 330 + 9 * k, 385 + 9 * k, k, 1) for k in range(1, 11)]
    streams, terms = table(*rows), replace(PLAIN, utilities=[], stages=4)
    first = next(search.find_networks(streams, terms, 1, lambda: 600.0))[0]
    assert check_network(streams, terms, first.duties) == pytest.approx(first.cost, rel=1e-5)


def test_nothing_is_yielded_if_the_heat_cannot_balance():
    assert reports(table(("H", 500, 400, 10, 1), ("C", 300, 350, 5, 1)), replace(PLAIN, utilities=[])) == []


def test_no_streams_need_no_exchangers():
    assert reports([], PLAIN) == [[Network(0.0, {})]]


def test_a_required_match_that_does_not_pay_carries_the_least_load():
    streams = table(("H", 450, 350, 10, 1), ("C", 330, 430, 10, 1))
    dear = Law(0, 1e4, 1)
    terms = replace(PLAIN, stages=1, exchanger=dear, required=[("H", "C")])
    terms = replace(terms, utilities=[level._replace(price=0.0, film=1e6) for level in UTILITIES])
    assert checked(streams, terms)[0].duties["H", "C", 1] == pytest.approx(0.01 * 1e6 / 2)


def test_a_run_repeats_exactly():
    assert reports(*ten_sp1(), effort=0.02) == reports(*ten_sp1(), effort=0.02)


def test_a_start_is_sized_first_and_its_unknown_places_are_ignored():
    best = checked(*synheat(), effort=0.3)[0]
    start = [*best.duties, Place("gone", "C1", 1), Place("H1", "C1", 9)]
    assert reports(*synheat(), start=start, effort=0.01)[0][0].cost == pytest.approx(best.cost)
    assert checked(*synheat(), start=[Place("H2", "C1", 1)], effort=0.01)


def test_the_search_ends_when_time_is_up():
    calls = itertools.count()
    assert checked(*aromatics(), time_left=lambda: float(next(calls) < 50))
    assert next(calls) < 55


@st.composite
def problems(draw):
    """Tables that the utilities alone can serve, but for a required match."""
    streams = []
    for number in range(draw(st.integers(1, 6))):
        low, span = draw(st.integers(31, 55)) * 10, draw(st.sampled_from([0, 0, 1, 30, 80, 130]))
        heat, film = draw(st.sampled_from([1e3, 1e5, 7e5, 1e6, 1e7])), draw(st.sampled_from([200, 2000]))
        ends = (low, low + span, heat) if number % 2 else (low + span, low, -heat)
        streams.append(Stream(f"S{number}", *ends, film))
    extra = [Level("oil", 520, 450, 0.04, 800, True), Level("boiler", 400, 400, -0.01, 3e3, False)]
    matches = [(a.name, b.name) for a in streams for b in streams if a.is_hot and not b.is_hot]
    possible = [(a.name, b.name) for a in streams[::2] for b in streams[1::2] if a.supply > b.supply + 25]
    required = draw(st.lists(st.sampled_from(possible), max_size=1)) if possible else []
    forbidden = draw(st.sets(st.sampled_from([*matches, ("oil", "S1")]), max_size=2)) - set(required)
    laws = st.builds(Law, st.sampled_from([0, 4000]), st.just(200), st.sampled_from([0.6, 1]))
    return streams, Terms(
        utilities=UTILITIES + extra[: draw(st.integers(0, 2))],
        stages=draw(st.integers(1, 3)),
        approach=draw(st.sampled_from([1, 10, 20])),
        utility_approach=draw(st.sampled_from([5, 20])),
        exchanger=draw(laws),
        heater=draw(laws),
        mean=draw(st.sampled_from(["chen", "logarithmic"])),
        forbidden=forbidden,
        required=required,
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(problems())
def test_random_tables_give_valid_and_distinct_networks(problem):
    networks = checked(*problem, effort=0.05)
    assert networks
    for first, second in itertools.combinations(networks, 2):
        assert pairs(first) != pairs(second) or not math.isclose(first.cost, second.cost, rel_tol=1e-6)
