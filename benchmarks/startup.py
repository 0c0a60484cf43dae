"""Wall time and peak memory of whole commands, beside a Python process that only imports Pyomo (Unix)."""

import os
import statistics
import subprocess
import sys
import time

COMMANDS = {
    "python -c 'import pyomo.environ'": ["-c", "import pyomo.environ"],
    "procsyn --help": ["-m", "procsyn", "--help"],
    "procsyn run methanol": ["-m", "procsyn", "run", "methanol"],
}


def measure(arguments):
    """Seconds and megabytes of one process."""
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    print("| Command | time | ratio | peak memory |\n|---|--:|--:|--:|")
    reference = None
    for name, arguments in COMMANDS.items():
        times, memory = zip(*(measure(arguments) for _ in range(5)), strict=True)
        seconds = statistics.median(times)
        reference = reference or seconds
        print(f"| `{name}` | {seconds:.2f} s | {seconds / reference:.1f} | {max(memory):.0f} MB |")


if __name__ == "__main__":
    main()
