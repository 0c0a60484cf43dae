"""The declaration of equipment that fails, and of the spares that it may have."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import combinations
from typing import ClassVar, NamedTuple

from procsyn import Feature, ProblemError, Value
from procsyn.errors import located
from procsyn.quantities import conversion, split_quantity

MOST_IDENTICAL, MOST_DIFFERENT = 10, 5
_CALENDAR_YEAR = 8760 * 3600.0


@dataclass(frozen=True)
class Spare:
    """One of the parallel units of a stage. Each has the stage's full capacity, and fails by itself.

    Attributes:
        availability: The share of the time for which it works, above 0 and at most 1.
        failure_rate: In place of that, with the next: such as "2 1/yr", by the calendar.
        repair_rate: One over the mean time to repair, such as "0.05 1/h".
        cost_ratio: Its capital and fixed costs, as a multiple of those that the unit states.
        fixed_cost: Added to those, USD/yr.
        repair_cost: USD/yr.
    """

    availability: float | None = None
    _: KW_ONLY
    failure_rate: float | str | None = None
    repair_rate: float | str | None = None
    cost_ratio: float = 1.0
    fixed_cost: Value = 0.0
    repair_cost: Value = 0.0

    def __post_init__(self) -> None:
        rates = [rate is not None for rate in (self.failure_rate, self.repair_rate)]
        if rates != [self.availability is None] * 2:
            raise ProblemError("Give either an availability, or both a failure_rate and a repair_rate.")
        if not _is_number(self.uptime) or not 0 < self.uptime <= 1:
            raise ProblemError(f"An availability is a fraction above 0, such as 0.97; got {self.uptime!r}.")
        if not _is_number(self.cost_ratio) or self.cost_ratio < 0:
            raise ProblemError(f"cost_ratio must be a number, 0 or more; got {self.cost_ratio!r}.")

    @property
    def uptime(self) -> float:
        """Its availability. From rates it is mu / (lambda + mu), the steady state of a two-state chain."""
        if self.failure_rate is None or self.repair_rate is None:
            return self.availability or 0.0
        if bool(split_quantity(self.failure_rate)[1]) != bool(split_quantity(self.repair_rate)[1]):
            raise ProblemError("Give both rates a unit of measure, as in '2 1/yr' and '0.05 1/h'.")
        failing, repairing = _rate("failure_rate", self.failure_rate), _rate("repair_rate", self.repair_rate)
        if failing < 0 or repairing <= 0:
            raise ProblemError("The failure_rate must be 0 or more, and the repair_rate above 0.")
        return repairing / (failing + repairing)


class Arrangement(NamedTuple):
    """Some of a stage's units, by their numbers from 1, and the chance that at least one of them works."""

    numbers: tuple[int, ...]
    availability: float


@dataclass(frozen=True)
class Stage:
    """A unit that fails, with the parallel units that may be installed for it.

    Attributes:
        units: One `Spare` for identical units, or a list of different ones, of which any may be chosen.
        most: How many identical units there may be, the running one included.
    """

    units: Spare | Sequence[Spare]
    most: int = 3

    def __post_init__(self) -> None:
        if not isinstance(self.most, int) or not 1 <= self.most <= MOST_IDENTICAL:
            raise ProblemError(f"most must be a whole number from 1 to {MOST_IDENTICAL}; got {self.most!r}.")
        is_list = isinstance(self.units, Sequence) and 1 <= len(self.units) <= MOST_DIFFERENT
        if not (isinstance(self.units, Spare) or is_list) or not all(
            isinstance(unit, Spare) for unit in self.candidates
        ):
            raise ProblemError(f"A Stage takes a Spare(...), or a list of up to {MOST_DIFFERENT} of them.")

    @property
    def candidates(self) -> Sequence[Spare]:
        """Every unit that may be installed."""
        return [self.units] * self.most if isinstance(self.units, Spare) else self.units

    def arrangements(self) -> Iterator[Arrangement]:
        """Each way to equip the stage, the fullest first: the paper's equations (1) to (3) and (5).

        >>> [round(way.availability, 3) for way in Stage(Spare(0.9)).arrangements()]
        [0.999, 0.99, 0.9]
        """
        units = self.candidates
        for count in range(len(units), 0, -1):
            among = count if isinstance(self.units, Spare) else len(units)  # identical ones come in order
            for numbers in combinations(range(1, among + 1), count):
                yield Arrangement(numbers, 1 - math.prod(1 - units[n - 1].uptime for n in numbers))


@dataclass(frozen=True)
class Reliability(Feature):
    """Stages in series: the plant earns, and spends on running, only while all that are present work.

    Attributes:
        stages: By the name of a unit or a section.
        downtime_cost: Paid while the plant is down, USD/s. It is beside the sales that are lost.
        least: The least availability of the plant.
    """

    name: ClassVar[str] = "reliability"

    stages: Mapping[str, Stage] = field(hash=False)
    downtime_cost: Value | None = field(default=None, kw_only=True)
    least: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        stages = self.stages.values() if isinstance(self.stages, Mapping) else ()
        if not stages or not all(isinstance(stage, Stage) for stage in stages):
            raise ProblemError("Reliability takes stages by name, as in {'pump': Stage(Spare(0.97))}.")
        if self.least is not None and not (_is_number(self.least) and 0 < self.least <= 1):
            raise ProblemError(f"least is a fraction above 0, such as 0.99; got {self.least!r}.")


def _is_number(given: object) -> bool:
    return isinstance(given, int | float) and math.isfinite(given)


def _rate(name: str, given: float | str) -> float:
    with located(name):
        number, measure = split_quantity(given)
        return number * conversion(measure or "1/s", "1/s", _CALENDAR_YEAR)[0]
