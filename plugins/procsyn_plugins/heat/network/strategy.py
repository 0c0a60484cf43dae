"""The search for a flowsheet with its network.

The flowsheets are first ranked by their targets. The best are then given networks, which are found for
fixed streams and optimized together with the flowsheet, until that no longer pays.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from pyomo.core import value

from procsyn import Design, HeatIntegration, Model, Problem, Result, Run, Search, Solution, Stop
from procsyn.search import Strategy, Vector
from procsyn_plugins.heat.network.dividing import with_cuts
from procsyn_plugins.heat.network.model import Layout
from procsyn_plugins.heat.network.search import find_networks
from procsyn_plugins.heat.network.terms import Law, Level, Network, Place, Terms
from procsyn_plugins.heat.smooth import is_data
from procsyn_plugins.heat.streams import Stream, stream_between

_FOR_NETWORKS = 0.5
"""The share of a time limit that the targets leave."""
_FLOWSHEETS = 5
"""The fewest that are given networks. Area costs often change their order."""
_IDLE = 10.0  # W
_LENIENCE = 0.3
"""Rounded targets may be this far inside an approach, K. Optimizing the flowsheet again mends that."""
_ROUNDS, _GAIN, _EFFORT = 3, 1e-5, 0.2
_NEGLIGIBLE, _RESERVE = 1e-5, 1.5
"""A share of the largest heat; and the seconds kept back to check the last networks."""


def solve_from_targets(model: Model, layout: Layout, strategy: Strategy, run: Run) -> Result:
    """The best flowsheets by their targets get networks. A strategy other than `auto` goes on from those."""
    given = layout.problem.integration
    setting = replace(given, method="targets", forbid=(), require=())
    simpler = _model_of(layout.problem, setting, run)
    notes, top, run.top = list(run.notes), run.top, max(run.top, _FLOWSHEETS)
    try:
        with run.keeping_back(_FOR_NETWORKS):
            targets = run.registry.first("solve", Result, model=simpler, strategy=strategy, run=run)
        # A Pyomo model that the user has handed in may hold more than its problem says.
        if model.flowsheet and (setting := with_cuts(given, targets.designs)) is not given:
            model = _model_of(layout.problem, setting, run)
            layout = model.pyomo.extensions.network_layout
    finally:
        run.notes[:], run.top = notes, top
    if not targets.designs:
        return replace(targets, bound=None)
    run.note(f"{strategy.name} searched the networks from the utility targets.")
    networks = _FromTargets(layout, targets.designs, None if strategy.name == "auto" else strategy)
    return run.registry.first("solve", Result, model=model, strategy=networks, run=run)


def _model_of(problem: Problem, setting: HeatIntegration, run: Run) -> Model:
    problem = replace(problem, heat_integration=setting)
    model = run.registry.first("model", Model, problem=problem, graph=problem.graph, run=run)
    return run.registry.first("reformulate", Model, model=model, form="gdp", run=run)


@dataclass(frozen=True, eq=False)
class _FromTargets:
    layout: Layout
    designs: Sequence[Design]
    then: Strategy | None

    name: ClassVar[str] = "networks"

    def run(self, search: Search) -> Stop | None:
        names = [variable.name for variable in search.variables]
        flowsheets = _Flowsheets(self.layout, search, math.ceil(search.top / len(self.designs)))
        points = [np.array([design.point.get(name, np.nan) for name in names]) for design in self.designs]
        for point in points:
            flowsheets.improve(point)
        if self.then:
            return self.then.run(search)
        if not search.ranked():
            search.note(f"The targets can be met, but no network was found. {flowsheets.advice(points[0])}")
        return Stop.TIME_LIMIT if search.time_left() <= _RESERVE else None


class _Flowsheets:
    def __init__(self, layout: Layout, search: Search, keep: int) -> None:
        self._layout, self._search, self._keep = layout, search, keep
        self._offered: set[frozenset[tuple[str, str, int, int]]] = set()
        self._columns = {id(variable): column for column, variable in enumerate(search.variables)}
        lines = (side.line for side in layout.streams.values())
        self._is_fixed = is_data(*(part for line in lines for part in (line.heat, line.supply, line.target)))
        self._terms = _in_numbers(layout.terms, 0.0 if self._is_fixed else _LENIENCE)

    def improve(self, flowsheet: Vector) -> None:
        """Give networks to the flowsheet at this point, which is NaN for all that belongs to a network."""
        is_network, reached, places = np.isnan(flowsheet), math.inf, list[Place]()
        self._offered.clear()
        for _ in range(1 if self._is_fixed else _ROUNDS):
            best = min(self._solutions(flowsheet, places), key=lambda s: s.objective, default=None)
            if best is None or best.point is None or best.objective > reached - _GAIN * abs(best.objective):
                return
            reached, flowsheet = best.objective, np.where(is_network, np.nan, best.point)
            places = [p for p, duty in self._layout.duties.items() if best.point[self._column(duty)] > _IDLE]

    def advice(self, flowsheet: Vector) -> str:
        """What to change, if this flowsheet has no network."""
        terms, supply = self._layout.terms, {one.name: one.supply for one in self._streams(flowsheet)}
        for hot, cold in terms.required:
            if supply.get(hot, math.inf) - supply.get(cold, 0.0) < terms.approach:
                return (
                    f"{hot!r} comes at {supply[hot]:.1f} K, which is too cold to heat {cold!r} at "
                    f"{supply[cold]:.1f} K with an approach of {terms.approach:g} K. Do not require it."
                )
        has_rules = terms.required or terms.forbidden
        return "Try more stages, or fewer rules on matches." if has_rules else "Try more stages."

    def _solutions(self, flowsheet: Vector, start: Sequence[Place]) -> Iterator[Solution]:
        """A first network is checked at once, so that there is a design if the run is stopped."""
        search = self._search

        def time_left() -> float:
            return max(search.time_left() - _RESERVE * bool(search.ranked()), 0.0)

        def offer(networks: Sequence[Network]) -> Iterator[Solution]:
            for network in networks:
                if (order := _order(network.duties)) not in self._offered:
                    self._offered.add(order)
                    yield search.offer(self._with(flowsheet, network.duties), estimate=True)

        found: list[Network] = []
        for streams in self._tables(flowsheet):
            present, effort = {stream.name for stream in streams}, 1.0 if self._is_fixed else _EFFORT
            terms = replace(self._terms, required=[p for p in self._terms.required if present.issuperset(p)])
            for found in find_networks(streams, terms, self._keep, time_left, start, effort):
                yield from offer(found[:1] if self._is_fixed or not search.ranked() else [])
            if found:
                break
        yield from offer(found)

    def _tables(self, flowsheet: Vector) -> Iterator[list[Stream]]:
        """Its streams; and then without those that no utility can serve, which it may be able to idle."""
        yield (streams := self._streams(flowsheet))
        served = [stream for stream in streams if _has_utility(stream, self._terms)]
        if not self._is_fixed and served != streams:
            yield served

    def _streams(self, flowsheet: Vector) -> list[Stream]:
        sides = self._layout.streams
        with _holding(self._search.variables, flowsheet):
            found = {
                name: [value(x) for x in (side.line.supply, side.line.target, side.line.heat, side.film)]
                for name, side in sides.items()
                if value(self._layout.presences[name]) > 0.5
            }
        largest = max((heat for _, _, heat, _ in found.values()), default=0.0)
        return [
            stream_between(name, supply, target, -heat if sides[name].is_hot else heat, film)
            for name, (supply, target, heat, film) in found.items()
            if heat > (0 if self._is_fixed else max(_NEGLIGIBLE * largest, _IDLE / 10))
        ]

    def _with(self, flowsheet: Vector, duties: Mapping[Place, float]) -> Vector:
        point, layout = flowsheet.copy(), self._layout
        with _holding(self._search.variables, flowsheet):
            absent = {name for name, there in layout.presences.items() if value(there) < 0.5}
        is_discrete = layout.problem.integration.method == "network"
        for place, indicator in layout.indicators.items():
            point[self._column(indicator)] = place in duties if is_discrete else absent.isdisjoint(place[:2])
            point[self._column(self._layout.duties[place])] = duties.get(place, 0.0)
        return point

    def _column(self, variable: Any) -> int:
        return self._columns[id(variable)]


def _has_utility(stream: Stream, terms: Terms) -> bool:
    sign = 1 if stream.is_hot else -1
    return any(
        min(sign * (stream.supply - level.target), sign * (stream.target - level.supply))
        >= terms.utility_approach
        for level in terms.utilities
        if level.is_hot != stream.is_hot
    )


def _order(places: Collection[Place]) -> frozenset[tuple[str, str, int, int]]:
    """Each exchanger's rank along its two streams. Shifting a network into other stages leaves it alone."""

    def rank(name: str, stage: int) -> int:
        return len({other.stage for other in places if name in other[:2] and 0 < other.stage < stage})

    return frozenset((hot, cold, rank(hot, stage), rank(cold, stage)) for hot, cold, stage in places)


def _in_numbers(terms: Terms, lenience: float) -> Terms:
    levels = [Level(level.name, *map(value, level[1:5]), level.is_hot) for level in terms.utilities]  # type: ignore[call-arg]
    exchanger, heater = (Law(*map(value, law)) for law in (terms.exchanger, terms.heater))
    near, to_utility = (max(a - lenience, a / 2) for a in (terms.approach, terms.utility_approach))
    return replace(
        terms,
        utilities=levels,
        exchanger=exchanger,
        heater=heater,
        approach=near,
        utility_approach=to_utility,
    )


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
