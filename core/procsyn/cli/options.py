"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Target = Annotated[
    str, Argument(metavar="TARGET", help="A .toml problem file, a case name, or a .py file with build().")
]
Strategy = Annotated[str, Option(metavar="NAME", help="See `procsyn plugins`.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Stop, keeping the designs found.")]
Workers = Annotated[int, Option(metavar="N", help="Processes to use on this machine.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use the workers of a Dask scheduler.")]
Require = Annotated[list[str] | None, Option(metavar="UNIT", help="Must be present. Repeatable.")]
Forbid = Annotated[list[str] | None, Option(metavar="UNIT", help="Must be absent. Repeatable.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Set a parameter, or STRATEGY.OPTION. Repeatable."),
]
Solvers = Annotated[
    list[str] | None, Option(metavar="ROLE=NAME", help="A Pyomo solver for nlp, milp or global. Repeatable.")
]
Gap = Annotated[float, Option(metavar="FRACTION", help="The relative gap that counts as optimal.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the result here, and each solve as it ends.")]
Resume = Annotated[bool, Option("--resume", help="Go on from the solves that are saved in --out.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
