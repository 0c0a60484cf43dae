"""The stages of a network in the Pyomo model. Each exchanger is an optional unit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyomo.core import Constraint, Var, value

from procsyn import Expression, PlantBuilder, Problem, ProblemError, Unit, UnitModel
from procsyn.heat import NETWORK
from procsyn_plugins.heat.collecting import Line, Load, as_declared, zero_while_absent
from procsyn_plugins.heat.network.dividing import divided
from procsyn_plugins.heat.network.exchangers import Area, Match
from procsyn_plugins.heat.network.stating import film_of, terms_of
from procsyn_plugins.heat.network.terms import REQUIRED_SHARE, Place, Terms
from procsyn_plugins.heat.smooth import is_data
from procsyn_plugins.units.streams import put

MAX_PLACES = 3000
_IDLE = 1.0
"""A stream whose heat is a variable needs no exchanger for this much, W."""


class Side(NamedTuple):
    """A stream of the network. Its line holds while its unit is present."""

    load: Load
    line: Line
    film: Expression

    @property
    def unit(self) -> str:
        return self.load.duty.unit

    @property
    def is_hot(self) -> bool:
        return self.load.is_hot


@dataclass(frozen=True, eq=False)
class Layout:
    """What a search needs to know of a network: its streams, and each exchanger's duty and indicator."""

    problem: Problem
    terms: Terms
    streams: Mapping[str, Side]
    duties: Mapping[Place, Any]
    indicators: Mapping[Place, Any]
    presences: Mapping[str, Expression]


def name_of(place: Place) -> str:
    """That of the exchanger's unit."""
    return f"{NETWORK}.{place.hot} to {place.cold}" + (f", stage {place.stage}" if place.stage else "")


def add_network(plant: PlantBuilder, loads: Sequence[Load], block: Any) -> None:
    """Add the stages, then the exchangers, then the rules between them."""
    loads = list(divided(loads, plant.problem.integration))
    terms = terms_of(plant, loads)
    streams = {load.name: Side(load, load.safe_line(as_declared), film_of(plant, load)) for load in loads}
    hot, cold = ([name for name, side in streams.items() if side.is_hot == kind] for kind in (True, False))
    places = list(terms.places(hot, cold))
    if len(places) > MAX_PLACES:
        raise ProblemError(
            f"Heat integration: a network takes up to {MAX_PLACES} possible exchangers, and this has "
            f"{len(places)}. Use fewer stages, or exclude small streams."
        )
    for name in streams.keys() - {name for place in places for name in place[:2]}:
        raise ProblemError(
            f"Heat integration: nothing may exchange heat with {name!r}. Allow a match or a utility."
        )
    stages = _Stages(plant, terms, streams, places)
    is_discrete = plant.problem.integration.method == "network"
    for place in places:
        plant.add(name_of(place), stages.exchanger(place, is_discrete), optional=True)
        plant.constrain(NETWORK, "no exchanger", [stages.duties[place] == 0], absent=name_of(place))
    indicators = {place: plant.present(name_of(place)) for place in places}
    presences = {name: plant.present(side.unit) for name, side in streams.items()}
    layout = Layout(plant.problem, terms, streams, stages.duties, indicators, presences)
    rules = _discrete_rules(layout) if is_discrete else _continuous_rules(layout)
    block.network_rules = Constraint(range(len(rules)), rule=lambda _, index: rules[index])
    _require(plant, layout)
    block.network_layout = layout


