"""The profit with no, sequential and simultaneous heat integration. Each run starts from the one before."""

import argparse
from pathlib import Path

import procsyn

PLANTS = {
    "methanol": "methanol-heat-integrated",
    "hydrodealkylation": Path(__file__).parents[1] / "examples" / "hydrodealkylation.toml",
}
METHODS = ["none", "sequential", "targets"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(PLANTS))
    for plant in parser.parse_args().plants:
        start = None
        for method in METHODS:
            problem = procsyn.load(PLANTS[plant]).modified(parameters={"heat_integration": method})
            result = procsyn.solve(problem, top=1, start=start)
            start = result.designs[0]
            kinds = ("heating", "cooling")
            bought = sum(costs.get(kind, 0) for costs in start.costs.values() for kind in kinds)
            figures = f"profit {result.objective:.1f}, utilities {bought:.1f} {result.measures['cost']}"
            print(f"{plant}, {method}: {figures}, {result.seconds:.0f} s; {start.selected}", flush=True)


if __name__ == "__main__":
    main()
