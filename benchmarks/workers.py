"""Whole commands with one worker and with two, in turns. Leave both cores free (Unix)."""

import statistics

from startup import measure

COMMANDS = ["run hda-shortcut --strategy enumerate"]


def main():
    for command in COMMANDS:
        arguments = ["-m", "procsyn", *command.split(), "--workers"]
        rounds = [[measure([*arguments, count])[0] for count in "12"] for _ in range(3)]
        one, two = map(statistics.median, zip(*rounds, strict=True))
        ratios = ", ".join(f"{a / b:.2f}" for a, b in rounds)
        print(f"{command}: {one:.1f} s and {two:.1f} s; ratios {ratios}", flush=True)


if __name__ == "__main__":
    main()
