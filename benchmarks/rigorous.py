"""The rigorous cases beside GDPopt and Bonmin on the same Pyomo models, in one run.

Every solver gets a fresh process. Ours starts from the graph, and its time includes building the model.
The peers get the finished model from `procsyn.build_model`, with its starting values, at no charge.
GDPopt uses POUNCE, and CBC (Debian: coinor-cbc). Bonmin is CasADi's, on Pyomo's big-M, through an NL file.
"""

import argparse
import logging
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

CASES = ["benzene-chlorination", "cyclohexane-oxidation", "hda-rigorous", "kaibel", "kaibel-physical"]
SOLVERS = ["procsyn", "GDPopt LOA", "Bonmin"]


def gdpopt(model, limit):
    import pyomo.environ as pyo
    import pyomo_pounce  # noqa: F401 (registers the solver)

    settings = {"nlp_solver": "pounce", "mip_solver": "cbc", "force_subproblem_nlp": True}
    found = pyo.SolverFactory("gdpopt.loa").solve(model, time_limit=limit, **settings).problem
    objective = found.upper_bound if model.objective.is_minimizing() else found.lower_bound
    return objective if objective is not None and abs(objective) < 1e20 else None


def bonmin(model, limit):
    import casadi
    import pyomo.environ as pyo
    from pyomo.repn.plugins.nl_writer import NLWriter

    pyo.TransformationFactory("gdp.bigm").apply_to(model, bigM=big_m(model))
    builder = casadi.NlpBuilder()
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "model.nl")).open("w") as file:
            NLWriter().write(model, file, export_defined_variables=False, linear_presolve=False)
        builder.import_nl(str(path))
    nlp = {"x": casadi.vcat(builder.x), "f": builder.f, "g": casadi.vcat(builder.g)}
    options = {"discrete": builder.discrete, "expand": True, "bonmin": {"time_limit": limit}}
    solver = casadi.nlpsol("minlp", "bonmin", nlp, options)
    found = solver(x0=builder.x_init, lbx=builder.x_lb, ubx=builder.x_ub, lbg=builder.g_lb, ubg=builder.g_ub)
    is_found = solver.stats()["return_status"] in ("SUCCESS", "LIMIT_EXCEEDED") and abs(found["f"]) < 1e20
    return float(found["f"]) * (1 if model.objective.is_minimizing() else -1) if is_found else None


def scip(model, limit):
    import pyomo.environ as pyo

    pyo.TransformationFactory("gdp.bigm").apply_to(model, bigM=big_m(model))
    solver = pyo.SolverFactory("scip_direct")
    silent = {"display/verblevel": 0}  # a long log fills Pyomo's pipe, and blocks the solver
    found = solver.solve(model, timelimit=limit, load_solutions=False, options=silent).problem
    objective = found.upper_bound if model.objective.is_minimizing() else found.lower_bound
    return objective if objective is not None and abs(objective) < 1e19 else None


def big_m(model):
    """Pyomo's own estimate, but it can make none through property equations. All then get one value."""
    return None if hasattr(model.extensions, "network_rules") else 1e7


PEERS = {"GDPopt LOA": gdpopt, "Bonmin": bonmin, "SCIP": scip}


def work(case, solver, limit, pipe):
    import resource

    started = time.perf_counter()
    import procsyn

    os.setpgrp()  # so that a solver's own process ends with it
    logging.disable(logging.CRITICAL)
    for stream in (1, 2):  # Bonmin prints from compiled code
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        if solver == "procsyn":
            outcome = procsyn.solve(procsyn.load(case), time_limit=limit).objective
        else:
            model = procsyn.build_model(procsyn.load(case))
            started = time.perf_counter()
            outcome = PEERS[solver](model, limit)
    except Exception as error:
        outcome = f"{type(error).__name__}: {str(error)[:60]}"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    pipe.send((time.perf_counter() - started, megabytes, outcome))


def measure(case, solver, limit):
    """Seconds, peak megabytes, and the objective or what went wrong."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=work, args=(case, solver, limit, theirs))
    process.start()
    found = ours.recv() if ours.poll(limit + 45) else (limit, None, "no answer")
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.join()
    return found


def cell(seconds, megabytes, outcome):
    text = "no design" if outcome is None else outcome if isinstance(outcome, str) else f"{outcome:.6g}"
    return f"{text} in {seconds:.0f} s" + (f", {megabytes:.0f} MB" if megabytes else "")


def main(description=__doc__, cases=CASES, solvers=SOLVERS, limit=120):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", default=cases)
    parser.add_argument("--limit", type=int, default=limit, help="seconds for each solver")
    parser.add_argument("--solvers", nargs="+", default=solvers, choices=["procsyn", *PEERS])
    arguments = parser.parse_args()
    if "GDPopt LOA" in arguments.solvers and not shutil.which("cbc"):
        sys.exit("GDPopt needs CBC on the PATH. On Debian: apt-get install coinor-cbc")
    print(f"| Case | {' | '.join(arguments.solvers)} |\n|---|" + "---|" * len(arguments.solvers))
    for case in arguments.cases:
        cells = (cell(*measure(case, solver, arguments.limit)) for solver in arguments.solvers)
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
