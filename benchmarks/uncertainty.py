"""The two stochastic cases: by `auto` in three forms, and by `benders` beside the full model."""

import argparse

import procsyn

RUNS = {
    "deterministic": ("auto", {"scenarios": "mean"}),
    "stochastic": ("auto", {}),
    "stochastic, full model": ("loa", {}),
    "with reliability": ("auto", {"reliability": "on"}),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["methanol-stochastic", "hda-stochastic"])
    for case in parser.parse_args().cases:
        for name, (strategy, settings) in RUNS.items():
            result = procsyn.solve(
                procsyn.load(case).modified(parameters=settings),
                strategy,
                time_limit=150 if strategy == "loa" else None,
            )
            figures = {**(result.stochastic or {}), **(result.reliability or {})}
            shown = [
                f"{key} {figures[key]:.5g}"
                for key in ("vss", "evpi", "vrs", "availability")
                if key in figures
            ]
            print(
                f"{case}, {name}: {result.objective:.2f}, {result.seconds:.0f} s, {result.stop};",
                *shown,
                flush=True,
            )


if __name__ == "__main__":
    main()
