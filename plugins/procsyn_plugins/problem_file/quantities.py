"""The quantities of a file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal

from procsyn import Objective, Problem, ProblemError, Superstructure
from procsyn.errors import unknown_name
from procsyn.graph.superstructure import resolve
from procsyn.quantities import conversion, is_convertible
from procsyn_plugins.problem_file.faults import at
from procsyn_plugins.problem_file.feature_tables import QuantityTable
from procsyn_plugins.problem_file.flow_sum import FlowSum
from procsyn_plugins.units import Product


def quantities_of(tables: Mapping[str, QuantityTable], problem: Problem) -> Iterator[Objective]:
    """Each with a `FlowSum` for its expression."""
    for name, table in tables.items():
        with at("quantities", name):
            flows = _flow_sum(table, problem)
        sense: Literal["min", "max"] = "max" if table.sense == "max" else "min"
        yield Objective(flows, sense, name, flows.measure)


def _flow_sum(table: QuantityTable, problem: Problem) -> FlowSum:
    if not table.products and not table.streams:
        raise ProblemError('It counts nothing. Give products or streams, as in products = ["purge"].')
    for key, find in (("products", _product), ("streams", _stream)):
        with at(key):
            _check_names(getattr(table, key), find, problem)
    usual = problem.measures.flow if problem.measures else ""
    measure = usual if table.measure is None else table.measure.strip()
    with at("measure"):
        masses = _molar_masses(measure, problem)
    return FlowSum(tuple(table.products), tuple(table.streams), table.weights, measure, masses)


def _check_names(names: Sequence[str], find: Callable[[Superstructure, str], str], problem: Problem) -> None:
    found = set()
    for position, name in enumerate(names):
        with at(position):
            # Purges and streams may be yet to be generated. Building the model checks those.
            is_open = problem.synthesis and not any(node.name == name for node in problem.graph.nodes)
            if (full := name if is_open else find(problem.graph, name)) in found:
                raise ProblemError(f"{name!r} is listed twice. Remove one.")
        found.add(full)


def _product(graph: Superstructure, name: str) -> str:
    products = [node.name for node in graph.nodes if isinstance(node.unit, Product)]
    if not any(f".{product}".endswith(f".{name}") for product in products):
        raise unknown_name("product", name[:100], products)
    return graph.find(name)


def _stream(graph: Superstructure, name: str) -> str:
    return resolve("stream", name[:200], [stream.name for stream in graph.streams])


def _molar_masses(measure: str, problem: Problem) -> dict[str, float] | None:
    """None for a measure by moles."""
    if problem.measures is None:
        if measure:
            raise ProblemError('With measures = "none" nothing is converted. Remove this key.')
        return None
    if not is_convertible(measure, "kg/s"):
        conversion(measure, "mol/s", 1.0)  # which says what is wanted
        return None
    if (package := problem.graph.material.properties) is None:
        raise ProblemError(
            f"{measure!r} is by mass, and without a property package there are no molar masses. "
            'Give one by moles, such as "kmol/h", or a method under properties.'
        )
    return dict(package.molar_masses)
