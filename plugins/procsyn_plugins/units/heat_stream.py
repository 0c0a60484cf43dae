"""A stream that is known only by its heat."""

from dataclasses import dataclass

from pyomo.core import value

from procsyn import Expression, ProblemError, Unit, UnitModel, Value
from procsyn_plugins.units.specs import positive


@dataclass(frozen=True)
class HeatStream(Unit):
    """A row of a stream table, or a stream of a neighbouring plant. It needs heat integration.

    Attributes:
        supply: The temperature at which it comes, K.
        target: That at which it must leave, K.
        cp: Its flow times its heat capacity, W/K.
        heat: In place of that, what it takes in, W. Negative for a hot stream.
        film: Its film coefficient, W/(m^2 K).
    """

    supply: Value
    target: Value
    cp: Value | None = None
    heat: Value | None = None
    film: Value | None = None

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        if unit.integration("heat") == "none":
            raise ProblemError("Only heat integration serves it. Set heat_integration, or remove it.")
        supply, target = (positive(unit, name, getattr(self, name), "K") for name in ("supply", "target"))
        film = None if self.film is None else positive(unit, "film", self.film, "W/m^2/K")
        unit.heat("heat", self._heat(unit, target - supply), supply, target, film=film)

    def _heat(self, unit: UnitModel, rise: Expression) -> Expression:
        if self.heat is None and self.cp is not None:
            if value(rise, exception=False) == 0:
                raise ProblemError("Its temperatures are equal, so give its heat, negative if it is hot.")
            return positive(unit, "cp", self.cp, "W/K") * rise
        if self.heat is None or self.cp is not None:
            raise ProblemError("Give either its cp or its heat.")
        heat = unit.value(self.heat, "W")
        if (value(heat * rise, exception=False) or 0) < 0:
            raise ProblemError("Its heat has the wrong sign. That of a stream that is cooled is negative.")
        return heat
