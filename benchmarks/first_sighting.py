"""When each solver first holds the best design, whether or not it then stops. Needs CBC, as peers.py does."""

import logging
import time

import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401 (registers the solver)

import procsyn

CASES, PEERS, LIMIT = ["methanol", "hda-shortcut"], ["gdpopt.loa", "gdpopt.ric"], 60


class Watch:
    """Notes the time of each design."""

    def __init__(self):
        self.started, self.seen = time.perf_counter(), []

    def note(self, objective):
        self.seen.append((time.perf_counter() - self.started, objective))

    @procsyn.hookimpl
    def procsyn_progress(self, progress):
        if progress.best is not None:
            self.note(progress.best)

    def first(self, best):
        return next((f"{when:.2f} s" for when, found in self.seen if abs(found / best - 1) <= 1e-4), "never")


def main():
    logging.disable(logging.CRITICAL)
    print(f"| Case | auto | {' | '.join(PEERS)} |\n|---|--:|--:|--:|")
    for case in CASES:
        model, watch = procsyn.build_model(procsyn.load(case)), Watch()
        best = procsyn.solve(model, top=1, plugins=[watch]).objective
        cells = [watch.first(best)]
        for peer in PEERS:
            model, watch = procsyn.build_model(procsyn.load(case)), Watch()
            pyo.SolverFactory(peer).solve(
                model,
                nlp_solver="pounce",
                mip_solver="cbc",
                time_limit=LIMIT,
                call_after_subproblem_feasible=lambda _, sub, __, w=watch: w.note(pyo.value(sub.objective)),
            )
            cells.append(watch.first(best))
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
