"""What the terminal shows."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from procsyn.errors import listing
from procsyn.result import Status, Stop
from procsyn.terminal import literal
from procsyn_plugins.heat.cascade import Targets
from procsyn_plugins.heat.pinch.networks import Found, Network
from procsyn_plugins.heat.pinch.wording import amount, degrees, kilowatts
from procsyn_plugins.heat.streams import Stream
from procsyn_plugins.reports.tables import new_table

_MOST_ROWS = 40
_VERDICTS = {
    Status.OPTIMAL: "The first network is proven best.",
    Status.FEASIBLE: "The networks are checked, but not proven best.",
    Status.INFEASIBLE: "There is no network, and that is proven.",
    Status.UNKNOWN: "No network was found, which does not prove that there is none.",
}


def target_sections(name: str, streams: Sequence[Stream], least: Targets) -> Iterator[Any]:
    """The targets, then the streams as they were understood, then the cascade."""
    hot = sum(stream.is_hot for stream in streams)
    title = f"{name}: {hot} hot and {len(streams) - hot} cold streams, approach {amount(least.approach)} K"
    lines = [
        f"Hot utility    {kilowatts(least.hot_utility)}",
        f"Cold utility   {kilowatts(least.cold_utility)}",
        f"Heat recovery  {kilowatts(least.recovery)}",
        f"Pinch          {_pinch(least)}",
    ]
    if others := least.pinches[1:]:
        lines.append(f"Other pinches  {listing(f'{amount(pinch)} K' for pinch in others)} on the hot side")
    yield _headed(title, lines)
    yield _stream_table(streams)
    if len(least.grand_composite) <= _MOST_ROWS:
        yield _cascade_table(least)


def network_sections(found: Found) -> Iterator[Any]:
    """The verdict and the defaults, then each network."""
    result = found.result
    stop = "" if result.stop is Stop.FINISHED else f" Stopped early: {result.stop.replace('_', ' ')}."
    bound = "" if result.bound is None else f" Proven bound: {result.bound:,.0f} USD/yr."
    lines = [f"Searched for {result.seconds:.1f} s.{stop}{bound}", *result.notes]
    yield _headed(_VERDICTS[result.status], lines)
    yield from (literal(f"Warning: {warning}", "yellow") for warning in result.warnings)
    if result.conflicts:
        verdict = (
            "These cannot all hold:" if result.status is Status.INFEASIBLE else "These seem to conflict:"
        )
        yield _headed(verdict, (f"  - {line}" for line in result.conflicts))
    yield _headed("Assumed", (f"  {line}" for line in found.assumed))
    if found.networks:
        yield _ranking(found.networks)
    yield from map(_exchanger_table, found.networks)


def _headed(title: str, lines: Iterable[str]) -> Text:
    return Text("\n").join([literal(title, "bold"), *map(literal, lines)])


def _pinch(least: Targets) -> str:
    if least.pinch is not None:
        return f"{degrees(least.pinch)} on the hot side, {degrees(least.pinch - least.approach)} on the cold"
    need = "only heating" if least.hot_utility else "only cooling" if least.cold_utility else "no utility"
    return f"none: a threshold problem, which needs {need}"


def _stream_table(streams: Sequence[Stream]) -> Table:
    table = new_table("Streams", ["", "", "supply\nK", "target\nK", "cp\nkW/K", "duty\nkW", "h\nkW/m2/K"])
    for stream in streams[:_MOST_ROWS]:
        span, duty = abs(stream.target - stream.supply), abs(stream.heat) / 1000
        numbers = (stream.supply, stream.target, span and duty / span, duty, (stream.film or 0) / 1000)
        cells = (amount(number) if number else "" for number in numbers)
        table.add_row(literal(stream.name), "hot" if stream.is_hot else "cold", *cells)
    if len(streams) > _MOST_ROWS:
        table.caption = f"and {len(streams) - _MOST_ROWS} more, which --json lists"
    return table


def _cascade_table(least: Targets) -> Table:
    table = new_table("Heat cascade", ["hot side\nK", "cold side\nK", "heat flow\nkW"], first="right")
    half = least.approach / 2
    for heat, shifted in reversed(least.grand_composite):
        table.add_row(amount(shifted + half), amount(shifted - half), amount(heat / 1000))
    return table


def _ranking(networks: Sequence[Network]) -> Table:
    headers = ["#", "cost\nUSD/yr", "exchangers", "area\nm2", "heating\nkW", "cooling\nkW"]
    table = new_table("Networks", headers, first="right")
    for network in networks:
        numbers = (network.area, network.hot_utility / 1000, network.cold_utility / 1000)
        count = str(len(network.exchanges))
        table.add_row(str(network.rank), f"{network.cost:,.0f}", count, *(f"{n:.1f}" for n in numbers))
    return table


def _exchanger_table(network: Network) -> Table:
    ends = [f"{side} {end}\nK" for side in ("hot", "cold") for end in ("in", "out")]
    headers = ["#", "hot", "cold", "stage", "duty\nkW", "area\nm2", *ends]
    table = new_table(f"Network {network.rank}: {network.cost:,.0f} USD/yr", headers, first="right")
    for column in table.columns[1:3]:
        column.justify, column.no_wrap = "left", False
    for number, exchange in enumerate(network.exchanges, 1):
        figures = (exchange.duty / 1000, exchange.area, *exchange.hot_ends, *exchange.cold_ends)
        names = (literal(exchange.hot), literal(exchange.cold))
        table.add_row(str(number), *names, str(exchange.stage or ""), *(f"{n:.1f}" for n in figures))
    return table
