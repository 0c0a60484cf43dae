"""How pure a recycle must be, or is taken to be."""

from dataclasses import KW_ONLY, dataclass

from pyomo.core import value

from procsyn import Spec, Unit, UnitModel
from procsyn_plugins.units.specs import at_least


@dataclass(frozen=True)
class Recycle(Unit):
    """A pipe that carries one component back. With no `purity`, the optimizer finds the best.

    Attributes:
        component: What is recycled.
        purity: Its least mole fraction, or a `Range`.
        as_pure: The impurities are left out of the outlet, as in the base case of Ma et al. (2021). The
            plant's balance then misses them, and designs report by how much.
    """

    component: str
    _: KW_ONLY
    purity: Spec = None
    as_pure: bool = False

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        wanted = inlet.flow[self.component]
        at_least(unit, f"{self.component} purity", self.purity, wanted, inlet.total)
        unit.report("purity", lambda: value(wanted) / (value(inlet.total) or 1.0))
        if not self.as_pure:
            unit.equation("balance", outlet.same_as(inlet))
            return
        unit.equation("balance", outlet.made_of(wanted, {self.component: 1}))
        unit.report("impurities left out", lambda: value(inlet.total - wanted), "mol/s")
        if not unit.has_properties:
            unit.equation("conditions", outlet.same_conditions(inlet))
            return
        pure = {name: float(name == self.component) for name in unit.components}
        liquid, vapour = (
            unit.phase(kind, inlet.temperature, inlet.pressure, pure) for kind in ("liquid", "vapour")
        )
        share = inlet.vapour_fraction
        unit.equation("conditions", outlet.of_phases((1 - share, liquid), (share, vapour)))
