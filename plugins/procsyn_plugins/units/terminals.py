"""Where material enters and leaves the plant."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from procsyn import ProblemError, Range, Spec, Unit, UnitModel, Value
from procsyn.errors import located
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.units.specs import fraction, may_be_zero, non_negative, number
from procsyn_plugins.units.streams import flashed, limit_vapour, saturation


@dataclass(frozen=True)
class _Terminal(Unit):
    _: KW_ONLY
    flow: Spec = None
    price: Value | None = None
    temperature: Spec = None
    pressure: Spec = None
    vapour_fraction: Spec = None

    @property
    def may_idle(self) -> bool:
        return may_be_zero(self.flow)

    def _specify_conditions(self, unit: UnitModel, port: str) -> None:
        for name, spec, measure in (
            ("temperature", self.temperature, "K"),
            ("pressure", self.pressure, "Pa"),
        ):
            if spec is not None:
                unit.specify(name, getattr(unit[port], name), spec, measure)


@dataclass(frozen=True)
class Feed(_Terminal):
    """A raw material of known composition.

    Attributes:
        composition: Mole fractions that sum to one. Components left out are absent.
        flow: mol/s. Free by default.
        price: USD/mol.
        temperature: K. Needed if streams have one; a `Range` leaves it to the optimizer.
        pressure: Pa. Likewise.
        vapour_fraction: With a property package, in place of the temperature or the pressure. The value 0
            is the bubble point and 1 the dew point.
    """

    composition: Mapping[str, Value]

    inlets = ()

    def build(self, unit: UnitModel) -> None:
        outlet = unit["outlet"]
        fractions = {
            name: fraction(unit, f"{name} fraction", share) for name, share in self.composition.items()
        }
        total = sum(number(share, otherwise=math.nan) for share in fractions.values())
        if math.isnan(total):
            unit.equation("fractions sum to one", sum(fractions.values()) == 1)
        elif not math.isclose(total, 1, abs_tol=1e-6):
            raise ProblemError(
                f"The mole fractions of its composition sum to {total:.7g}. They must sum to 1."
            )
        self._check_conditions(unit)
        if self.vapour_fraction is not None:
            flashed(unit, outlet, self.vapour_fraction)
        flow = unit.variable("flow", non_negative(self.flow), "mol/s")
        unit.equation("composition", outlet.made_of(flow, fractions))
        self._specify_conditions(unit, "outlet")
        if self.price is not None:
            with located("price"):
                unit.operating_cost(unit.value(self.price, "USD/mol") * flow, "raw materials")

    def estimate(self, unit: UnitModel) -> None:
        flow, equal = unit.block.flow.value, 1 / len(self.composition)
        shares = {
            name: equal if isinstance(z, Range) else number(unit.value(z), equal)
            for name, z in self.composition.items()
        }
        outlet, thermal = unit["outlet"], saturation(unit, self.vapour_fraction)
        outlet.guess({name: flow * share for name, share in shares.items()})
        if thermal and self.pressure is None:
            outlet.guess(pressure=_saturation_pressure(unit, shares, thermal["vapour_fraction"]))
        if thermal:
            outlet.guess(None, **thermal)

    def _check_conditions(self, unit: UnitModel) -> None:
        missing = [name for name in unit["outlet"].conditions if getattr(self, name) is None]
        if len(missing) > (self.vapour_fraction is not None):
            raise ProblemError(
                f"Streams have a {missing[0]}, so give the feed's: a value, or a Range to optimize."
            )
        given = (self.temperature, self.pressure, self.vapour_fraction)
        if not any(isinstance(spec, Range | None) for spec in given):
            raise ProblemError("Give two of temperature, pressure and vapour_fraction: they fix the third.")


def _saturation_pressure(unit: UnitModel, shares: Mapping[str, float], vapour_fraction: float) -> float:
    """By bisection of its logarithm, to about 1 %."""
    low, high, temperature = 1e2, 1e8, unit["outlet"].temperature.value
    for _ in range(10):
        middle = math.sqrt(low * high)
        is_too_low = (
            flash(unit.properties, shares, middle, temperature=temperature).position > vapour_fraction
        )
        low, high = (middle, high) if is_too_low else (low, middle)
    return middle


@dataclass(frozen=True)
class Product(_Terminal):
    """A product, by-product or waste.

    Attributes:
        purity: For each named component, its least mole fraction, or a `Range`.
        flow: Total, mol/s. Free by default.
        price: Revenue, USD per mol of total flow.
        disposal: Cost, USD per mol of total flow.
        temperature: K.
        pressure: Pa.
        vapour_fraction: With a property package. The value 0 admits any liquid and 1 any vapour.
    """

    _: KW_ONLY
    purity: Mapping[str, Value | Range] = field(default_factory=dict)
    disposal: Value | None = None

    outlets = ()

    def build(self, unit: UnitModel) -> None:
        inlet = unit["inlet"]
        unit.specify("flow", inlet.total, self.flow, "mol/s")
        if not isinstance(self.purity, Mapping):
            raise ProblemError(
                f"Its purity must name a component, as in purity={{{unit.components[-1]!r}: 0.99}}."
            )
        for name, spec in self.purity.items():
            limits = spec if isinstance(spec, Range) else Range(low=spec)
            for end in filter(None, (limits.low, limits.high)):
                fraction(unit, f"{name} purity", end)
            unit.specify(f"{name} purity", inlet.flow[name], limits, per=inlet.total)
        self._specify_conditions(unit, "inlet")
        limit_vapour(unit, "vapour fraction", inlet, self.vapour_fraction)
        if self.price is not None:
            with located("price"):
                price = unit.value(self.price, "USD/mol")
                if number(price, otherwise=0) < 0:
                    raise ProblemError("It is negative. State a cost of getting rid of it as disposal=.")
                unit.revenue(price * inlet.total)
        if self.disposal is not None:
            with located("disposal"):
                unit.operating_cost(unit.value(self.disposal, "USD/mol") * inlet.total, "disposal")
