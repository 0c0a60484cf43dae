"""The search for a flowsheet with its network.

The flowsheets are first ranked by their targets. The best are then given networks, which are found for
fixed streams and optimized together with the flowsheet, until that no longer pays.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from pyomo.core import value

from procsyn import Design, Model, Result, Run, Search, Solution
from procsyn.search import Strategy, Vector
from procsyn_plugins.heat.network.model import Layout
from procsyn_plugins.heat.network.search import find_networks
from procsyn_plugins.heat.network.terms import Law, Level, Network, Place, Terms
from procsyn_plugins.heat.smooth import is_data
from procsyn_plugins.heat.streams import Stream

_FOR_NETWORKS = 0.5
"""The share of a time limit that the targets leave."""
_ROUNDS, _GAIN, _EFFORT = 3, 1e-5, 0.2
_NEGLIGIBLE, _RESERVE = 1e-5, 1.5
"""A share of the largest heat; and the seconds kept back to check the last networks."""


def solve_from_targets(model: Model, layout: Layout, strategy: Strategy, run: Run) -> Result:
    """Search the targets with `strategy`, and the networks from what it finds."""
    problem = layout.problem
    setting = replace(problem.integration, method="targets", forbid=(), require=())
    problem = replace(problem, heat_integration=setting)
    simpler = run.registry.first("model", Model, problem=problem, graph=problem.graph, run=run)
    simpler = run.registry.first("reformulate", Model, model=simpler, form="gdp", run=run)
    notes = list(run.notes)
    with run.keeping_back(_FOR_NETWORKS):
        targets = run.registry.first("solve", Result, model=simpler, strategy=strategy, run=run)
    run.notes[:] = notes
    if not targets.designs:
        return replace(targets, bound=None)
    run.note("auto searched the networks from the utility targets.")
    networks = _FromTargets(layout, targets.designs)
    return run.registry.first("solve", Result, model=model, strategy=networks, run=run)


@dataclass(frozen=True, eq=False)
class _FromTargets:
    layout: Layout
    designs: Sequence[Design]

    name: ClassVar[str] = "networks"

    def run(self, search: Search) -> None:
        names = [variable.name for variable in search.variables]
        flowsheets = _Flowsheets(self.layout, search, math.ceil(search.top / len(self.designs)))
        for design in self.designs:
            flowsheets.improve(np.array([design.point.get(name, np.nan) for name in names]))


class _Flowsheets:
    def __init__(self, layout: Layout, search: Search, keep: int) -> None:
        self._layout, self._search, self._keep = layout, search, keep
        self._terms = _in_numbers(layout.terms)
        self._columns = {id(variable): column for column, variable in enumerate(search.variables)}
        lines = (side.line for side in layout.streams.values())
        self._is_fixed = is_data(*(part for line in lines for part in (line.heat, line.supply, line.target)))

    def improve(self, flowsheet: Vector) -> None:
        """Give networks to the flowsheet at this point, which is NaN for all that belongs to a network."""
        is_network, reached, places = np.isnan(flowsheet), math.inf, list[Place]()
        for _ in range(1 if self._is_fixed else _ROUNDS):
            best = min(self._solutions(flowsheet, places), key=lambda s: s.objective, default=None)
            if best is None or best.point is None or best.objective > reached - _GAIN * abs(best.objective):
                return
            reached, flowsheet = best.objective, np.where(is_network, np.nan, best.point)
            places = [p for p, y in self._layout.indicators.items() if best.point[self._column(y)] > 0.5]

    def _solutions(self, flowsheet: Vector, start: Sequence[Place]) -> Iterator[Solution]:
        """A first network is checked at once, so that there is a design if the run is stopped."""
        search, offered = self._search, set()

        def time_left() -> float:
            return max(search.time_left() - _RESERVE * bool(search.ranked()), 0.0)

        def offer(networks: Sequence[Network]) -> Iterator[Solution]:
            for network in networks:
                if (places := frozenset(network.duties)) not in offered:
                    offered.add(places)
                    yield search.offer(self._with(flowsheet, network.duties), estimate=True)

        streams, found = self._streams(flowsheet), [Network(0.0, {})]
        present = {stream.name for stream in streams}
        terms = replace(self._terms, required=[p for p in self._terms.required if present.issuperset(p)])
        if streams:
            effort, found = 1.0 if self._is_fixed else _EFFORT, []
            for found in find_networks(streams, terms, self._keep, time_left, start, effort):
                yield from offer(found[:1] if self._is_fixed or not search.ranked() else [])
        yield from offer(found)

    def _streams(self, flowsheet: Vector) -> list[Stream]:
        with _holding(self._search.variables, flowsheet):
            found = [
                Stream(
                    name,
                    value(side.line.supply),
                    value(side.line.target),
                    max(value(side.line.heat), 0.0) * (-1 if side.is_hot else 1),
                    value(side.film),
                )
                for name, side in self._layout.streams.items()
                if value(self._layout.presences[name]) > 0.5
            ]
        least = 0 if self._is_fixed else _NEGLIGIBLE * max((abs(s.heat) for s in found), default=0.0)
        return [stream for stream in found if abs(stream.heat) > least]

    def _with(self, flowsheet: Vector, duties: Mapping[Place, float]) -> Vector:
        point = flowsheet.copy()
        for place, indicator in self._layout.indicators.items():
            point[self._column(indicator)] = place in duties
            point[self._column(self._layout.duties[place])] = duties.get(place, 0.0)
        return point

    def _column(self, variable: Any) -> int:
        return self._columns[id(variable)]


def _in_numbers(terms: Terms) -> Terms:
    levels = [Level(level.name, *map(value, level[1:5]), level.is_hot) for level in terms.utilities]  # type: ignore[call-arg]
    exchanger, heater = (Law(*map(value, law)) for law in (terms.exchanger, terms.heater))
    return replace(terms, utilities=levels, exchanger=exchanger, heater=heater)


@contextmanager
def _holding(variables: Sequence[Any], point: Vector) -> Iterator[None]:
    changed = [(v, v.value, x) for v, x in zip(variables, point.tolist(), strict=True) if not math.isnan(x)]
    try:
        for variable, _, number in changed:
            variable.set_value(round(number) if variable.is_integer() else number, skip_validation=True)
        yield
    finally:
        for variable, before, _ in changed:
            variable.set_value(before, skip_validation=True)
