import itertools

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import ProblemError, Superstructure
from procsyn_plugins.units import Bypass, Feed, Product
from support import plain

NAMES = "abcd"

# Each connective as procsyn, as Pyomo and as Python state it.
CONNECTIVES = [
    (procsyn.all_of, pyo.land, lambda *t: all(t)),
    (procsyn.any_of, pyo.lor, lambda *t: any(t)),
    (lambda *t: procsyn.exactly(1, *t), lambda *t: pyo.exactly(1, *t), lambda *t: sum(t) == 1),
    (lambda *t: procsyn.exactly(2, *t), lambda *t: pyo.exactly(2, *t), lambda *t: sum(t) == 2),
    (lambda *t: procsyn.at_most(1, *t), lambda *t: pyo.atmost(1, *t), lambda *t: sum(t) <= 1),
    (lambda *t: procsyn.at_least(3, *t), lambda *t: pyo.atleast(3, *t), lambda *t: sum(t) >= 3),
    (lambda *t: procsyn.requires(*t[:2]), lambda *t: pyo.implies(*t[:2]), lambda *t: not t[0] or t[1]),
    (lambda *t: procsyn.excludes(*t[:2]), lambda *t: ~pyo.land(*t[:2]), lambda *t: not (t[0] and t[1])),
    (lambda *t: t[0] ^ t[1], lambda *t: pyo.xor(*t[:2]), lambda *t: t[0] != t[1]),
    (lambda *t: ~(t[0] ^ t[1]), lambda *t: pyo.equivalent(*t[:2]), lambda *t: t[0] == t[1]),
    (lambda *t: ~t[0], lambda *t: ~t[0], lambda *t: not t[0]),
]
trees = st.recursive(
    st.sampled_from(NAMES),
    lambda inner: st.tuples(st.sampled_from(CONNECTIVES), st.lists(inner, min_size=2, max_size=3)),
    max_leaves=8,
)


def stated(tree, language, atoms):
    if isinstance(tree, str):
        return atoms[tree]
    connective, terms = tree
    return connective[language](*(stated(term, language, atoms) for term in terms))


def truth_table(tree):
    rows = (
        dict(zip(NAMES, values, strict=True))
        for values in itertools.product([False, True], repeat=len(NAMES))
    )
    return sorted([name for name in NAMES if row[name]] for row in rows if stated(tree, 2, row))


def series(names):
    plant = Superstructure(["A"])
    units = {name: plant.add(name, Bypass(), bypass=True) for name in names}
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), *units.values(), plant.add("product", Product()))
    return plant, units


@settings(max_examples=40)
@given(trees)
def test_rules_allow_exactly_the_rows_of_their_truth_table(tree):
    plant, units = series(NAMES)
    plant.require(stated(tree, 0, units))
    result = procsyn.solve(plain(plant), "enumerate", top=16)
    assert sorted(design.selected for design in result.designs) == truth_table(tree)
    assert result.status == ("optimal" if truth_table(tree) else "infeasible")


@settings(max_examples=60)
@given(trees)
def test_pyomo_logic_allows_exactly_the_rows_of_its_truth_table(tree):
    model = pyo.ConcreteModel()
    model.y = pyo.BooleanVar(list(NAMES))
    model.rule = pyo.LogicalConstraint(expr=stated(tree, 1, model.y))
    model.mentions_all = pyo.LogicalConstraint(expr=pyo.atleast(0, *model.y.values()))
    model.cost = pyo.Objective(expr=0)
    designs = procsyn.solve(model, "enumerate", top=16).designs
    assert sorted([name for name in NAMES if d.choices[f"y[{name}]"]] for d in designs) == truth_table(tree)


def test_contradictory_rules_are_named_without_the_innocent_ones():
    plant, units = series(NAMES)
    plant.require(procsyn.requires("a", "b"))
    plant.require(units["c"] | units["d"])
    plant.require(procsyn.excludes("a", "b"))
    result = procsyn.solve(plain(plant).modified(require=["a"]))
    assert result.status == "infeasible"
    assert sorted(result.conflicts) == ["a excludes b", "a is required", "a requires b"]


def test_a_contradiction_behind_many_free_choices_is_found_without_trying_them_all():
    plant, _ = series([f"free{n}" for n in range(40)] + list("xyz"))
    for pair in ("xy", "yz", "xz"):  # an odd cycle, which propagation alone does not refute
        plant.require(procsyn.exactly(1, *pair))
    result = procsyn.solve(plain(plant), time_limit=60)
    assert (result.status, result.stop, len(result.conflicts)) == ("infeasible", "finished", 3)


def test_a_rule_in_a_section_holds_only_while_it_is_present():
    plant, _ = series("a")
    section = plant.section("side", inlets=(), optional=True)
    section.connect(section.add("feed", Feed({"A": 1}, flow=1)), section["outlet"])
    plant.connect(section, "product")
    section.require("a")
    assert sorted(d.selected for d in procsyn.solve(plain(plant)).designs) == [[], ["a"], ["a", "side"]]


def test_python_keywords_are_refused_in_rules():
    plant, units = series("ab")
    with pytest.raises(ProblemError, match="Combine units with &"):
        plant.require(units["a"] or units["b"])
