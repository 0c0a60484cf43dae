"""A unit type."""

from dataclasses import dataclass

from procsyn import Range, Spec, Unit, UnitModel, Value


@dataclass(frozen=True)
class GuardBed(Unit):
    """Takes a share of a catalyst poison out of a stream, and pays for adsorbent by the mol taken."""

    poison: str
    removal: Spec = Range(0, 0.999)
    adsorbent: Value = "40 USD/kmol"

    outlets = ("outlet", "spent")
    role = "separation"

    def build(self, unit: UnitModel) -> None:
        inlet, outlet, spent = unit["inlet"], unit["outlet"], unit["spent"]
        taken = unit.variable("removal", self.removal) * inlet.flow[self.poison]
        unit.equation("spent", spent.made_of(taken, {self.poison: 1}))
        unit.equation(
            "balance", {c: outlet.flow[c] + spent.flow[c] == inlet.flow[c] for c in unit.components}
        )
        unit.equation("outlet conditions", outlet.same_conditions(inlet))
        unit.equation("spent conditions", spent.same_conditions(inlet))
        unit.capital_cost(20_000 * unit.capacity("size", inlet.total, "mol/s") ** 0.6)
        unit.operating_cost(unit.value(self.adsorbent, "USD/mol") * taken, "adsorbent")
