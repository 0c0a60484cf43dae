"""The arguments of ``procsyn pinch``. It imports its work only when it runs, so that help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from procsyn.cli import options


def pinch(
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="A CSV or .xlsx file: name, supply, target, and cp or duty."),
    ],
    dtmin: Annotated[str, typer.Option(metavar="K", help="The least temperature difference.")] = "10",
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="point or comma, if the table does not settle it.")
    ] = None,
    network: Annotated[bool, typer.Option("--network", help="Also design exchanger networks.")] = False,
    top: Annotated[
        int | None, typer.Option(metavar="K", help="How many networks to rank. Default 3.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop, keeping the networks found. Default 60.")
    ] = None,
    stages: Annotated[int | None, typer.Option(metavar="N", help="How many stages a network has.")] = None,
    require: Annotated[
        list[str] | None, typer.Option(metavar="HOT:COLD", help="Must have an exchanger. Repeatable.")
    ] = None,
    forbid: Annotated[
        list[str] | None, typer.Option(metavar="HOT:COLD", help="Must have none. Repeatable.")
    ] = None,
    heating: Annotated[
        list[str] | None, typer.Option(metavar="UTILITY", help='As "450 K, 80 USD/kW/yr". Repeatable.')
    ] = None,
    cooling: Annotated[
        list[str] | None, typer.Option(metavar="UTILITY", help='As "293 K, 313 K, 20 USD/kW/yr". Repeatable.')
    ] = None,
    exchanger_cost: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="An exchanger costs A + B area^C in USD/yr.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write result.json and plots here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find a stream table's utility targets and pinch. Exits 1 if no network was found, 2 for bad input."""
    from procsyn.cli.console import exit_with
    from procsyn_plugins.heat.pinch.request import PinchRequest
    from procsyn_plugins.heat.pinch.running import pinch_command

    request = PinchRequest(
        table,
        dtmin,
        sheet,
        decimal,
        plots=out is not None,
        network=network,
        top=top,
        time_limit=time_limit,
        stages=stages,
        forbid=forbid or (),
        require=require or (),
        heating=heating or (),
        cooling=cooling or (),
        exchanger_cost=exchanger_cost,
    )
    exit_with(lambda: pinch_command(request, out, as_json))
