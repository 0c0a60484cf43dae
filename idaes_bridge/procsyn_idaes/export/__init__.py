"""A design as an ordinary IDAES flowsheet."""

import re
from collections.abc import Iterator
from typing import Any

from idaes.core.solvers import get_solver
from pyomo.core import Block, ConcreteModel, Constraint, TransformationFactory
from pyomo.network import Arc
from pyomo.opt import check_optimal_termination

from procsyn import Design, Model, Problem, ProblemError, Run
from procsyn.pipeline import completed
from procsyn_idaes.export.fittings import fitting, port_for, settle
from procsyn_idaes.export.layout import Equipment, Layout, Pipe
from procsyn_idaes.export.remainder import Remainder
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.properties.package import ReadProperties
from procsyn_idaes.units.members import PortView
from procsyn_idaes.workshop import Recipe, Workshop, working
from procsyn_plugins.model.builder import build
from procsyn_plugins.model.flowsheet import GraphFlowsheet
from procsyn_plugins.model.writer import attach

_NEAR_A_SOLUTION = {"bound_push": 1e-10, "bound_frac": 1e-10, "mu_init": 1e-8, "max_iter": 200}


def to_idaes(problem: Problem, design: Design) -> Any:
    """A new, solved model `m` of one design of the problem, with no degrees of freedom.

    `m.fs` has IDAES's units under their names in the graph, Arcs, and the `objective`. `m.fs.decisions` lists
    the variables that were fixed at their optimum, and the `specifications` are deactivated. The costs, and
    any unit of procsyn's own, are the equations of `m.fs.procsyn`.
    """
    if not (isinstance(problem, Problem) and isinstance(design, Design)):
        raise ProblemError("Write to_idaes(problem, result.designs[0]).")
    problem = completed(problem, Run())
    with working():
        model = _Conversion(build(problem, problem.graph, Run()), design).converted()
        if not check_optimal_termination(get_solver("ipopt", _NEAR_A_SOLUTION).solve(model)):
            raise ProblemError("IDAES's solver did not converge on the converted design.")
    return model


