"""The cases and the example that are made of IDAES's units."""

import subprocess
import sys
from pathlib import Path

import pytest
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import value

import procsyn
from idaes_models import solve_in_idaes
from procsyn_idaes import pip_only, to_idaes
from procsyn_idaes.ports import units_in
from procsyn_plugins.properties import Ideal

EXAMPLE = Path(__file__).parents[2] / "examples" / "idaes_reactor_and_column.py"
CASES = {
    "idaes-hda": (4, {"reactor.adiabatic", "separation.distillation"}),
    "idaes-methanol": (8, {"compression.two_stage", "reactor.slurry", "mixer", "splitter", "circulator"}),
}


def in_new_process(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)


def test_listing_the_cases_and_loading_another_leave_idaes_alone():
    run = in_new_process(
        "import sys, procsyn; from procsyn_plugins.commands.listings import cases_command\n"
        "cases_command(); procsyn.load('methanol'); assert 'idaes' not in sys.modules"
    )
    assert run.returncode == 0, run.stderr
    assert all(case in run.stdout for case in CASES)


@pytest.mark.parametrize("case", CASES)
def test_without_idaes_a_case_says_how_to_install_it(case):
    run = in_new_process(f"import sys, procsyn; sys.modules['idaes'] = None; procsyn.load({case!r})")
    assert "pip install 'procsyn[idaes]'" in run.stderr.splitlines()[-1]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_structure_converges_and_keeps_its_objective_in_idaes(case):
    (count, best), problem = CASES[case], procsyn.load(case)
    result = procsyn.solve(problem, top=count)
    assert (len(result.designs), set(result.designs[0].selected)) == (count, best)
    assert not result.warnings
    for design in result.designs:
        model = to_idaes(problem, design)
        assert degrees_of_freedom(model) == 0
        with pip_only():
            for unit in units_in(model.fs):
                unit.initialize()
        solve_in_idaes(model)
        assert value(model.fs.objective) == pytest.approx(design.objective, rel=1e-5)


@pytest.mark.slow
def test_an_idaes_reactor_and_our_column_close_their_balances():
    design = procsyn.solve(procsyn.load(EXAMPLE), top=1).designs[0]
    feed, effluent, product, recycle = (
        design.stream_rows[name] for name in ("feed", "effluent", "product", "recycle")
    )
    package = Ideal(["isobutane", "n-butane"])

    def energy(row):
        """kW, counted from the elements."""
        return row["enthalpy"] + sum(row[c] * package.formation(c)[0] for c in package.components) / 3600

    assert recycle["total"] > 0.1 * feed["total"]
    assert product["total"] == pytest.approx(feed["total"], rel=1e-6)
    for name in package.components:
        assert effluent[name] == pytest.approx(product[name] + recycle[name], rel=1e-6)
    reactor, column = (
        {name: entry["value"] for name, entry in design.variables[unit].items()}
        for unit in ("reactor", "column")
    )
    duties = reactor["heat duty"] + column["reboiler duty"] - abs(column["condenser duty"])
    assert energy(effluent) - energy(feed) - energy(recycle) == pytest.approx(reactor["heat duty"], abs=1e-2)
    assert energy(product) - energy(feed) == pytest.approx(duties, abs=1e-2)
