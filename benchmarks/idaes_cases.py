"""procsyn on the two IDAES cases, beside building, initializing and optimizing each structure in IDAES.

Times are CPU seconds, with those of the solver's processes and without imports.
"""

import argparse
import os
import sys

from idaes.core.util.exceptions import InitializationError

import plain_idaes
import procsyn
from procsyn_cases import idaes_hda, idaes_methanol
from procsyn_idaes import pip_only
from procsyn_idaes.extensions import silenced

CASES = {"hda": (idaes_hda, plain_idaes.hda), "methanol": (idaes_methanol, plain_idaes.methanol)}
AGREEMENT = 1e-5


def clock():
    return sum(os.times()[:4])


def by_hand(solve, recipes, selected):
    """The profit, or None if IDAES fails."""
    with pip_only(), silenced():
        try:
            return solve(recipes, selected)
        except (InitializationError, ValueError):
            return None


def compare(name):
    """Print both results. Returns whether they agree wherever IDAES converges."""
    case, solve = CASES[name]
    recipes, start = case.equipment(case.properties()), clock()
    designs = procsyn.solve(case.build(), top=100).designs
    ours, theirs, agree = clock() - start, 0.0, True
    for design in designs:
        start = clock()
        profit = by_hand(solve, recipes, design.selected)
        theirs += (seconds := clock() - start)
        agree &= profit is None or abs(profit - design.objective) <= AGREEMENT * abs(design.objective)
        found = "failed" if profit is None else f"{profit:.3f}"
        print(
            f"{design.objective:12.3f} {found:>12} {seconds:5.1f} s  {', '.join(design.selected)}", flush=True
        )
    print(f"{name}: procsyn {ours:.1f} s, IDAES {theirs:.1f} s, ratio {theirs / ours:.1f}")
    return agree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    names = parser.parse_args().cases
    procsyn.solve(procsyn.load("two-reactors"))  # loads the plugins and the solvers
    print(f"{'procsyn':>12} {'IDAES':>12}")
    if differing := [name for name in names if not compare(name)]:
        sys.exit(f"The objectives differ: {', '.join(differing)}.")


if __name__ == "__main__":
    main()
