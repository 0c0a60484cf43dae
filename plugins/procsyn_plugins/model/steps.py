"""The pass along the flowsheet: operations in the order of flow, each with a first estimate."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import networkx as nx
from pyomo.core import value

from procsyn.model import Step
from procsyn_plugins.model.piping import Operation, Piping
from procsyn_plugins.model.states import Power, StreamState

_STAND_IN = 0.5


class Routes:
    """Steps from the feeds to the products. A recycle is torn where it rejoins the path that led to it."""

    def __init__(self, operations: Sequence[Operation], piping: Piping, last: Sequence[Operation]) -> None:
        self._operations, self._piping = operations, piping
        self._steps = [_step(operation, piping) for operation in operations]
        self._last = [[_step(operation, piping)] for operation in last]
        self.steps = [step for group in self.within(lambda _: False) for step in group]

    def in_order(self, in_force: Callable[[Any], bool]) -> list[Operation]:
        """The operations behind the steps of `within`."""
        behind = {id(step): operation for step, operation in zip(self._steps, self._operations, strict=True)}
        return [behind[id(step)] for group in self.within(in_force)[: -len(self._last)] for step in group]

    def within(self, in_force: Callable[[Any], bool]) -> list[list[Step]]:
        """Along the streams that are live under these constraints. The steps of a recycle are grouped."""
        operations = self._operations
        maker = {
            state: index
            for index, operation in enumerate(operations)
            for state in operation.outlets
            if not any(map(in_force, self._piping.dead[state]))
        }
        network = nx.DiGraph()
        network.add_node(-1)
        network.add_edges_from(
            (-1, index) for index in sorted(range(len(operations)), key=lambda i: bool(operations[i].inlets))
        )
        for index, operation in enumerate(operations):
            network.add_edges_from((maker[state], index) for state in operation.inlets if state in maker)
        finish = {index: rank for rank, index in enumerate(nx.dfs_postorder_nodes(network, -1))}
        loops = sorted(
            nx.strongly_connected_components(network), key=lambda loop: -max(map(finish.__getitem__, loop))
        )
        ordered = (sorted(loop, key=finish.__getitem__, reverse=True) for loop in loops if loop != {-1})
        return [*([self._steps[index] for index in loop] for loop in ordered), *self._last]


def _step(operation: Operation, piping: Piping) -> Step:
    return Step(
        constraints=[
            *operation.equations.constraints,
            *(c for state in operation.outlets for c in piping.own[state]),
        ],
        unknowns=[
            *operation.equations.unknowns,
            *(v for state in operation.outlets for v in state.variables),
        ],
        inputs=[variable for state in operation.inlets for variable in state.variables],
        estimate=partial(_estimate, operation, piping),
        unit=operation.unit,
        handles=operation.equations.handles,
        holdups=operation.equations.holdups,
        diagnose=operation.diagnose,
        initialize=operation.initialize,
        isobars=operation.isobars,
    )


def _estimate(operation: Operation, piping: Piping, in_force: Callable[[Any], bool]) -> None:
    """Share the inlets among the live outlets, equally as a rule, then let the unit do better."""

    def live(states: list[StreamState]) -> list[StreamState]:
        return [s for s in states if not isinstance(s, Power) and not any(map(in_force, piping.dead[s]))]

    inlets, outlets = live(operation.inlets), live(operation.outlets)
    if not (inlets or outlets) and any(
        not isinstance(s, Power) for s in (*operation.inlets, *operation.outlets)
    ):
        return  # it is absent
    if operation.initialize:
        _fill_empty(inlets)
    if len(inlets) == 1:
        weights = [operation.weights.get(outlet, 1.0) for outlet in outlets]
        for outlet, weight in zip(outlets, weights, strict=True):
            outlet.copy_guess(inlets[0], weight / sum(weights))
    elif inlets and outlets:
        largest = max(inlets, key=lambda inlet: value(inlet.total))
        flow = {
            name: sum(value(inlet.flow[name]) for inlet in inlets) / len(outlets) for name in largest.flow
        }
        conditions = dict(largest.conditions)
        if largest.package and (total := sum(value(inlet.total) for inlet in inlets)) > 0:
            conditions["enthalpy"] = sum(value(inlet.total * inlet.enthalpy) for inlet in inlets) / total
        for outlet in outlets:
            outlet.guess(flow, **conditions)
    operation.refine()


def _fill_empty(inlets: list[StreamState]) -> None:
    """On the first lap a recycle brings nothing. The largest inlet stands in for it."""
    for inlet in inlets:
        if value(inlet.total) <= 0:
            inlet.copy_guess(max(inlets, key=lambda other: value(other.total)), _STAND_IN)
