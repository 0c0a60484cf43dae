"""procsyn beside GDPopt and beside big-M with SCIP, on the same Pyomo models and in one run.

Every solver gets a fresh process and a fresh model from `procsyn.build_model`. Its time includes its own
translation or reformulation, and leaves out imports. GDPopt uses POUNCE, and CBC (Debian: coinor-cbc).
"""

import argparse
import logging
import multiprocessing
import shutil
import statistics
import sys
import time

CASES = ["two-reactors", "eight-process", "methanol", "syngas", "hda-shortcut"]
OURS = ["auto from the graph", "auto", "loa"]
PEERS = ["gdpopt.loa", "gdpopt.ric", "gdpopt.enumerate", "big-M, SCIP"]


def solve(solver, model, limit):
    """The best objective found, or None."""
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    import procsyn

    if solver in OURS:
        return procsyn.solve(model, solver.split()[0], top=1, time_limit=limit).objective
    if solver.startswith("gdpopt"):
        found = pyo.SolverFactory(solver).solve(
            model, nlp_solver="pounce", mip_solver="cbc", time_limit=limit
        )
        objective = (
            found.problem.upper_bound if model.objective.is_minimizing() else found.problem.lower_bound
        )
        return objective if objective is not None and abs(objective) < 1e20 else None
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    options = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False, "rel_gap": 1e-4}
    quiet = {"display/verblevel": 0}
    return (
        SolverFactory("scip_direct")
        .solve(model, time_limit=limit, solver_options=quiet, **options)
        .incumbent_objective
    )


def work(case, solver, limit, pipe):
    import pyomo.environ  # noqa: F401
    import pyomo_pounce  # noqa: F401 (registers the solver)
    import pyscipopt  # noqa: F401

    import procsyn

    logging.disable(logging.CRITICAL)
    model = procsyn.load(case) if solver == OURS[0] else procsyn.build_model(procsyn.load(case))
    solve(solver, procsyn.build_model(procsyn.load("two-reactors")), limit)  # loads the solvers' libraries
    started = time.perf_counter()
    try:
        outcome = solve(solver, model, limit)
    except Exception as error:
        outcome = type(error).__name__
    pipe.send((time.perf_counter() - started, outcome))


def measure(case, solver, limit):
    """Seconds, and the objective or what went wrong."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=work, args=(case, solver, limit, theirs))
    process.start()
    found = ours.recv() if ours.poll(limit + 30) else (limit, "overran")
    process.kill()
    process.join()
    return found


def cell(seconds, outcome, best):
    text = "no design" if outcome is None else outcome if isinstance(outcome, str) else f"{outcome:.6g}"
    return f"{seconds:.2f} s" if reaches(outcome, best) else f"{seconds:.2f} s ({text})"


def reaches(outcome, best):
    return isinstance(outcome, float) and abs(outcome - best) <= 1e-4 * abs(best)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--limit", type=int, default=60, help="seconds for each solver")
    arguments = parser.parse_args()
    if not shutil.which("cbc"):
        sys.exit("GDPopt needs CBC on the PATH. On Debian: apt-get install coinor-cbc")
    print(f"| Case | Objective | {' | '.join(OURS + PEERS)} | LOA ratio | auto ratio |\n|---|" + "--:|" * 10)
    ratios = []
    for case in arguments.cases:
        found = {solver: measure(case, solver, arguments.limit) for solver in OURS + PEERS}
        best = found[OURS[0]][1]
        ratio = found["gdpopt.loa"][0] / found["loa"][0]
        crashed = isinstance(found["gdpopt.loa"][1], str) and found["gdpopt.loa"][1] != "overran"
        ratios += [] if crashed else [ratio]
        rivals = [found[peer][0] for peer in PEERS if reaches(found[peer][1], best)]
        against_first = f"{min(rivals) / found['auto'][0]:.1f}" if rivals else "no peer reaches it"
        cells = " | ".join(cell(*entry, best) for entry in found.values())
        print(
            f"| {case} | {best:.6g} | {cells} | {'none' if crashed else f'{ratio:.1f}'} | {against_first} |",
            flush=True,
        )
    print(f"\nGeometric mean of the LOA ratios: {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
