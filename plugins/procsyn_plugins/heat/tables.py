"""From a stream table to a problem, and from a design to its streams and its exchangers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from procsyn import Design, Economics, HeatIntegration, Problem, Superstructure
from procsyn.heat import NETWORK
from procsyn.quantities import conversion
from procsyn_plugins.heat.curves import KINKS
from procsyn_plugins.heat.network.exchangers import ENDS
from procsyn_plugins.heat.streams import Exchange, Stream, stream_between
from procsyn_plugins.units import HeatStream

_USUAL = Economics()
_YEAR = 8000 * 3600.0
_NEGLIGIBLE = 1e-5
"""An exchanger with no more than this share of its streams' heat passes only a solver's tolerance."""
_DOT = "\N{ONE DOT LEADER}"
"""Stands for a dot in a stream's name, which in a unit's name would mean nesting."""


def table_problem(
    streams: Iterable[Stream], integration: HeatIntegration | str = "network", economics: Economics = _USUAL
) -> Problem:
    """The problem of serving these streams at the least annual cost."""
    graph = Superstructure(["heat"])
    units: dict[str, str] = {}
    for stream in streams:
        name = units[stream.name] = stream.name.replace(".", _DOT)
        graph.add(name, HeatStream(stream.supply, stream.target, heat=stream.heat, film=stream.film))
    setting = integration if isinstance(integration, HeatIntegration) else HeatIntegration(integration)
    forbid, require = (
        [(units.get(hot, hot), units.get(cold, cold)) for hot, cold in pairs]
        for pairs in (setting.forbid, setting.require)
    )
    return Problem(
        graph, economics=economics, heat_integration=replace(setting, forbid=forbid, require=require)
    )


def streams_of(design: Design, seconds_per_year: float = _YEAR) -> list[Stream]:
    """The heat that a design's units take in and give off. Each is named by its unit and its duty.

    With heat integration, a stream that may change phase comes in three pieces, which are numbered.
    """
    return [
        stream
        for unit, name in duties_of(design)
        for stream in pieces_of(design, unit, name, seconds_per_year)
    ]


def duties_of(design: Design) -> Iterator[tuple[str, str]]:
    """The unit and the name of each heat that was declared."""
    for unit, entries in design.variables.items():
        yield from ((unit, n) for n in entries if f"{n} supply" in entries and f"{n} target" in entries)


def course_of(design: Design, unit: str, name: str) -> list[tuple[float, float]]:
    """The share of a duty's heat and the temperature (K) at its ends, and at any kinks between them."""
    entries, curve = design.variables[unit], design.variables.get(f"{unit}.curve")
    kinks = (
        [(curve[f"{k} share"]["value"], curve[f"{k} temperature"]["value"]) for k in KINKS] if curve else []
    )
    return [(0.0, entries[f"{name} supply"]["value"]), *kinks, (1.0, entries[f"{name} target"]["value"])]


def pieces_of(design: Design, unit: str, name: str, seconds_per_year: float) -> Iterator[Stream]:
    """One duty, along which the temperature is linear in each piece."""
    heat, points = _watts(design.variables[unit][name], seconds_per_year), course_of(design, unit, name)
    for number, ((first, supply), (last, target)) in enumerate(pairwise(points), 1):
        if part := (last - first) * heat:
            yield stream_between(f"{unit}.{name}" + f" {number}" * (len(points) > 2), supply, target, part)


def exchanges_of(design: Design, seconds_per_year: float = _YEAR) -> list[Exchange]:
    """The exchangers of a design's network that pass heat."""
    found = []
    for unit, entries in design.variables.items():
        if unit.startswith(f"{NETWORK}.") and "exact area" in entries:
            read = {name: entry["value"] for name, entry in entries.items()}
            hot_in, hot_out, cold_in, cold_out = (read[end] for end in ENDS)
            duty, ends = _watts(entries["duty"], seconds_per_year), ((hot_in, hot_out), (cold_in, cold_out))
            hot, cold = (shown_name(read[side]) for side in ("hot", "cold"))
            found.append(Exchange(hot, cold, round(read["stage"]), duty, *ends, read["exact area"]))
    totals = Counter[str]()
    for one in found:
        totals.update(dict.fromkeys((one.hot, one.cold), one.duty))
    largest = max(totals.values(), default=0.0)
    return [
        one
        for one in found
        if one.duty > _NEGLIGIBLE * max(min(totals[one.hot], totals[one.cold]), 1e-3 * largest)
    ]


def shown_name(name: str) -> str:
    """That of a stream, with the dots that it had in its table."""
    return name.replace(_DOT, ".")


def _watts(entry: Mapping[str, Any], seconds_per_year: float) -> float:
    return float(entry["value"] * conversion(entry["measure"] or "W", "W", seconds_per_year)[0])
