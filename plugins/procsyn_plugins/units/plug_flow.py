"""The plug-flow reactor, by Radau collocation on moving finite elements.

The method is that of Biegler (2010), Nonlinear Programming, chapter 10. The elements are of equal length
along a curve through position, the logarithms of the reactants and that of the temperature. So they crowd
where a reaction ignites or burns out, and follow it as the optimizer moves.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import Var, log, value

from procsyn import Expression, ProblemError, UnitModel, Value
from procsyn_plugins.units.chemistry import Chemistry, Mixture
from procsyn_plugins.units.kinetic_reactor import KineticReactor, mixture_at
from procsyn_plugins.units.marching import March, Point
from procsyn_plugins.units.reacting import EXTENTS, HEATS, Cooled, start

_POINTS = 5
"""In each element. With an odd number, a reactant that decays too fast to follow still stays positive."""
_MOST_ELEMENTS = 100
_POSITION_WEIGHT, _TEMPERATURE_WEIGHT = 4.0, 20.0
_SPENT = 1e-4
"""The share of a reactant's feed below which it no longer draws elements."""


@dataclass(frozen=True, kw_only=True)
class PFR(KineticReactor):
    """A tube in plug flow: each extent grows with the volume at the local rate.

    The pressure falls linearly. Designs report the profiles, and as "collocation error" how far the outlet
    is from that of a fine integration. `KineticReactor` and `ReactingVessel` explain the other arguments.

    Attributes:
        elements: Each has five points. By default 4 if the tube is isothermal, and else 5.
    """

    length_to_diameter: Value = 10.0
    elements: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.elements is not None and not (
            isinstance(self.elements, int) and 0 < self.elements <= _MOST_ELEMENTS
        ):
            raise ProblemError(
                f"elements must be a whole number from 1 to {_MOST_ELEMENTS}; got {self.elements!r}."
            )

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        if causes := list(super().diagnose(unit)):
            yield from causes
        elif any(
            value(unit["outlet"].flow[c]) < 1e-6 * value(flow) for c, flow in unit["inlet"].flow.items()
        ):
            yield "a reactant runs out, which its elements may be too coarse to follow. Try more elements"

    def _contents(self, unit: UnitModel, chemistry: Chemistry, feed: Mapping[str, Any]) -> Mixture:
        block, count = unit.block, self.elements or (4 if self.thermal == "isothermal" else 5)
        points, reactions = range(count * _POINTS), range(len(chemistry.steps))
        block.length = Var(range(count), bounds=(0, 1.1), initialize=1 / count)
        block.extent = Var(points, reactions, bounds=EXTENTS, initialize=0)
        lengths, temperatures = list(block.length.values()), [unit.parts["temperature"]] * len(points)
        if self.thermal != "isothermal":
            block.temperature = Var(points[:-1], bounds=(20, 5000), initialize=400)
            temperatures[:-1] = block.temperature.values()
        places = _places(lengths)
        tube = [
            mixture_at(chemistry, feed, [block.extent[i, j] for j in reactions], temperatures[i], pressure)
            for i, pressure in enumerate(self._pressures(unit, places))
        ]
        for j, step in enumerate(chemistry.steps):
            extents, rates = [m.extents[j] for m in tube], [m.rates[j] for m in tube]
            unit.equation(
                f"kinetics of {step.reaction}", _collocate(unit, extents, rates), dict(enumerate(extents))
            )
        if self.thermal != "isothermal":
            self._balance_energy(unit, tube)
        self._place_elements(unit, chemistry, feed, tube)
        self._report(unit, places, tube)
        return tube[-1]

    def _pressures(self, unit: UnitModel, places: Sequence[Expression]) -> list[Expression]:
        last = unit["outlet"].conditions.get("pressure")
        if self.pressure_drop is None:
            return [last] * len(places)
        drop = unit.value(self.pressure_drop, "Pa")
        return [*(last + drop * (1 - place) for place in places[:-1]), last]

    def _balance_energy(self, unit: UnitModel, tube: Sequence[Mixture]) -> None:
        """At every point but the last, whose balance is the unit's."""
        heats: list[Expression] = [0] * len(tube)
        if isinstance(self.thermal, Cooled):
            unit.block.taken = Var(range(len(tube)), bounds=HEATS, initialize=0)
            heats = list(unit.block.taken.values())
            fluxes = [unit.parts["transfer"] * (unit.parts["coolant"] - m.temperature) for m in tube]
            unit.equation("heat transfer along the tube", _collocate(unit, heats, fluxes))
            unit.parts["exchanged"] = heats[-1]
        unit.equation(
            "energy along the tube",
            [
                m.enthalpy() == unit["inlet"].enthalpy + heat
                for m, heat in zip(tube[:-1], heats, strict=False)
            ],
        )

    def _place_elements(
        self, unit: UnitModel, chemistry: Chemistry, feed: Mapping[str, Any], tube: Sequence[Mixture]
    ) -> None:
        # The first point's temperature stands for the inlet's, which jumps if the feed changes phase.
        first = mixture_at(
            chemistry,
            feed,
            [0] * len(chemistry.steps),
            tube[0].temperature if self.thermal != "isothermal" else None,
            None,
        )
        ends = [self._coordinates(chemistry, feed, m) for m in (first, *tube[_POINTS - 1 :: _POINTS])]
        lengths = list(unit.block.length.values())
        chords = [_chord(length, *pair) for length, pair in zip(lengths, pairwise(ends), strict=True)]
        unit.equation("elements fill the tube", sum(lengths) == 1)
        unit.equation("elements share the change", [a == b for a, b in pairwise(chords)])

    def _coordinates(
        self, chemistry: Chemistry, feed: Mapping[str, Any], mixture: Mixture
    ) -> list[Expression]:
        """Intermediates are left out: from zero, their logarithms would draw every element to the inlet."""
        steps = chemistry.steps
        spent = [c for c in chemistry.reacting if all(step.change.get(c, 0) <= 0 for step in steps)]
        logs = [
            log(mixture.amounts[c] ** 2 + (_SPENT * feed[c]) ** 2 + 1e-12) / 2
            for c in spent or steps[0].reactants
        ]
        coordinates = [sum(logs) / len(logs) ** 0.5]
        if self.thermal != "isothermal":
            coordinates.append(_TEMPERATURE_WEIGHT * log(mixture.temperature))
        return coordinates

    def _report(self, unit: UnitModel, places: Sequence[Expression], tube: Sequence[Mixture]) -> None:
        inlet, lengths = unit["inlet"], unit.block.length
        residence = unit.block.space_time * sum(
            lengths[i // _POINTS] * _radau()[2][i % _POINTS] * m.density / m.total for i, m in enumerate(tube)
        )
        unit.report("residence time", lambda: value(residence), "s")
        unit.report("collocation error", partial(self._error, unit, tube[-1]))
        profiles = {"volume": ([0, *(unit.parts["volume"] * place for place in places)], "m^3")}
        for name, measure in (("temperature", "K"), ("pressure", "Pa")):
            if name in inlet.conditions:
                profiles[name] = [inlet.conditions[name], *(getattr(m, name) for m in tube)], measure
        for name, flow in inlet.flow.items():
            profiles[f"{name} flow"] = [flow, *(inlet.total * m.amounts[name] for m in tube)], "mol/s"
        for name, (profile, measure) in profiles.items():
            # Designs keep variables and profiles apart, so a name may serve both.
            unit.report(name, partial(_values, profile), measure)

    def _error(self, unit: UnitModel, leaving: Mixture) -> float | str:
        """The largest error in an outlet flow, as a share of the largest change in a flow along the tube."""
        march = self._march(unit, {name: share.value for name, share in unit.block.feed.items()})
        try:
            found = march.plug_flow(max(unit.block.space_time.value, 1e-12), tolerance=1e-8)
            exact = march.mixture(found.y[:, -1]).amounts
        except (ArithmeticError, ValueError):
            return "unknown"
        change = max(abs(exact[name] - share) for name, share in march.feed.items())
        error = max(abs(exact[name] - value(amount)) for name, amount in leaving.amounts.items())
        return float(error / max(change, 1e-4)) if found.success else "unknown"

    def _start_contents(self, unit: UnitModel, march: March, time: float, known: Point | None) -> Mixture:
        block, found = unit.block, march.plug_flow(time)
        lengths = self._equal_chords(march, found, len(block.length))
        block.length.set_values(dict(enumerate(lengths)))
        for i, place in enumerate(_places(lengths)):
            point = found.sol(place * found.t[-1])
            mixture = march.mixture(point, place)
            for j, extent in enumerate(mixture.extents):
                start(block.extent[i, j], extent)
            if self.thermal != "isothermal" and i in block.temperature:
                start(block.temperature[i], mixture.temperature)
            if isinstance(self.thermal, Cooled):
                start(block.taken[i], march.heat(point))
        return mixture

    def _equal_chords(self, march: March, found: Any, count: int) -> list[float]:
        """The lengths of elements that share an integrated profile equally."""
        places = found.t / found.t[-1]
        curve = np.array(
            [
                [
                    _POSITION_WEIGHT * place,
                    *self._coordinates(march.chemistry, march.feed, march.mixture(point, place)),
                ]
                for place, point in zip(places.tolist(), found.y.T, strict=True)
            ]
        )
        along = np.append(0, np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum())
        marks = np.linspace(0, along[-1], count + 1)
        for _ in range(20):  # a chord is shorter than its arc
            ends = np.array([np.interp(marks, along, column) for column in curve.T])
            chords = np.append(0, np.linalg.norm(np.diff(ends), axis=0).cumsum())
            marks = np.interp(np.linspace(0, chords[-1], count + 1), chords, marks)
        return np.diff(np.interp(marks, along, places)).tolist()  # type: ignore[no-any-return]


def _collocate(unit: UnitModel, profile: Sequence[Expression], slopes: Sequence[Expression]) -> list[Any]:
    """Equations for a quantity that starts at zero, and has these slopes in the space time."""
    values, relations = [0, *profile], []
    for element, length in unit.block.length.items():
        first, span = element * _POINTS, length * unit.block.space_time
        for weights, slope in zip(_radau()[1], slopes[first:], strict=False):
            relations.append(
                sum(w * v for w, v in zip(weights, values[first:], strict=False)) == span * slope
            )
    return relations


def _places(lengths: Sequence[Expression]) -> list[Expression]:
    """Of the points, from 0 to 1."""
    return [sum(lengths[:e]) + root * length for e, length in enumerate(lengths) for root in _radau()[0]]


def _chord(length: Expression, before: Sequence[Expression], after: Sequence[Expression]) -> Expression:
    changes = sum((b - a) ** 2 for a, b in zip(before, after, strict=True))
    return ((_POSITION_WEIGHT * length) ** 2 + changes + 1e-12) ** 0.5


def _values(profile: Sequence[Expression]) -> list[float]:
    return [float(value(entry)) for entry in profile]


@cache
def _radau() -> tuple[list[float], list[list[float]], list[float]]:
    """The points in (0, 1], the slope at each from the values at 0 and at all, and the quadrature weights."""
    roots = (np.polynomial.Legendre([0] * (_POINTS - 1) + [-1, 1]).roots().astype(float) + 1) / 2
    powers = np.arange(_POINTS + 1)
    slopes = powers * roots[:, None] ** (powers - 1) @ np.linalg.inv(np.append(0, roots)[:, None] ** powers)
    return roots.tolist(), slopes.tolist(), np.linalg.inv(slopes[:, 1:])[-1].tolist()