class _Conversion:
    def __init__(self, model: Model, design: Design) -> None:
        assert isinstance(model.flowsheet, GraphFlowsheet)
        self._model, self._layout = model, Layout(model.pyomo, model.flowsheet, design.point)
        self._plant, self._workshop = self._layout.plant, Workshop.of(model.pyomo)
        self._package: Any = self._plant.context.graph.material.properties
        self._blocks: dict[Equipment, Any] = {}
        self._readings: dict[int, Any] = {}
        self._handles: list[Any] = []

    def converted(self) -> Any:
        self._choose_arcs()
        rows = self._remaining_rows()
        model = ConcreteModel(self._model.pyomo.local_name)
        flowsheet = _moved(self._workshop.flowsheet, model, "fs")
        for arc in list(flowsheet.component_objects(Arc)):  # those of an imported flowsheet are laid anew
            _remove(arc)
        decisions = [variable for item in self._layout.equipment for variable in self._place(item, flowsheet)]
        for pipe in self._layout.pipes:
            self._lay(pipe, flowsheet)
        TransformationFactory("network.expand_arcs").apply_to(model)
        self._readings |= {id(v): v.value for state in self._layout.dead for v in state.variables}
        flowsheet.decisions = decisions + Remainder(self._model, flowsheet, self._readings).copy(
            rows, self._handles
        )
        return model

    def _choose_arcs(self) -> None:
        """An Arc needs ports of the plant's package, and cannot tell an enthalpy to a user's constraint."""
        layout, is_idaes = (
            self._layout,
            isinstance(self._package, ReadProperties) and isinstance(self._package, Recipe),
        )
        for pipe in layout.pipes:
            kinds, ties = (pipe.source.kind, pipe.target.kind), filter(None, pipe.ties)
            if not (is_idaes and "equations" not in kinds and all(tie.is_direct for tie in ties)):
                layout.demote(pipe)
        occurrences = Occurrences()
        bodies = (self._model.pyomo.objective.expr, *(row.body for row in self._remaining_rows()))
        read = {key for body in bodies for key in occurrences(body)}
        for pipe in layout.pipes:
            thermal = (s.intensive[key] for s in pipe.states for key in ("enthalpy", *s.phase_split))
            if pipe.is_arc and not read.isdisjoint(map(id, thermal)):
                layout.demote(pipe)

    def _remaining_rows(self) -> list[Any]:
        gone = set(map(id, self._replaced_rows()))
        return [row for row in self._layout.rows if id(row) not in gone]

    def _replaced_rows(self) -> Iterator[Any]:
        layout = self._layout
        fitted = [item.operation for item in layout.equipment if item.kind not in ("adapted", "equations")]
        for operation in (*layout.passing, *fitted):
            for row in operation.equations.constraints:
                label = self._model.label(row)
                if not (label.specification or label.text.endswith(" cost")):
                    yield row
        for item in layout.equipment:
            if item.kind == "adapted":
                yield from _outermost(self._adapted(item).block).component_data_objects(Constraint)
        ties = (tie for pipe in layout.pipes if pipe.is_arc for tie in pipe.ties if tie)
        for part in (part for tie in ties for part in tie.components):
            yield from part.component_data_objects(Constraint) if part.ctype is Block else part.values()
        for pipe in layout.pipes:
            closures = (row for s in pipe.states[not pipe.is_arc :] for row in self._plant.piping.own[s])
            yield from (row for row in closures if not self._model.label(row).specification)

    def _adapted(self, item: Equipment) -> Any:
        return self._plant.units[item.name].parts["idaes"]

    def _place(self, item: Equipment, flowsheet: Any) -> list[Any]:
        """Put the equipment on the flowsheet. Returns what that has fixed of the design's decisions."""
        name = _identifier(item.name)
        if item.kind == "equations":
            self._handles += item.operation.equations.handles
        elif item.kind == "adapted":
            adapted = self._adapted(item)
            adapted.original.reset_bounds()
            if (holder := _outermost(adapted.block)) is not adapted.block:
                _moved(holder, flowsheet, f"{name}_rest")
            _moved(adapted.block, flowsheet, name)
            for variable, own in reversed(adapted.specifications.tied):
                self._readings[id(own)] = variable
                self._handles.append(variable)
                _limit(variable, self._model.flowsheet.origins.get(own), own)  # type: ignore[union-attr]
        else:
            parameters = self._workshop.resolved(self._package)
            self._blocks[item] = attach(flowsheet, name, fitting(item, self._package, parameters))
            return settle(item, self._blocks[item], self._package)
        return []

    def _lay(self, pipe: Pipe, flowsheet: Any) -> None:
        first = pipe.states[0]
        for state in pipe.states[1:]:
            self._readings |= {id(a): b for a, b in zip(state.variables, first.variables, strict=True)}
        if not pipe.is_arc:
            return
        ends = ((pipe.source, pipe.source.outlets, "outlet"), (pipe.target, pipe.target.inlets, "inlet"))
        source, target = (
            tie.port if tie else port_for(pipe, pipes, self._blocks[item], side)
            for tie, (item, pipes, side) in zip(pipe.ties, ends, strict=True)
        )
        name = "_to_".join(port.name.split(".")[1] for port in (source, target))
        attach(flowsheet, name, Arc(source=source, destination=target))
        view = PortView(source, self._package)
        flows = view.flows()
        total = sum(flows.values())
        is_by_flow = "total" not in first.extensive
        self._readings |= {
            id(first.amounts[c]): flow if is_by_flow else flow / total for c, flow in flows.items()
        }
        self._readings |= {} if is_by_flow else {id(first.extensive["total"]): total}
        self._readings |= {id(first.temperature): view.temperature, id(first.pressure): view.pressure}
        if pipe.source.kind == "feed":
            self._readings[id(self._plant.units[pipe.source.name].reported["flow"][0])] = total


def _outermost(block: Any) -> Any:
    """A wrapped flowsheet comes with the model that its function made."""
    return block.parent_block() if isinstance(block.parent_block(), ConcreteModel) else block


def _moved(block: Any, parent: Any, name: str) -> Any:
    block.parent_block().del_component(block)
    return attach(parent, name, block)


def _limit(variable: Any, origin: Any, own: Any) -> None:
    """Give the IDAES variable the user's Range too."""
    low, high = origin.declared if origin else own.bounds
    variable.setlb(max((end for end in (low, variable.lb) if end is not None), default=None))
    variable.setub(min((end for end in (high, variable.ub) if end is not None), default=None))


def _remove(arc: Any) -> None:
    """Pyomo leaves weak references to a deleted Arc on its ports, and fails on them once it is collected."""
    for entry in arc.values():
        for references in (held for port in entry.ports for held in (port._arcs, port._sources, port._dests)):
            references[:] = [reference for reference in references if reference() is not entry]
    arc.parent_block().del_component(arc)


def _identifier(name: str) -> str:
    return re.sub(r"\W+", "_", name).strip("_") or "unit"
