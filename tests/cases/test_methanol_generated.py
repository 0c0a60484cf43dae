"""Expected values: Tables 4 and 5 of Chen et al., "Pyosyn", and GDPlib's methanol model."""

from dataclasses import replace

import pytest

import procsyn

KEPT = {
    ("feed.outlet", "reactor.inlet"),
    ("reactor.outlet", "flash.inlet"),
    ("flash.liquid", "product.inlet"),
    ("flash.vapour", "reactor.inlet"),
    ("flash.vapour", "purge.inlet"),
}
REASONS = {
    ("feed.outlet", "flash.inlet"): "Rule 4: it does not bring the separator CH3OH",
    ("feed.outlet", "product.inlet"): "Rule 5: the inlet has no use for H2, CO, CH4",
    ("feed.outlet", "purge.inlet"): "Excluded by the user",
    ("reactor.outlet", "reactor.inlet"): "Rule 5: the inlet has no use for CH3OH",
    ("reactor.outlet", "product.inlet"): "Rule 5: the inlet has no use for H2, CO, CH4",
    ("reactor.outlet", "purge.inlet"): "Rule 5: the inlet has no use for CH3OH",
    ("flash.liquid", "reactor.inlet"): "Rule 5: the inlet has no use for CH3OH",
    ("flash.liquid", "flash.inlet"): "Rule 4: it does not bring the separator H2, CO, CH4",
    ("flash.liquid", "purge.inlet"): "Rule 5: the inlet has no use for CH3OH",
    ("flash.vapour", "flash.inlet"): "Rule 4: it does not bring the separator CH3OH",
    ("flash.vapour", "product.inlet"): "Rule 5: the inlet has no use for H2, CO, CH4",
}


def top_streams(problem):
    return {(str(s.source), str(s.target)) for s in problem.graph.streams if "=>" not in s.name}


@pytest.fixture(scope="module")
def generated():
    return procsyn.generate(procsyn.load("methanol-generated"))


def test_the_rules_take_sixteen_streams_to_six(generated):
    assert len(top_streams(generated)) == 16
    unaided = replace(generated, synthesis=replace(generated.synthesis, exclude=()))
    assert top_streams(procsyn.screen(unaided)) == KEPT | {("feed.outlet", "purge.inlet")}


def test_one_exclusion_leaves_the_five_of_the_table_with_its_reasons(generated):
    screened = procsyn.screen(generated)
    found = {(str(r.source), str(r.target)): r.reasons for r in screened.graph.removals}
    assert top_streams(screened) == KEPT
    assert found.keys() == REASONS.keys()
    assert all(reason in found[pair] for pair, reason in REASONS.items())
    assert [reason[:6] for reason in found["flash.liquid", "reactor.inlet"]] == ["Rule 3", "Rule 5"]


def test_conditioning_inserts_the_hand_drawn_equipment(generated):
    def equipment(problem):
        kinds = (type(node.unit).__name__ for node in problem.graph.nodes if node.unit)
        return sorted(kind for kind in kinds if kind != "Mixer")

    assert equipment(procsyn.condition(procsyn.screen(generated))) == equipment(procsyn.load("methanol"))


def test_it_reaches_the_published_structure_and_profit():
    result = procsyn.solve(procsyn.load("methanol-generated"), top=1)
    assert result.objective == pytest.approx(1793.4292, abs=1e-3)
    assert set(result.designs[0].selected) == {
        "feed.expensive",
        "feed to reactor compressor.two_stage",
        "reactor.cheap",
        "flash to reactor compressor.one_stage",
    }
    assert not result.warnings
