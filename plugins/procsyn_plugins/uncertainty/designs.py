"""One design from the way that a plant runs in each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from procsyn import Design
from procsyn_plugins.uncertainty.scenarios import Scenario


def likeliest(scenarios: Sequence[Scenario]) -> int:
    """The place of the most probable scenario; of equals, the middle one."""
    most = max(scenario.probability for scenario in scenarios)
    places = [place for place, scenario in enumerate(scenarios) if scenario.probability >= most * (1 - 1e-9)]
    return places[(len(places) - 1) // 2]


def combined(designs: Sequence[Design], scenarios: Sequence[Scenario]) -> Design:
    """Its objective, costs and quantities are expectations. The rest is as in the likeliest scenario."""
    pairs = [(scenario.probability, design) for scenario, design in zip(scenarios, designs, strict=True)]
    shown = designs[likeliest(scenarios)]
    costs: dict[str, dict[str, float]] = {}
    for weight, design in pairs:
        for owner, kinds in design.costs.items():
            for kind, amount in kinds.items():
                sums = costs.setdefault(owner, {})
                sums[kind] = sums.get(kind, 0.0) + weight * amount
    quantities: Mapping[str, Any] = {
        name: {**entry, "value": sum(weight * design.quantities[name]["value"] for weight, design in pairs)}
        for name, entry in shown.quantities.items()
    }
    return replace(
        shown,
        objective=sum(weight * design.objective for weight, design in pairs),
        max_residual=max(design.max_residual for design in designs),
        costs=costs,
        quantities=quantities,
        warnings=list(dict.fromkeys(text for design in designs for text in design.warnings)),
        scenarios={scenario.name: design for scenario, design in zip(scenarios, designs, strict=True)},
    )
