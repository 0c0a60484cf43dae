"""A fitted surrogate as equations of a unit."""

from collections.abc import Mapping
from typing import Any

from procsyn import Expression, Range, UnitModel
from procsyn.graph.values import Symbol
from procsyn_plugins.model.states import set_from
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.marks import range_of

_PART = "surrogate"


def input_name(name: str) -> str:
    """That of the variable which holds an input, in the measure of its range."""
    return f"sampled {name}"


def state_surrogate(
    unit: UnitModel, fitted: Fitted, inputs: Mapping[str, Expression], offsets: Mapping[str, Symbol]
) -> dict[str, Any]:
    """A variable for each output, plus its offset if it has one. Inputs are held to what was sampled."""
    box, held = fitted._box, []
    for name, low, high, measure in box.inputs:
        held.append(follower(unit, input_name(name), inputs[name], measure, range_of(low, high, measure)))
    cube = [(x - entry.low) / (entry.high - entry.low) for x, entry in zip(held, box.inputs, strict=True)]
    unit.equation("where its true model works", [f.side(cube) <= f.limit for f in fitted._fences])
    scaled = [x / size for x, size in zip(held, box.size.tolist(), strict=True)]
    outputs = {}
    for name, formula in fitted._formulas.items():
        offset = unit.value(offsets[name]) if name in offsets else 0
        outputs[name] = follower(unit, f"fitted {name}", formula.expression(scaled) + offset)
    return outputs


def follower(
    unit: UnitModel, name: str, expression: Expression, measure: str = "", limits: Range | None = None
) -> Any:
    """A variable that `estimate_surrogate` starts from its expression."""
    variable = unit.define(name, expression, measure, limits, shown=False)
    unit.parts.setdefault(_PART, []).append((variable, expression))
    return variable


def estimate_surrogate(unit: UnitModel) -> None:
    """Start the inputs, within their ranges, and all that follows from them."""
    for variable, expression in unit.parts[_PART]:
        set_from(variable, expression)
