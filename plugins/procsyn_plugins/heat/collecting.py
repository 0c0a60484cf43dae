"""The hot and cold streams of a plant, from the heat that its units declare."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import value

from procsyn import Duty, Expression, PlantBuilder, ProblemError, Run
from procsyn.errors import listing, located, unknown_name
from procsyn.graph.unit import Side
from procsyn.heat import names
from procsyn_plugins.heat.curves import KINKS, Curve
from procsyn_plugins.heat.smooth import is_data, positive_part
from procsyn_plugins.properties.maths import positive

SIDES: tuple[Side, Side] = ("heating", "cooling")
_SMALL = 10.0  # W

Reader = Callable[[str, str, Expression], Expression]
"""Gives the expression to use for a unit's variable, from its unit, its name and itself."""


@dataclass(frozen=True, eq=False)
class Line:
    """Heat (W, not negative) over which a temperature (K) is linear."""

    heat: Expression
    supply: Expression
    target: Expression


@dataclass(frozen=True, eq=False)
class Load:
    """One side of a duty: a hot or a cold stream.

    Attributes:
        name: That of its unit, with the duty's if the unit has several.
        kinks: The unit that follows its change of phase, if there is one, and that unit's variables.
        span: What a network takes as one stream, of the points from the supply (0) to the target (3).
    """

    name: str
    duty: Duty
    is_hot: bool
    is_two_way: bool
    kinks: tuple[str, dict[str, Expression]] | None = None
    span: tuple[int, int] = (0, 3)

    def whole(self, read: Reader) -> Line:
        """From its supply to its target."""
        duty = self.duty
        own = {"": duty.heat, " supply": duty.supply, " target": duty.target}
        heat, supply, target = (read(duty.unit, duty.name + end, given) for end, given in own.items())
        heat = -heat if self.is_hot else heat
        return Line(positive_part(heat, _SMALL) if self.is_two_way else heat, supply, target)

    def pieces(self, read: Reader) -> list[Line]:
        """Before, during and after a change of phase."""
        heat, points = self.whole(read).heat, self._points(read)
        return [Line((b[0] - a[0]) * heat, a[1], b[1]) for a, b in pairwise(points)]

    def safe_line(self, read: Reader) -> Line:
        """The line from the end of its span that passes the start of a phase change on the safe side."""
        if self.kinks is None:
            return self.whole(read)
        points = self._points(read)[self.span[0] : self.span[1] + 1]
        (first, supply), (share, temperature), (last, target) = points[0], points[1], points[-1]
        if self.span[0] == 0 and len(points) > 2:
            drop = supply - target
            steepness = (temperature - target) * drop * last / ((last - share) * (drop**2 + 1e-2))
            supply = target - drop * (positive(1 - steepness, 1e-3) - 1)
        return Line((last - first) * self.whole(read).heat, supply, target)

    def _points(self, read: Reader) -> list[tuple[Expression, Expression]]:
        whole = self.whole(read)
        return [(0, whole.supply), *self._kinks(read), (1, whole.target)]

    def _kinks(self, read: Reader) -> list[tuple[Expression, Expression]]:
        if self.kinks is None:
            return []
        unit, variables = self.kinks
        found = {name: read(unit, name, variable) for name, variable in variables.items()}
        return [(found[f"{kink} share"], found[f"{kink} temperature"]) for kink in KINKS]


def as_declared(unit: str, name: str, quantity: Expression) -> Expression:
    """The reader for what holds only while the unit is present."""
    return quantity


def zero_while_absent(plant: PlantBuilder) -> Reader:
    """The reader for what holds always."""
    known: dict[tuple[str, str], Expression] = {}

    def read(unit: str, name: str, quantity: Expression) -> Expression:
        if (unit, name) not in known:
            is_temperature = name.endswith((" supply", " target"))
            known[unit, name] = (
                quantity if is_temperature and is_data(quantity) else plant.variable(unit, name)
            )
        return known[unit, name]

    return read


