"""Gas permeation."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

import numpy as np
from pyomo.core import Var, exp, value

from procsyn import Expression, ProblemError, Range, Spec, UnitModel, Value
from procsyn.errors import located, unknown_name
from procsyn.search import Vector
from procsyn_plugins.units.costing import Equipment
from procsyn_plugins.units.specs import number, positive
from procsyn_plugins.units.streams import enthalpy_flow, flows, limit_vapour, put, within, wrong_phase

_CELLS = 12
_WIDTHS = [b - a for a, b in pairwise((cell / _CELLS) ** 2 for cell in range(_CELLS + 1))]
"""Each cell's share of the exposure. They are finest at the inlet, where the fastest gas is soon spent."""
_LONGEST = 1e4


@dataclass(frozen=True)
class Membrane(Equipment):
    """Cross-flow permeation: plug flow on the feed side, and permeate that leaves where it passes.

    The flux of a gas is J(i) = Q(i) (P x(i) - p y(i)), with y(i) = J(i) / J (Weller and Steiner, 1950,
    J. Appl. Phys. 21, 279). The retentate keeps the inlet's pressure P. Both outlets have one temperature.

    With a(i) = Q(i) / Qmax, u = J / (Qmax P) and an exposure dt = Qmax P dA / (flow on the feed side),
    d ln flow(i) / dt = -a(i) u / (u + a(i) p / P). The midpoint rule integrates that in 12 cells.

    Attributes:
        permeances: Q, mol/(m^2 s Pa); 1 GPU is 3.348e-10. Components left out do not pass.
        permeate_pressure: p, Pa.
        area: m^2. Free by default.
        price: Installed, USD/m^2.
        capital: In place of the price: USD, or a `PowerLaw` in the area (m^2).
    """

    permeances: Mapping[str, Value]
    _: KW_ONLY
    permeate_pressure: Spec = None
    area: Spec = None
    price: Value = 200.0

    outlets = ("retentate", "permeate")
    role = "separation"

    def build(self, unit: UnitModel) -> None:
        inlet, retentate, permeate = unit["inlet"], unit["retentate"], unit["permeate"]
        permeances = self._permeances(unit)
        fastest = max(value(permeance) for permeance in permeances.values())
        speeds = {name: permeances.get(name, 0) / fastest for name in unit.components}
        unit.parts["speeds"], unit.parts["fastest"] = speeds, fastest
        self._conditions(unit)
        exposure = unit.block.exposure = Var(bounds=(0, None), initialize=1)
        left = _cells(unit, speeds, exposure)
        unit.equation("retained", {c: retentate.flow[c] == left[c] for c in left})
        unit.equation("balance", {c: retentate.flow[c] + permeate.flow[c] == inlet.flow[c] for c in left})
        # The sum of J(i) / Q(i) is P - p everywhere, which gives the area with no further integration.
        swept = sum(
            permeate.flow[c] / speeds[c] if c in permeances else inlet.flow[c] * exposure for c in left
        )
        area = unit.parts["area"] = unit.variable("area", None, "m^2")
        unit.specify("area", area, self.area, "m^2")
        unit.equation("size", area * fastest * (inlet.pressure - permeate.pressure) == swept)
        size = unit.capacity("capacity", area, "m^2")
        with located("price"):
            self.invest(unit, unit.value(self.price, "USD/m^2") * size, size, "m^2")

    def estimate(self, unit: UnitModel) -> None:
        inlet, parts = unit["inlet"], unit.parts
        fed, high = np.array(list(flows(inlet).values())), value(inlet.pressure)
        low = within(unit["permeate"].pressure, 0.1 * high)
        if not fed.sum() > 0 or low >= high:
            return
        speeds = np.array([value(speed) for speed in parts["speeds"].values()])
        exposure = 1.0
        for _ in range(30):  # towards an area that the specification allows
            left, fluxes = _march(fed, speeds, low / high, exposure)
            swept = np.divide(fed - left, speeds, out=fed * exposure, where=speeds > 0).sum()
            area = max(swept / (parts["fastest"] * (high - low)), 1e-12)
            unit.block.exposure.value, factor = exposure, within(parts["area"], area) / area
            if abs(factor - 1) < 1e-3:
                break
            exposure = min(exposure * factor, _LONGEST)
        put(parts["area"], area)
        unit.block.flux.set_values(dict(enumerate(fluxes)), skip_validation=True)
        for port, leaving, pressure in (("retentate", left, high), ("permeate", fed - left, low)):
            amounts = dict(zip(unit.components, leaving.tolist(), strict=True))
            unit[port].guess(amounts, **{**inlet.conditions, "pressure": pressure})

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        inlet = unit["inlet"]
        if unit.has_properties:
            yield from wrong_phase(inlet, 1, "Take the liquid off in a Flash, or warm the gas.")
        passing = sum(flow for name, flow in flows(inlet).items() if value(unit.parts["speeds"][name]))
        if passing * value(inlet.pressure) < 1.01 * value(inlet.total * unit["permeate"].pressure):
            yield "The partial pressure of the gases that can pass is not above the permeate pressure."

    def _permeances(self, unit: UnitModel) -> dict[str, Expression]:
        if not isinstance(self.permeances, Mapping):
            raise ProblemError(f"Its permeances must map components to numbers; got {self.permeances!r}.")
        found = {}
        for name, given in self.permeances.items():
            if name not in unit.components:
                raise unknown_name("component", name, unit.components)
            with located(f"{name} permeance"):
                is_tight = number(unit.value(given, "mol/m^2/s/Pa"), otherwise=1) == 0
            if not is_tight:
                found[name] = positive(unit, f"{name} permeance", given, "mol/m^2/s/Pa")
        if not found:
            raise ProblemError("Nothing can pass it. Give a component a permeance above zero.")
        return found

    def _conditions(self, unit: UnitModel) -> None:
        inlet, retentate, permeate = unit["inlet"], unit["retentate"], unit["permeate"]
        unit.equation("pressure", retentate.pressure == inlet.pressure)
        unit.specify("permeate pressure", permeate.pressure, self.permeate_pressure, "Pa")
        unit.specify("permeate over inlet pressure", permeate.pressure, Range(high=0.99), per=inlet.pressure)
        if "temperature" in inlet.conditions:
            unit.equation("one temperature", permeate.temperature == retentate.temperature)
        if unit.has_properties:
            limit_vapour(unit, "it takes only vapour: inlet vapour fraction", inlet, 1)
            unit.equation("energy", enthalpy_flow(retentate, permeate) == enthalpy_flow(inlet))
        elif "temperature" in inlet.conditions:
            unit.equation("energy", retentate.temperature == inlet.temperature)


