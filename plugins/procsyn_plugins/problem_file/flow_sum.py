"""A quantity that is only data, so that a file can hold it and a worker can be sent it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from procsyn import Expression, PlantModel, Value


@dataclass(frozen=True)
class FlowSum:
    """The expression of an `Objective`: a weighted sum of component flows.

    Attributes:
        products: What flows into these counts.
        streams: So does what flows in these.
        weights: By component. One that is left out counts 0. With None all count 1.
        measure: Of the sum. With "" nothing is converted.
        molar_masses: kg/mol, if the measure is by mass.
    """

    products: Sequence[str] = ()
    streams: Sequence[str] = ()
    weights: Mapping[str, Value] | None = field(default=None, hash=False)
    measure: str = ""
    molar_masses: Mapping[str, float] | None = field(default=None, hash=False)

    def __call__(self, model: PlantModel) -> Expression:
        states = [model.port(name, "inlet") for name in self.products]
        states += [model.stream(name) for name in self.streams]
        return self._scale(model) * sum(
            self._weight(model, component) * flow
            for state in states
            for component, flow in state.flow.items()
            if self.weights is None or component in self.weights
        )

    def _weight(self, model: PlantModel, component: str) -> Expression:
        weight = 1.0 if self.weights is None else model.value(self.weights[component])
        return weight * (self.molar_masses[component] if self.molar_masses else 1.0)

    def _scale(self, model: PlantModel) -> Expression:
        """The model converts, since it knows the length of a year."""
        own = "kg/s" if self.molar_masses else "mol/s"
        # A value asked for in SI units would count among the plant's typical flows.
        return 1.0 if self.measure in ("", own) else model.value(f"1 {own}", self.measure)