def collect(plant: PlantBuilder, duties: Sequence[Duty]) -> list[Load]:
    """A duty that may go either way is both a hot and a cold stream."""
    counts, loads = Counter(duty.unit for duty in plant.duties), []
    for duty in duties:
        name = duty.unit if counts[duty.unit] == 1 else f"{duty.unit}.{duty.name}"
        sides = sides_of(duty)
        kinks = _follow_phases(plant, duty) if counts[duty.unit] == 1 else None
        for side in sides:
            label = name if len(sides) == 1 else f"{name} ({side})"
            loads.append(Load(label, duty, side == "cooling", len(sides) > 1, kinks))
    return loads


def integrated(plant: PlantBuilder) -> list[Duty]:
    """The duties that are not kept out. Every name of the settings is checked."""
    setting = plant.problem.integration
    for key, given in (("exclude", setting.exclude), ("films", setting.films)):
        for name in given:
            with located(f"Heat integration: {key}"):
                check_name(name, plant.duties)
    return [duty for duty in plant.duties if setting.method_for(duty.unit, duty.name) != "none"]


def check_name(name: str, duties: Sequence[Duty], also: Sequence[str] = ()) -> None:
    """Refuse a name that stands for no duty."""
    if name not in also and not any(names(name, duty.unit, duty.name) for duty in duties):
        known = [*(duty.unit for duty in duties), *also, *(f"{d.unit}.{d.name}" for d in duties)]
        raise unknown_name("stream or unit with heat", name, dict.fromkeys(known))


def take_over_utilities(plant: PlantBuilder, duties: Sequence[Duty], run: Run) -> None:
    """Relieve the units of what they pay for this heat."""
    unpaid = []
    for unit, sides in bought_sides(plant, duties):
        if not [side for side in sides if plant.waive(unit, side)]:
            unpaid += [unit] * any(duty.unit == unit and not is_data(duty.heat) for duty in duties)
    if unpaid:
        run.note(f"Heat integration also pays for heat that was free until then: that of {listing(unpaid)}.")


def bought_sides(plant: PlantBuilder, duties: Sequence[Duty]) -> Iterator[tuple[str, set[Side]]]:
    """For each unit, the kinds of its costs that are for these duties."""
    taken = {(duty.unit, duty.name) for duty in duties}
    for unit in dict.fromkeys(duty.unit for duty in duties):
        own = [duty for duty in plant.duties if duty.unit == unit]
        sides = {side for duty in own if (unit, duty.name) in taken for side in sides_of(duty)}
        if any(sides.intersection(sides_of(duty)) for duty in own if (unit, duty.name) not in taken):
            raise ProblemError(
                f"Unit {unit!r}: it pays for its like duties together. Exclude all of them, or none."
            )
        yield unit, sides


def sides_of(duty: Duty) -> Sequence[Side]:
    """Those that it names, or that the limits of its variables leave."""
    if duty.side:
        return [duty.side]
    if is_data(duty.heat):
        return [side for side, sign in zip(SIDES, (1, -1), strict=True) if sign * value(duty.heat) > 0]
    try:
        low, high = compute_bounds_on_expr(duty.heat)
    except (ArithmeticError, ValueError):
        return SIDES
    return (
        SIDES[:1] if low is not None and low >= 0 else SIDES[1:] if high is not None and high <= 0 else SIDES
    )


def _follow_phases(plant: PlantBuilder, duty: Duty) -> tuple[str, dict[str, Expression]] | None:
    if duty.stream is None or plant.problem.graph.material.properties is None:
        return None
    name = f"{duty.unit}.curve"
    block = plant.add(name, Curve(duty, *duty.stream), beside=duty.unit).block
    keys = (f"{kink} {part}" for kink in KINKS for part in ("share", "temperature"))
    return name, {key: block.component(key) for key in keys}