def _cells(unit: UnitModel, speeds: Mapping[str, Expression], exposure: Expression) -> dict[str, Expression]:
    """State the flux in each cell, and return the flows that are left after the last."""
    ratio, left = unit["permeate"].pressure / unit["inlet"].pressure, dict(unit["inlet"].flow)
    fluxes = unit.block.flux = Var(range(_CELLS), bounds=(1e-12, 2), initialize=0.1)
    for (cell, flux), width in zip(fluxes.items(), _WIDTHS, strict=True):
        enrichment = {name: speed / (flux + speed * ratio) for name, speed in speeds.items()}  # y / x
        half = {name: exp(-enrichment[name] * flux * exposure * width / 2) for name in left}
        unit.equation(f"flux {cell + 1}", sum(left[c] * half[c] * (enrichment[c] - 1) for c in left) == 0)
        left = {name: flow * half[name] ** 2 for name, flow in left.items()}
    return left


def _march(fed: Vector, speeds: Vector, ratio: float, exposure: float) -> tuple[Vector, list[float]]:
    """The same in numbers: what is left, and the flux in each cell."""
    from scipy.optimize import brentq

    def excess(flux: float, left: Vector, step: float) -> float:
        enrichment = speeds / (flux + speeds * ratio)
        return float((left * np.exp(-enrichment * flux * step / 2)) @ (enrichment - 1))

    left, fluxes = fed, []
    for width in _WIDTHS:
        cell = left, exposure * width
        flux = float(brentq(excess, 1e-12, 2, args=cell)) if excess(1e-12, *cell) > 0 else 1e-12
        left = left * np.exp(-speeds / (flux + speeds * ratio) * flux * exposure * width)
        fluxes.append(flux)
    return left, fluxes
