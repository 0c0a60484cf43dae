"""The least utilities for streams of variable flows and temperatures.

After Duran and Grossmann (1986), AIChE J. 32, 123. Above each temperature at which a stream or a utility
comes, no more heat is taken than is given. A stream counts by its heat, and not by a heat capacity, so
that it may be isothermal.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyomo.core import Suffix, sqrt, value

from procsyn import Expression, PlantBuilder, Range, Unit, UnitModel
from procsyn.model import EASING
from procsyn_plugins.heat import settings
from procsyn_plugins.heat.collecting import Line, Load, zero_while_absent
from procsyn_plugins.heat.network.terms import Level
from procsyn_plugins.heat.smooth import is_data, positive_part
from procsyn_plugins.units.streams import put

TARGETS = "heat recovery"

_WIDTH, _SPAN = 0.015, 0.2
"""Corners are rounded over the first, and an isothermal stream is spread over the second, K."""
_EXACT_SPAN = 1e-5
_MOST_BLUR, _FIRST_BLUR = 10.0, 5.0
"""A variable, in K, that rounds the corners further and widens the approach by more than that gains.

Ipopt's barrier lets it fall to zero slowly, and so follows the optimum from smooth corners to sharp ones.
It can stick on the way, since a rounded corner overshoots. So it is marked as `EASING`.
"""
_LEEWAY, _EXACT_LEEWAY = 1e-6, 1e-7
"""A share of all heat. Without it the rows beyond the last stream would read 0 >= 0.

It counts the utilities too. Such a row may have no other slope, and would be scaled by its rounding errors.
"""


class _Band(NamedTuple):
    """Heat given (W; negative if taken) between two temperatures, which are on the hot streams' scale."""

    heat: Expression
    low: Expression
    high: Expression
    is_hot: bool
    unit: str = ""

    @property
    def candidate(self) -> Expression:
        """Where it can pinch."""
        return self.high if self.is_hot else self.low

    def share_above(self, level: Expression, blur: Expression) -> Expression:
        upper, lower = (positive_part(end - level, _WIDTH + blur / 2) for end in (self.high, self.low))
        span = self.high - self.low
        return (upper - lower) / (value(span) if is_data(span) else span)


def add_targets(plant: PlantBuilder, loads: Sequence[Load]) -> None:
    """Add the unit that buys the utilities."""
    parts = plant.add(TARGETS, _Recovery(plant, loads)).parts
    bands, blur = parts["bands"], parts["blur"]
    leeway = (_EXACT_LEEWAY if is_data(blur) else _LEEWAY) * _all_heat(bands)
    for band in bands:
        # Half the overall balance, which is zero, gives every row a slope to be scaled by.
        shares = (float(not b.is_hot) if b is band else b.share_above(band.candidate, blur) for b in bands)
        row = sum(b.heat * (share - 0.5) for b, share in zip(bands, shares, strict=True)) + leeway >= 0
        name = f"heat is not passed upwards at the temperature of {band.unit or 'a utility'}"
        plant.constrain(TARGETS, name, [row], present=band.unit)


@dataclass(frozen=True, eq=False)
class _Recovery(Unit):
    plant: PlantBuilder
    loads: Sequence[Load]

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        approach, to_utility = settings.approaches(self.plant)
        read = zero_while_absent(self.plant)
        pieces = [(load, piece) for load in self.loads for piece in load.pieces(read)]
        is_exact = is_data(*(end for _, piece in pieces for end in (piece.supply, piece.target)))
        blur = 0.0 if is_exact else unit.variable("blur", Range(0, _MOST_BLUR), "delta_degC", shown=False)
        if not is_exact:
            unit.block.add_component(EASING, easing := Suffix())
            easing[blur] = True
        span, unit.parts["blur"] = _EXACT_SPAN if is_exact else _SPAN + 2 * blur, blur
        bands = [
            _band(load, piece, -2 * blur if load.is_hot else approach + 2 * blur, span)
            for load, piece in pieces
        ]
        levels = unit.parts["levels"] = list(settings.levels(self.plant))
        for level in levels:
            bought = unit.parts[f"load of {level.name}"] = unit.variable(level.name, None, "W")
            bought.setlb(0)  # as a Range it would be a handle, for initializers to try settings of
            unit.fixed_cost(level.price * bought, "heating" if level.is_hot else "cooling")
            bands.append(_utility_band(level, bought, to_utility - (approach if level.is_hot else 0), span))
        unit.parts["bands"] = bands
        unit.equation("the utilities balance the streams", sum(band.heat for band in bands) == 0)
        # It never binds. It gives the loads their bounds, which would else be guessed, and too low.
        supplied, served = (_all_heat(b for b in bands if bool(b.unit) == kind) for kind in (False, True))
        unit.equation("the utilities only serve the streams", supplied <= 2 * served + 1e3)
        for name, is_hot in (("hot utility", True), ("cold utility", False)):
            own = [unit.parts[f"load of {level.name}"] for level in levels if level.is_hot == is_hot]
            unit.report(f"total {name}", lambda own=own: float(value(sum(own))), "W")  # type: ignore[misc]

    def estimate(self, unit: UnitModel) -> None:
        """With no recovery, the hottest and the coldest utility can do it all."""
        if not is_data(unit.parts["blur"]):
            put(unit.parts["blur"], _FIRST_BLUR)
        for is_hot, sign in ((True, 1), (False, -1)):
            levels = [level for level in unit.parts["levels"] if level.is_hot == is_hot]
            served = (b.heat for b in unit.parts["bands"] if b.unit and b.is_hot != is_hot)
            needed = abs(value(sum(served)))
            for rank, level in enumerate(sorted(levels, key=lambda level: -sign * value(level.supply))):
                put(unit.parts[f"load of {level.name}"], needed * (0.01 if rank else 1.0))


def _all_heat(bands: Iterable[_Band]) -> Expression:
    return sum(band.heat if band.is_hot else -band.heat for band in bands)


def _band(load: Load, piece: Line, shift: Expression, least: Expression) -> _Band:
    middle = (piece.supply + piece.target) / 2 + shift
    half = sqrt((piece.supply - piece.target) ** 2 + least**2) / 2
    heat = piece.heat if load.is_hot else -piece.heat
    return _Band(heat, middle - half, middle + half, load.is_hot, load.duty.unit)


def _utility_band(level: Level, bought: Expression, shift: Expression, span: Expression) -> _Band:
    """It reaches a little further than it says, to serve all of a stream that is at its approach."""
    if level.is_hot:
        return _Band(bought, level.target - shift, level.supply - shift + span, True)
    return _Band(-bought, level.supply + shift - span, level.target + shift, False)
