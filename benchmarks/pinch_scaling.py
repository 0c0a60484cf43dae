"""The time to read a stream table and find its targets, as the table grows tenfold."""

import csv
import random
import tempfile
import time
from pathlib import Path

import openpyxl

from procsyn_plugins.heat.cascade import targets
from procsyn_plugins.heat.reading import read_streams

SIZES = (1_000, 10_000)
REPEATS = 5
MOST_GROWTH = 15


def write_table(path, count):
    """Random streams whose temperatures nearly all differ. Every tenth is isothermal."""
    chance = random.Random(count)
    rows = [["name", "supply", "target", "duty", "type"]]
    for index in range(count):
        supply, target, duty = (round(chance.uniform(300, 700), 4) for _ in range(3))
        rows.append([f"S{index}", supply, target if index % 10 else supply, duty, ""])
        rows[-1][-1] = "hot" if supply > target else "cold"
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)


def seconds(work, count):
    """The least processor time of a run. Small tables are timed in batches, so that each size is as noisy."""
    times, batch = [], SIZES[-1] // count
    for _ in range(REPEATS):
        started = time.process_time()
        for _ in range(batch):
            work()
        times.append((time.process_time() - started) / batch)
    return min(times)


def measure(folder, count):
    text, book = folder / "streams.csv", folder / "streams.xlsx"
    write_table(text, count)
    write_table(book, count)
    streams = read_streams(text)
    return {
        "targets": seconds(lambda: targets(streams), count),
        "reading CSV, and targets": seconds(lambda: targets(read_streams(text)), count),
        "reading .xlsx, and targets": seconds(lambda: targets(read_streams(book)), count),
    }


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = (measure(Path(folder), count) for count in SIZES)
    print(f"| Work | {SIZES[0]:,} streams | {SIZES[1]:,} streams | ratio |\n|---|--:|--:|--:|")
    for name in small:
        print(f"| {name} | {small[name]:.4f} s | {large[name]:.3f} s | {large[name] / small[name]:.1f} |")
    return int(any(large[name] > MOST_GROWTH * small[name] for name in small))


if __name__ == "__main__":
    raise SystemExit(main())
