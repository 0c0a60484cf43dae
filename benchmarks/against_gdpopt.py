"""procsyn's LOA beside GDPopt's, on the same Pyomo model and in the same run.

GDPopt needs POUNCE (the `benchmark` extra) and CBC (Debian: coinor-cbc). Each solver gets a fresh model
from `procsyn.build_model`, and its time includes its own translation or reformulation.
"""

import argparse
import logging
import shutil
import statistics
import sys
import time

import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401 (registers the solver)

import procsyn

CASES = ["methanol", "eight-process"]


def ours(model):
    return procsyn.solve(model, "loa", top=1).objective


def gdpopt(model):
    pyo.SolverFactory("gdpopt.loa").solve(model, nlp_solver="pounce", mip_solver="cbc", time_limit=600)
    return pyo.value(model.objective)


def timed(solve, make, repeats):
    """The median time and the objective."""
    times = []
    for _ in range(repeats):
        subject = make()
        started = time.perf_counter()
        objective = solve(subject)
        times.append(time.perf_counter() - started)
    return statistics.median(times), objective


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    if not shutil.which("cbc"):
        sys.exit("GDPopt needs CBC on the PATH. On Debian: apt-get install coinor-cbc")
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    print("| Case | GDPopt LOA | procsyn LOA, same model | ratio | procsyn LOA, from the graph | ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    for case in CASES:
        problem = procsyn.load(case)

        def model(problem=problem):
            return procsyn.build_model(problem)

        peer = timed(gdpopt, model, repeats)
        cells = [f"{peer[0]:.2f} s ({peer[1]:.6g})"]
        for seconds, objective in (timed(ours, model, repeats), timed(ours, problem.modified, repeats)):
            cells += [f"{seconds:.2f} s ({objective:.6g})", f"{peer[0] / seconds:.0f}"]
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
