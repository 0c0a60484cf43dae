"""From features and quantities to their tables: the reverse of `features` and `quantities`."""

from collections.abc import Callable
from typing import Any

from procsyn import Objective, Problem, ProblemError
from procsyn.errors import located
from procsyn_plugins.problem_file.encoding import Encoder
from procsyn_plugins.problem_file.flow_sum import FlowSum
from procsyn_plugins.problem_file.surrogates import surrogates_table
from procsyn_plugins.retrofit import Retrofit
from procsyn_plugins.surrogates import Surrogates
from procsyn_plugins.uncertainty import Reliability, Scenarios, Spare, Stage

_REMEDY = "which a file cannot hold. Remove it, or keep the problem in a .py file."


def declarations(problem: Problem, encode: Encoder) -> dict[str, Any]:
    """The tables of all of them. One that has none is refused by name."""
    tables = {}
    for feature in problem.features:
        if (write := _WRITERS.get(type(feature))) is None:
            raise ProblemError(f"The feature {feature.name!r} is a {type(feature).__name__}, {_REMEDY}")
        with located(f"The feature {feature.name!r}"):
            tables[feature.name] = write(feature, encode)
    quantities = {quantity.name: _quantity(quantity, encode) for quantity in problem.quantities}
    return tables | ({"quantities": quantities} if quantities else {})


def _scenarios(scenarios: Scenarios, encode: Encoder) -> dict[str, Any]:
    """Row by row, however they were made, so that the file stands alone."""
    table = encode.fields(scenarios, without=["table"])
    return table | {"table": [encode(row._asdict()) for row in scenarios.table]}


def _reliability(reliability: Reliability, encode: Encoder) -> dict[str, Any]:
    stages = {name: _stage(stage, encode) for name, stage in reliability.stages.items()}
    return encode.fields(reliability, without=["stages"]) | {"stages": stages}


def _stage(stage: Stage, encode: Encoder) -> dict[str, Any]:
    if isinstance(stage.units, Spare):
        return encode.fields(stage.units) | {"most": stage.most}
    return {"units": [encode.fields(unit) for unit in stage.units]}


def _quantity(quantity: Objective, encode: Encoder) -> dict[str, Any]:
    flows = quantity.expression
    if not isinstance(flows, FlowSum) or type(flows) is not FlowSum:
        raise ProblemError(f"Quantity {quantity.name!r} is a Python function, {_REMEDY}")
    if flows.measure != quantity.measure:
        raise ProblemError(
            f"Quantity {quantity.name!r} is summed in {flows.measure!r} and labelled {quantity.measure!r}. "
            "Make them the same."
        )
    with located(f"Quantity {quantity.name!r}"):
        table = encode.fields(flows, without=["molar_masses"])
    return table | {"measure": flows.measure, "sense": quantity.sense}


_WRITERS: dict[type, Callable[[Any, Encoder], dict[str, Any]]] = {
    Scenarios: _scenarios,
    Reliability: _reliability,
    Retrofit: lambda retrofit, encode: encode.fields(retrofit),
    Surrogates: surrogates_table,
}
