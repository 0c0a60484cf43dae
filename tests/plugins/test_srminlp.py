"""Relaxing integers, and starting rigorous models by simulation."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pyomo.environ as pyo
import pytest

import procsyn
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import CSTR, Column, ComponentSeparator, Feed, Product, Reaction
from support import plain, recycle_plant, scip_optimum

AROMATICS = ["benzene", "toluene"]


def still(**settings):
    plant = Superstructure(Ideal(AROMATICS))
    feed = Feed({"benzene": 0.4, "toluene": 0.6}, flow="50 kmol/h", vapour_fraction=0, pressure="1 atm")
    column = plant.add("column", Column(*AROMATICS, **settings))
    plant.connect(plant.add("feed", feed), column)
    for port in ("top", "bottom"):
        plant.connect(column[port], plant.add(port, Product()))
    return Problem(plant)


def small_still():
    return still(light_recovery=0.9, heavy_recovery=0.9, above_feed=Range(0, 7), below_feed=Range(0, 7))


@dataclass
class Probe:
    """A strategy and an initializer that only hand what they are given to a function."""

    name: ClassVar[str] = "probe"
    look: object
    seen: list = field(default_factory=list)

    def run(self, search):
        self.seen.append(self.look(search))

    def as_rung(self):
        probe = self

        class Rung:
            name, order = "probe", 0

            def starts(self, attempt):
                probe.seen.append(probe.look(attempt))
                yield from ()

        class Plugin:
            @procsyn.hookimpl
            def procsyn_initializers(self):
                return [Rung]

        return Plugin()


def column_of(attempt, ending):
    return next(
        j for j, variable in enumerate(attempt.variables) if variable.name.strip("'").endswith(ending)
    )


def test_auto_relaxes_trays_and_reports_whole_ones():
    result = procsyn.solve(small_still())
    assert "srminlp" in result.notes[0]
    assert result.status == "feasible"
    assert len({tuple(design.choices.values()) for design in result.designs}) == 5
    for design in result.designs:
        trays = design.variables["column"]["trays"]["value"]
        assert trays == pytest.approx(1 + sum(design.choices.values()), abs=1e-6)
        assert design.max_residual < 1e-6


def test_the_same_seed_gives_the_same_designs():
    first, second = (procsyn.solve(small_still(), "srminlp", options={"seed": 3}) for _ in range(2))
    assert [(d.objective, d.choices) for d in first.designs] == [
        (d.objective, d.choices) for d in second.designs
    ]


def test_a_count_at_its_limit_is_pointed_out():
    result = procsyn.solve(
        still(light_recovery=0.98, heavy_recovery=0.98, above_feed=Range(0, 5), below_feed=6)
    )
    assert any("high limit of column.trays above feed" in note for note in result.notes)


def test_a_relaxation_keeps_its_slack_and_is_not_ranked():
    def look(search):
        whole = search.attempt((7, 7))
        loose = search.relax((7, 7), whole.point)
        return whole, loose, search.relax((7, 7), loose.point, 1e-3), search.solved(), search.relaxable

    probe = Probe(look)
    procsyn.solve(small_still(), probe)
    whole, loose, tight, solved, relaxable = probe.seen[0]
    assert [choice.name for choice in relaxable] == ["column.trays above feed", "column.trays below feed"]
    assert loose.objective <= whole.objective * (1 + 1e-3)
    assert tight.slack <= 1e-3 + 1e-6
    assert not solved


def test_binaries_whose_relaxed_optimum_rounds_to_an_infeasible_point():
    m = pyo.ConcreteModel()
    m.y, m.x = pyo.Var(range(4), within=pyo.Binary), pyo.Var(bounds=(0, 10))
    m.supply = pyo.Constraint(expr=m.x**2 <= 9 * m.y[0] + 4 * m.y[1] + 5 * m.y[2] + 7 * m.y[3])
    m.demand = pyo.Constraint(expr=m.x >= 3.2)
    m.cost = pyo.Objective(expr=8 * m.y[0] + 4.5 * m.y[1] + 6 * m.y[2] + 7.5 * m.y[3] + m.x)
    assert procsyn.solve(m, "srminlp", options={"starts": 4}).objective == pytest.approx(scip_optimum(m))


@pytest.mark.parametrize(("case", "published"), [("eight-process", 68.0097), ("methanol", 1793.43)])
def test_the_binaries_of_units_are_relaxed_too(case, published):
    result = procsyn.solve(procsyn.load(case), "srminlp", top=1)
    assert result.objective == pytest.approx(published, rel=1e-5)
    assert not any("did not relax" in note for note in result.notes)
    assert not result.warnings


def test_bad_options_are_refused():
    with pytest.raises(ProblemError, match="starts"):
        procsyn.solve(plain(recycle_plant()), "srminlp", options={"starts": 0})


def tank_in_a_loop():
    """A tank of 2 m^3 with k c = 10 mol/(m^3 s), and all of the reactant sent back to it."""
    plant = Superstructure(Ideal(["n-pentane", "isopentane"]))
    feed = Feed({"n-pentane": 1}, flow=Range(0.1, 19), temperature=290, pressure="5 bar")
    reaction = Reaction("n-pentane -> isopentane", "0.001 1/s")
    tank = plant.add("tank", CSTR([reaction], phase="liquid", volume=2, density=1e4))
    separator = plant.add("separator", ComponentSeparator({"n-pentane": 1}))
    plant.connect(plant.add("feed", feed), tank, separator)
    plant.connect(separator["top"], tank, name="recycle")
    plant.connect(separator["bottom"], plant.add("product", Product(flow=Range(low=15))))
    return Problem(plant)


def test_a_simulation_closes_a_recycle_and_its_handles_meet_a_specification():
    def look(attempt):
        fresh, back = column_of(attempt, "feed.flow"), column_of(attempt, "recycle.flow[n-pentane]")
        start = attempt.follow_graph()
        start[attempt.handles] *= 0.5
        steady = attempt.simulate(start)
        return steady[[fresh, back]], attempt.meet_specifications(steady)[[fresh, back]]

    probe = Probe(look)
    procsyn.solve(tank_in_a_loop(), plugins=[probe.as_rung()])
    steady, met = probe.seen[0]
    for fresh, back in (steady, met):  # what reacts is V k c x = 20 back / (back + fresh)
        assert back == pytest.approx(fresh**2 / (20 - fresh), rel=1e-4)
    assert steady[0] < 14
    assert met[0] >= 15 - 0.01


def test_a_column_settles_from_a_flat_profile():
    def look(attempt):
        names = [variable.local_name for variable in attempt.variables]
        on_trays = np.array([".stages." in variable.name for variable in attempt.variables])
        temperatures = on_trays & [name == "temperature" for name in names]
        good = attempt.simulate(attempt.follow_graph())
        flat = good.copy()
        flat[temperatures], flat[on_trays & [name[:2] in ("x[", "y[") for name in names]] = 368.0, 0.5
        return good[temperatures], attempt.simulate(flat)[temperatures]

    probe = Probe(look)
    problem = still(above_feed=15, below_feed=15, reflux_ratio=3, boilup_ratio=2.2)
    procsyn.solve(problem, "enumerate", plugins=[probe.as_rung()])
    good, settled = probe.seen[0]
    assert good[-1] - good[0] > 20
    assert settled == pytest.approx(good, abs=0.01)


@pytest.mark.slow
def test_a_limit_on_all_trays_may_need_a_lopsided_feed():
    """The rectifying section must do nearly all the work: at most 300 ppm of toluene overhead."""
    result = procsyn.solve(
        still(
            top_purity={"benzene": 0.9997}, light_recovery=0.3, trays=Range(1, 13), reflux_ratio=Range(1, 12)
        ),
        top=1,
    )
    above, below = result.designs[0].choices.values()
    assert above > 3 * below
