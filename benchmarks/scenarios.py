"""How `benders` grows from 9 to 90 scenarios. Each run is a process of its own (Unix)."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from procsyn_plugins.uncertainty import Scenarios, Uniform
from startup import measure

SPREAD = {
    "methanol-stochastic": {"demand": Uniform(0.8, 1.2), "electricity_price": Uniform(0.1785, 0.3315)},
    "hda-stochastic": {"demand": Uniform(1.78, 2.38), "electricity_price": Uniform(245.4, 455.4)},
}


def main(case="methanol-stochastic"):
    first = None
    with TemporaryDirectory() as folder:
        for count in (9, 90):
            rows = (
                ",".join(map(repr, s.values.values())) for s in Scenarios.sample(SPREAD[case], count).table
            )
            table = Path(folder, "scenarios.csv")
            table.write_text("\n".join([",".join(SPREAD[case]), *rows]), encoding="utf-8")
            command = ["run", case, "--strategy", "benders", "--set", f"scenarios={table}"]
            seconds, memory = measure(["-m", "procsyn", *command])
            first = first or seconds
            print(f"{case}, {count} scenarios: {seconds:.0f} s, ratio {seconds / first:.1f}, {memory:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
