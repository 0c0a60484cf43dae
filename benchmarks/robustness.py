"""How often rigorous models converge from cold: seeded variants of the benzene plant, and random columns."""

import argparse
import random
import statistics
import time

import procsyn
from procsyn import Problem, Range, Superstructure
from procsyn_plugins.properties import Ideal, PengRobinson, Wilson, flash
from procsyn_plugins.units import Column, Feed, Product

# Package, pressures in bar, and components from the most volatile on.
FAMILIES = [
    (PengRobinson, (6, 16), ["propane", "isobutane", "n-pentane", "n-hexane", "n-heptane"]),
    (Ideal, (1, 5), ["n-pentane", "n-hexane", "n-heptane", "n-octane", "n-nonane", "n-decane"]),
    (Ideal, (0.4, 3), ["benzene", "toluene", "ethylbenzene", "cumene", "naphthalene", "biphenyl"]),
    (Wilson, (0.8, 4), ["methanol", "ethanol", "1-propanol", "1-butanol", "1-pentanol"]),
]
VARIED = ["k1", "k2", "production", "cost_index", "steam_price", "high_pressure_steam_price", "water_price"]


def plant(seed):
    """Rates, throughput and prices, each within 30 % of the case's."""
    generator, problem = random.Random(seed), procsyn.load("benzene-chlorination")
    stated = {name: float(str(problem.graph.parameters[name]).split()[0]) for name in VARIED}
    drawn = {name: round(number * generator.uniform(0.7, 1.3), 4) for name, number in stated.items()}
    return problem.modified(parameters=drawn), str(drawn)


def column(seed):
    """Two to five components, a feed from subcooled to vapour, and products from 90 % to 99.9 % pure."""
    generator = random.Random(seed)
    kind, pressures, family = generator.choice(FAMILIES)
    names = sorted(generator.sample(family, generator.randint(2, 5)), key=family.index)
    package, bar = kind(names), round(generator.uniform(*pressures), 2)
    amounts = [generator.uniform(0.1, 1) for _ in names]
    fractions = {name: amount / sum(amounts) for name, amount in zip(names, amounts, strict=True)}
    bubble, dew = (flash(package, fractions, 1e5 * bar, vapour_fraction=end).temperature for end in (0, 1))
    temperature, cut = generator.uniform(bubble - 30, dew + 5), generator.randrange(1, len(names))
    top, bottom = (round(1 - 10 ** generator.uniform(-3, -1), 4) for _ in range(2))
    graph = Superstructure(package)
    feed = Feed(
        fractions,
        flow=f"{10 ** generator.uniform(1, 3)} kmol/h",
        temperature=temperature,
        pressure=f"{bar} bar",
    )
    # The end products are specified by purity where they are one component, and else by recovery.
    specifications = {"top_purity": {names[0]: top}} if cut == 1 else {"heavy_recovery": top}
    specifications |= (
        {"bottom_purity": {names[-1]: bottom}} if cut == len(names) - 1 else {"light_recovery": bottom}
    )
    specifications = {"light_recovery": 0.8, "heavy_recovery": 0.8} | specifications
    still = graph.add("column", Column(names[cut - 1], names[cut], trays=Range(1, 45), **specifications))
    graph.connect(graph.add("feed", feed), still)
    for port in ("top", "bottom"):
        graph.connect(still[port], graph.add(port, Product()))
    return Problem(graph), f"{kind.__name__} {names}, {bar} bar, {temperature:.0f} K, {specifications}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["plant", "column"])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--limit", type=int, default=120, help="seconds for each")
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        failures, times = [], []
        for seed in range(arguments.first, arguments.first + arguments.count):
            problem, description = {"plant": plant, "column": column}[kind](seed)
            started = time.perf_counter()
            result = procsyn.solve(problem, top=1, time_limit=arguments.limit)
            times.append(time.perf_counter() - started)
            print(f"{kind} {seed}: {result.status}, {result.objective}, {times[-1]:.1f} s", flush=True)
            if not result.designs:
                failures.append(f"  seed {seed}: {description}; {'; '.join(result.conflicts)}")
        share = f"{len(times) - len(failures)} of {len(times)} converged"
        print(f"\n{kind}: {share}; median {statistics.median(times):.1f} s, longest {max(times):.1f} s")
        print("\n".join(failures))


if __name__ == "__main__":
    main()
