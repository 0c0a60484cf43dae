"""The best design of each recycle plant, with its recycle counted as pure, held, and optimized."""

import argparse

import procsyn
from procsyn_cases import benzene_chlorination, cyclohexane_oxidation, hda_rigorous

PLANTS = {"benzene": benzene_chlorination, "cyclohexane": cyclohexane_oxidation, "hda": hda_rigorous}
TREATMENTS = ["pure", "held", "optimized"]
SHOWN = [
    "conversion",
    "selectivity",
    "volume",
    "trays",
    "feed tray",
    "reflux ratio",
    "reboiler duty",
    "purity",
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(PLANTS))
    parser.add_argument("--treatments", nargs="+", default=TREATMENTS, choices=TREATMENTS)
    arguments = parser.parse_args()
    for plant in arguments.plants:
        for treatment in arguments.treatments:
            result = procsyn.solve(PLANTS[plant].build(treatment), top=1)
            figure = f"{result.objective} {result.measures['objective']}"
            print(f"\n{plant}, {treatment}: {figure}, {result.seconds:.0f} s")
            for design in result.designs:
                print("  " + "; ".join(design.selected))
                for unit, variables in design.variables.items():
                    if shown := [
                        f"{name} {variables[name]['value']:.5g}" for name in SHOWN if name in variables
                    ]:
                        print(f"  {unit}: {', '.join(shown)}")
                costs = (
                    f"{unit} {kind} {amount:.0f}"
                    for unit, kinds in design.costs.items()
                    for kind, amount in kinds.items()
                )
                print("  " + "; ".join(costs), flush=True)


if __name__ == "__main__":
    main()
