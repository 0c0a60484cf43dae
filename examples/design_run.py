"""A design study from the problem file to the reports. Run it as ``python design_run.py [FOLDER]``."""

import sys
from dataclasses import replace
from pathlib import Path

import procsyn
from procsyn import Synthesis
from procsyn_plugins.reports import save_report
from procsyn_plugins.studies import sweep


def main(folder: Path) -> None:
    # Load the chemistry, and generate its superstructure.
    problem = procsyn.load(Path(__file__).with_name("benzene-chlorination.toml"))
    problem = procsyn.generate(problem)

    # Inspect it.
    graph = problem.graph.copy()
    print(*graph.notes, sep="\n")
    print("Optional:", *(node.name for node in graph.nodes if node.optional), sep="\n  ")

    # Edit it: a vendor offers the tube at a fixed price, and we rule out the stirred tank.
    offer = replace(graph.node("reactor.PFR").unit, capital=graph.parameter("quote", "20 kUSD"))
    graph.alternatives("reactor").add("packaged", offer)
    problem = replace(problem, graph=graph).modified(forbid=["reactor.CSTR"])

    # Solve with shortcut columns.
    shortcut = replace(problem, synthesis=Synthesis(rigorous=False))
    ranked = procsyn.solve(shortcut, "enumerate")
    for design in ranked.designs:
        print(f"{design.objective:,.0f} USD/yr:", "; ".join(design.selected))

    # Refine the winner tray by tray.
    winner = problem.modified(require=ranked.designs[0].selected)
    refined = procsyn.solve(replace(winner, synthesis=Synthesis(rigorous=True)), "enumerate", top=1)
    print(f"Tray by tray: {refined.objective:,.0f} USD/yr")

    # Sweep the quote, with the winner's columns: when does our own reactor become the cheaper?
    columns = [name for name in ranked.designs[0].selected if name.startswith("separation")]
    study = sweep(shortcut.modified(require=columns), {"quote": "20,2000 kUSD"}, "enumerate")
    print(study.table)

    # Report.
    folder.mkdir(parents=True, exist_ok=True)
    refined.save(folder / "result.json")
    save_report(refined, folder / "report.html")
    save_report(study, folder / "sweep.html")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "design"))
