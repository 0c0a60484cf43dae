"""How the time to draw, build and translate a chain of units grows with its length."""

import time

import procsyn
from procsyn import Material, Problem, Range, Superstructure
from procsyn_plugins.units import ConversionReactor, Feed, Product


class SolveNothing:
    """A strategy that ends at once, so that a run is the stages up to the search."""

    def run(self, search):
        pass


def chain(length, kind):
    plant = Superstructure(Material(["A", "B"], temperature=Range(), pressure=Range()))
    ends = [plant.add("feed", Feed({"A": 1}, flow=Range(1, 10), temperature=300, pressure=1e5))]
    reactor = ConversionReactor({"A": -1, "B": 1}, Range(0.001, 0.01), operating_cost=0.01)
    for index in range(length // 2 if kind == "in choices of two" else length):
        if kind == "in choices of two":
            ends.append(plant.choice(f"u{index}"))
            ends[-1].add("a", reactor), ends[-1].add("b", reactor)
        else:
            ends.append(plant.add(f"u{index}", reactor, **{kind: True} if kind != "required" else {}))
    plant.connect(*ends, plant.add("product", Product()))
    return Problem(plant)


def seconds(length, kind):
    times = []
    for _ in range(3):
        started = time.perf_counter()
        procsyn.solve(chain(length, kind), SolveNothing())
        times.append(time.perf_counter() - started)
    return min(times)


def main():
    print("| Units | 100 | 1,000 | ratio |\n|---|--:|--:|--:|")
    for kind in ("required", "optional", "bypass", "in choices of two"):
        short, long = seconds(100, kind), seconds(1000, kind)
        print(f"| {kind} | {short:.2f} s | {long:.2f} s | {long / short:.1f} |", flush=True)


if __name__ == "__main__":
    main()
