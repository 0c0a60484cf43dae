"""The exchanger network cases beside SCIP and Bonmin, on Pyomo's big-M of the same models, in one run."""

from rigorous import main

if __name__ == "__main__":
    main(__doc__, ["synheat", "yee-grossmann", "10sp1", "aromatics"], ["procsyn", "SCIP", "Bonmin"], 60)
