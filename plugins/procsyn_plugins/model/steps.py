"""The pass along the flowsheet: operations in the order of flow, each with a first estimate."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import networkx as nx
from pyomo.core import value

from procsyn.model import Step
from procsyn_plugins.model.piping import Operation, Piping
from procsyn_plugins.model.states import Power, StreamState


def in_flow_order(operations: Sequence[Operation], piping: Piping) -> list[Step]:
    """Steps from the feeds to the products. A recycle is torn where it rejoins the path that led to it."""
    maker = {state: index for index, operation in enumerate(operations) for state in operation.outlets}
    network = nx.DiGraph()
    network.add_edges_from(
        (-1, index) for index in sorted(range(len(operations)), key=lambda i: bool(operations[i].inlets))
    )
    for index, operation in enumerate(operations):
        network.add_edges_from((maker[state], index) for state in operation.inlets if state in maker)
    finish = {index: rank for rank, index in enumerate(nx.dfs_postorder_nodes(network, -1))}
    loops = sorted(
        nx.strongly_connected_components(network), key=lambda loop: -max(map(finish.__getitem__, loop))
    )
    return [
        _step(operations[index], piping, in_recycle=len(loop) > 1)
        for loop in loops
        for index in sorted(loop - {-1}, key=finish.__getitem__, reverse=True)
    ]


def _step(operation: Operation, piping: Piping, in_recycle: bool) -> Step:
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
        in_recycle=in_recycle,
        unit=operation.unit,
    )


def _estimate(operation: Operation, piping: Piping, in_force: Callable[[Any], bool]) -> None:
    """Share the inlets equally among the live outlets, then let the unit do better."""

    def live(states: list[StreamState]) -> list[StreamState]:
        return [s for s in states if not isinstance(s, Power) and not any(map(in_force, piping.dead[s]))]

    inlets, outlets = live(operation.inlets), live(operation.outlets)
    if inlets and outlets:
        largest = max(inlets, key=lambda inlet: value(inlet.total))
        flow = {
            name: sum(value(inlet.flow[name]) for inlet in inlets) / len(outlets) for name in largest.flow
        }
        for outlet in outlets:
            outlet.guess(flow, **largest.conditions)
    operation.refine()