class _Stages:
    """The duties, and the temperatures between the stages. Branches mix at one temperature."""

    def __init__(
        self, plant: PlantBuilder, terms: Terms, streams: Mapping[str, Side], places: Sequence[Place]
    ) -> None:
        self._terms, self._streams = terms, streams
        self._levels = {level.name: level for level in terms.utilities}
        self._at: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self._temperatures: dict[str, list[Expression]] = {}
        self.duties = plant.add(NETWORK, _Duties(places)).parts["duties"]
        for place, duty in self.duties.items():
            for name in place[:2]:
                self._at[name, place.stage].append(duty)
        for name, side in streams.items():
            self._follow(plant, name, side)

    def exchanger(self, place: Place, is_discrete: bool) -> Match:
        terms, level = self._terms, self._levels.get(place.hot) or self._levels.get(place.cold)
        films = ((self._levels.get(name) or self._streams[name]).film for name in place[:2])
        parts = (
            place,
            self.duties[place],
            (*self._ends(place.hot, place.stage), *self._ends(place.cold, place.stage)),
            sum(1 / film for film in films),
            terms.utility_approach if level else terms.approach,
            terms.heater if level and level.is_hot else terms.exchanger,
            terms.mean,
            level,
        )
        stream = self._streams.get(place.hot) or self._streams[place.cold]
        return Match(*parts) if is_discrete else Area(*parts, stream.line.heat)

    def _ends(self, name: str, stage: int) -> tuple[Expression, Expression]:
        if level := self._levels.get(name):
            return level.supply, level.target
        step = self._order(self._streams[name]).index(stage)
        return self._temperatures[name][step], self._temperatures[name][step + 1]

    def _order(self, side: Side) -> list[int]:
        """The stages as the stream meets them, and last its utility."""
        return [*sorted(range(1, self._terms.stages + 1), reverse=not side.is_hot), 0]

    def _follow(self, plant: PlantBuilder, name: str, side: Side) -> None:
        heats = [sum(self._at[name, stage]) for stage in self._order(side)]
        course = plant.add(f"{NETWORK}.course of {name}", _Course(side.line, heats), beside=side.unit)
        self._temperatures[name] = course.parts["temperatures"]


@dataclass(frozen=True, eq=False)
class _Duties(Unit):
    places: Sequence[Place]

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        unit.block.duty = Var(range(len(self.places)), bounds=(0, None), initialize=0)
        unit.parts["duties"] = dict(zip(self.places, unit.block.duty.values(), strict=True))


@dataclass(frozen=True, eq=False)
class _Course(Unit):
    """One stream's way through its stages and its utility, each of which has one of the `heats`."""

    line: Line
    heats: Sequence[Expression]

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        line, total = self.line, sum(self.heats)
        supply = line.supply if is_data(line.supply) else unit.define("supply", line.supply, "K", shown=False)
        passed = [sum(self.heats[: step + 1]) for step in range(len(self.heats) - 1)]
        if is_data(line.heat):
            unit.equation("its exchangers pass all its heat", total == line.heat)
            shares = [heat / line.heat for heat in passed]
        else:
            block = unit.block
            block.idle = Var(bounds=(-_IDLE, _IDLE), initialize=0)
            block.share = Var(range(len(passed)), bounds=(-0.1, 1.1), initialize=0)
            shares, whole = list(block.share.values()), line.heat + 2 * _IDLE
            unit.equation("its exchangers pass all its heat", total + block.idle == line.heat)
            unit.equation(
                "shares", [share * whole == heat for share, heat in zip(shares, passed, strict=True)]
            )
            unit.parts["shares"] = [(share, heat / whole) for share, heat in zip(shares, passed, strict=True)]
        inner = (supply + (line.target - supply) * share for share in shares)
        unit.parts["temperatures"] = [supply, *inner, line.target]

    def estimate(self, unit: UnitModel) -> None:
        for share, expression in unit.parts.get("shares", ()):
            put(share, value(expression))


def _optional_streams(layout: Layout, place: Place) -> list[Expression]:
    return [there for name in place[:2] if not is_data(there := layout.presences.get(name, 1))]


def _discrete_rules(layout: Layout) -> list[Any]:
    """An exchanger needs its streams, and a stream has one utility at most."""
    rules, utilities = [], defaultdict(list)
    for place, indicator in layout.indicators.items():
        rules += [indicator <= there for there in _optional_streams(layout, place)]
        if not place.stage:
            utilities[place.hot if place.hot in layout.streams else place.cold].append(indicator)
    return rules + [sum(own) <= 1 for own in utilities.values() if len(own) > 1]


def _continuous_rules(layout: Layout) -> list[Any]:
    """An exchanger is there exactly while its streams are."""
    rules = []
    for place, indicator in layout.indicators.items():
        needed = _optional_streams(layout, place)
        rules += [indicator >= sum(needed) - len(needed) + 1, *(indicator <= there for there in needed)]
    return rules


def _require(plant: PlantBuilder, layout: Layout) -> None:
    for pair in layout.terms.required:
        hot, cold = (_heat(plant, layout.streams[name]) for name in pair)
        passed = sum(duty for place, duty in layout.duties.items() if place[:2] == pair)
        least = REQUIRED_SHARE * hot * cold / (hot + cold + (0 if is_data(hot, cold) else _IDLE))
        plant.constrain(NETWORK, f"{pair[0]} must heat {pair[1]}", [passed >= least])


def _heat(plant: PlantBuilder, side: Side) -> Expression:
    """Zero while its unit is absent."""
    return side.load.safe_line(zero_while_absent(plant)).heat
