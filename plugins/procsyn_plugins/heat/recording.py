"""What a design keeps of its heat, so that its curves and its grid can be drawn without the problem."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from procsyn import Design, Problem, ProblemError
from procsyn.graph.values import Symbol
from procsyn.quantities import conversion, split_quantity
from procsyn_plugins.heat.cascade import targets
from procsyn_plugins.heat.pinch.document import exchanger_data, stream_data, targets_document
from procsyn_plugins.heat.pinch.networks import network_of
from procsyn_plugins.heat.streams import Exchange, Stream, stream_between
from procsyn_plugins.heat.tables import duties_of, exchanges_of, pieces_of, shown_name

_NEGLIGIBLE = 1e-7
"""A stream with this share of the largest heat is a solver's tolerance. It would only lengthen the curves."""


def with_heat(problem: Problem, design: Design) -> Design:
    """The design with its `heat`. Its scenarios have none of their own."""
    setting, year = problem.integration, problem.seconds_per_year
    duties = [duty for duty in duties_of(design) if setting.method_for(*duty) != "none"]
    try:
        streams = [stream for duty in duties for stream in pieces_of(design, *duty, year)]
        exchanges = exchanges_of(design, year)
        lines = list(_lines(problem, exchanges))
    except ProblemError:  # a textbook's temperatures need not be above 0 K
        return design
    least = _NEGLIGIBLE * max((abs(stream.heat) for stream in streams), default=0.0)
    if not (streams := [replace(s, name=shown_name(s.name)) for s in streams if abs(s.heat) > least]):
        return design
    heat: dict[str, Any] = targets_document(streams, targets(streams, _approach(problem, design)))
    del heat["format_version"]
    heat["network_streams"] = list(map(stream_data, lines))
    heat["exchangers"] = list(map(exchanger_data, network_of(1, 0.0, exchanges, lines).exchanges))
    return replace(design, heat=heat)


def _lines(problem: Problem, exchanges: Sequence[Exchange]) -> Iterator[Stream]:
    """The streams as the network takes them: straight lines, under the names that its exchangers use."""
    utilities = {shown_name(u.name) for u in (*problem.economics.heating, *problem.economics.cooling)}
    sides: dict[str, list[tuple[float, tuple[float, float]]]] = {}
    for one in exchanges:
        sides.setdefault(one.hot, []).append((-one.duty, one.hot_ends))
        sides.setdefault(one.cold, []).append((one.duty, one.cold_ends))
    for name, parts in sides.items():
        if name not in utilities:
            ends = [end for _, pair in parts for end in pair]
            yield stream_between(name, min(ends), max(ends), sum(heat for heat, _ in parts))


def _approach(problem: Problem, design: Design) -> float:
    """K. It may be a parameter or a decision."""
    given = problem.integration.approach
    given = problem.economics.approach if given is None else given
    if isinstance(given, Symbol) and given.name in problem.graph.variables:
        entry = design.variables[""][given.name]
        number, measure = entry["value"], entry["measure"]
    else:
        stated = problem.graph.parameters[given.name] if isinstance(given, Symbol) else given
        number, measure = split_quantity(stated)
    return max(0.0, float(number * conversion(measure or "K", "delta_degC", problem.seconds_per_year)[0]))
