"""CPU time and peak memory to refuse input past each limit, for docs/limits-of-input.md.

The first reading of each loads the imports, the second is timed, and the third is traced for its memory.
Give a word, such as "workbook", to run only the cases that have it in their names.
"""

import importlib
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from procsyn import ProblemError


def seconds_to_refuse(case, path):
    started, said = time.process_time(), "It was read."
    try:
        case.read(path)
    except ProblemError as error:
        said = str(error)
    assert case.words in said, said[:300]
    return time.process_time() - started


def measure(case, path):
    seconds = min(seconds_to_refuse(case, path) for _ in range(2))
    tracemalloc.start()
    try:
        seconds_to_refuse(case, path)
        return seconds, tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def main(word=""):
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    oversized = importlib.import_module("oversized")
    print("| Input | CPU time | peak memory |\n|---|--:|--:|")
    for name, case in oversized.CASES.items():
        if word in name:
            with tempfile.TemporaryDirectory() as folder:
                seconds, megabytes = measure(case, oversized.write(case, Path(folder)))
            print(f"| {name} | {seconds:.2f} s | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
