"""Where material enters and leaves the plant."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from pyomo.core import value

from procsyn import Expression, ProblemError, Range, Spec, Unit, UnitModel, Value
from procsyn.errors import unknown_name
from procsyn_plugins.properties.flashing import saturation_pressure
from procsyn_plugins.units.mass import WEIGHT, by_mass, ends, hold_purity, mass_fraction, mass_of, worth
from procsyn_plugins.units.specs import fraction, may_be_zero, non_negative, number
from procsyn_plugins.units.streams import flashed, limit_vapour, saturation, within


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
        composition: Mole fractions that sum to one, or all like "30 wt%". Components left out are absent.
        flow: mol/s, or by mass. Free by default.
        price: USD/mol, or by mass. Anything by mass needs a property package.
        temperature: K. Needed if streams have one; a `Range` leaves it to the optimizer.
        pressure: Pa. Likewise.
        vapour_fraction: With a property package, in place of the temperature or the pressure. The value 0
            is the bubble point and 1 the dew point.
    """

    composition: Mapping[str, Value]

    inlets = ()

    def build(self, unit: UnitModel) -> None:
        outlet = unit["outlet"]
        fractions = unit.parts["fractions"] = self._mole_fractions(unit)
        self._check_conditions(unit)
        if self.vapour_fraction is not None:
            flashed(unit, outlet, self.vapour_fraction)
        flow = self._flow(unit, fractions)
        unit.equation("composition", outlet.made_of(flow, fractions))
        self._specify_conditions(unit, "outlet")
        if self.price is not None:
            price, amount = worth(unit, "price", self.price, flow, outlet)
            unit.operating_cost(price * amount, "raw materials")

    def estimate(self, unit: UnitModel) -> None:
        begun = value(unit["outlet"].total)  # a stream's start, unless it merely rests on its bound
        if isinstance(self.flow, Range | None) and begun > 1.001 * (unit.block.flow.lb or 0):
            unit.block.flow.value = within(unit.block.flow, begun)
        flow, equal = unit.block.flow.value, 1 / len(self.composition)
        shares = {name: number(share, equal) for name, share in unit.parts["fractions"].items()}
        outlet, thermal = unit["outlet"], saturation(unit, self.vapour_fraction)
        outlet.guess({name: flow * share for name, share in shares.items()})
        if thermal and self.pressure is None:
            boiling = outlet.temperature.value, thermal["vapour_fraction"]
            outlet.guess(pressure=saturation_pressure(unit.properties, shares, *boiling))
        if thermal:
            outlet.guess(None, **thermal)

    def _mole_fractions(self, unit: UnitModel) -> dict[str, Expression]:
        if not isinstance(self.composition, Mapping):
            raise ProblemError(f"Its composition must name components, as in {{{unit.components[0]!r}: 1}}.")
        weighed = by_mass(unit, "composition", self.composition.values(), WEIGHT)
        read = mass_fraction if weighed else fraction
        shares = {name: read(unit, f"{name} fraction", share) for name, share in self.composition.items()}
        total = sum(number(share, otherwise=math.nan) for share in shares.values())
        if math.isnan(total):
            unit.equation("fractions sum to one", sum(shares.values()) == 1)
        elif not math.isclose(total, 1, abs_tol=1e-6):
            kind, whole, measure = ("mass", 100, " wt%") if weighed else ("mole", 1, "")
            raise ProblemError(
                f"The {kind} fractions of its composition sum to {whole * total:.7g}{measure}. "
                f"They must sum to {whole}{measure}."
            )
        for name in (name for name in shares if name not in unit.components):
            raise unknown_name("component", name, unit.components)
        if not weighed:
            return shares
        moles = {name: share / unit.properties.molar_masses[name] for name, share in shares.items()}
        return {name: amount / sum(moles.values()) for name, amount in moles.items()}

    def _flow(self, unit: UnitModel, fractions: Mapping[str, Expression]) -> Expression:
        """The variable for the molar flow."""
        if not by_mass(unit, "flow", [self.flow], "kg/s"):
            return unit.variable("flow", non_negative(self.flow), "mol/s")
        flow = unit.variable("flow", Range(low=0) if isinstance(self.flow, Range) else None, "mol/s")
        unit.specify("flow", mass_of(unit, fractions) * flow, self.flow, "kg/s")
        typical = {name: number(share, 1 / len(fractions)) for name, share in fractions.items()}
        moles = _molar_equivalents(unit, self.flow, mass_of(unit, typical))
        flow.value = max(sum(moles) / len(moles), 0.0)
        return flow

    def _check_conditions(self, unit: UnitModel) -> None:
        missing = [name for name in unit["outlet"].conditions if getattr(self, name) is None]
        if len(missing) > (self.vapour_fraction is not None):
            raise ProblemError(
                f"Streams have a {missing[0]}, so give the feed's: a value, or a Range to optimize."
            )
        given = (self.temperature, self.pressure, self.vapour_fraction)
        if not any(isinstance(spec, Range | None) for spec in given):
            raise ProblemError("Give two of temperature, pressure and vapour_fraction: they fix the third.")


def _molar_equivalents(unit: UnitModel, flow: Spec, molar_mass: float) -> list[float]:
    """Of stated mass flows. Reading them in mol/s tells the model how large flows are, for its bounds."""
    masses = (value(unit.value(end, "kg/s"), exception=False) or 0.0 for end in ends(flow))
    return [unit.value(mass / molar_mass, "mol/s") for mass in masses]


@dataclass(frozen=True)
class Product(_Terminal):
    """A product, by-product or waste.

    Attributes:
        purity: For each named component, its least mole fraction, one like "99 wt%", or a `Range`.
        flow: Total, mol/s, or by mass. Free by default.
        price: Revenue, USD per mol of total flow, or by mass. Anything by mass needs a property package.
        disposal: Cost, likewise.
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
        if by_mass(unit, "flow", [self.flow], "kg/s"):
            unit.specify("flow", mass_of(unit, inlet.flow), self.flow, "kg/s")
            _molar_equivalents(unit, self.flow, min(unit.properties.molar_masses.values()))
        else:
            unit.specify("flow", inlet.total, self.flow, "mol/s")
        if (
            not isinstance(self.flow, Range | None)
            and number(unit.value(self.flow, unit.measure_of(self.flow)), 0) < 0
        ):
            raise ProblemError("flow: It is negative. Give 0 or more; for a distribution, give its low end.")
        if not isinstance(self.purity, Mapping):
            raise ProblemError(
                f"Its purity must name a component, as in purity={{{unit.components[-1]!r}: 0.99}}."
            )
        for name, spec in self.purity.items():
            hold_purity(unit, f"{name} purity", spec, inlet, name)
        self._specify_conditions(unit, "inlet")
        limit_vapour(unit, "vapour fraction", inlet, self.vapour_fraction)
        if self.price is not None:
            price, amount = worth(unit, "price", self.price, inlet.total, inlet)
            if number(price, otherwise=0) < 0:
                raise ProblemError("price: It is negative. State a cost of getting rid of it as disposal=.")
            unit.revenue(price * amount)
        if self.disposal is not None:
            price, amount = worth(unit, "disposal", self.disposal, inlet.total, inlet)
            unit.operating_cost(price * amount, "disposal")
