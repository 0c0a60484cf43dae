"""A unit with equations as a true model. It is solved alone, compiled once for all samples."""

import io
import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from procsyn import (
    Expression,
    Material,
    Objective,
    PlantModel,
    Problem,
    ProblemError,
    Range,
    Run,
    Superstructure,
)
from procsyn.graph.elements import End
from procsyn.graph.values import Symbol
from procsyn.pipeline import model_for_search
from procsyn.search import Variant, Vector
from procsyn_plugins.engine import conflicts
from procsyn_plugins.engine.context import SearchContext
from procsyn_plugins.engine.evidence import Evidence
from procsyn_plugins.engine.identity import digest, fingerprint_of
from procsyn_plugins.engine.structure.square import Square
from procsyn_plugins.engine.structure.toolkit import Toolkit
from procsyn_plugins.engine.translation.translate import translate
from procsyn_plugins.execution.inner import InnerRun
from procsyn_plugins.model.costs import Ledger
from procsyn_plugins.surrogates.marks import Surrogate
from procsyn_plugins.surrogates.sampling.samples import Evaluate, Request, Sample, rounded
from procsyn_plugins.surrogates.units.probe import Probe
from procsyn_plugins.surrogates.units.terminals import Drain, Supply

_UNIT, _SEEKING = "unit", "bench: seeking"
_SHORTEST_STRIDE = 0.15
"""A sample that fails is approached from the centre in steps of at least this share of the way."""


class Bench:
    """The `Truth` of a unit. Each sample starts from the feasible point nearest to the centre of its box."""

    has_equations = True
    precision = 1e-6

    def __init__(self, problem: Problem, name: str, mark: Surrogate, run: Run) -> None:
        self.recipe: Callable[[Run], Evaluate] = partial(Bench, problem, name, mark)
        self._run, node = InnerRun(run), problem.graph.node(name)
        used = {end for stream in problem.graph.streams for end in (stream.source, stream.target)}
        self.inlets, self.outlets = (
            [port for port in side if End(name, port.name) in used] for side in (node.inlets, node.outlets)
        )
        integration = partial(problem.integration.method_for, name)
        assert node.unit is not None
        self._probe = Probe(node.unit, mark, [*self.inlets, *self.outlets], integration)
        try:
            model = model_for_search(self._alone(problem), self._run)
        except ProblemError as error:
            lines = (line.partition("': ")[2] or line for line in str(error).splitlines())
            raise ProblemError("\n".join(lines)) from error
        self._program, self.readings = translate(model, self._run), self._probe.readings
        self.box = self.readings.box
        self._held = list(self.readings.inputs.values())
        self._columns = [self._program.columns[id(held.variable)] for held in self._held]

    @cached_property
    def identity(self) -> str:
        sampled = {name: variable.name for name, variable in self.readings.sampled.items()}
        return digest(fingerprint_of(self._program), self.box, sampled)

    def evaluating(self, run: Run) -> AbstractContextManager[Evaluate]:
        return nullcontext(self)

    def __call__(self, request: Request) -> Sample:
        if (found := self._solve(request)) is None:
            why = "No solution of its equations was found there" if self._base is not None else self._why_not
            return Sample(request.point, {}, why)
        columns, inputs = self._program.columns, self._inputs_at(found)
        values = {name: float(found[columns[id(v)]]) for name, v in self.readings.sampled.items()}
        return Sample(request.point if request.kind == "at" else rounded(inputs), values)

    def inside(self, point: Vector) -> Mapping[str, float]:
        """The unit's own variables at these inputs or near them, by their names within it."""
        solves = (self._solve(Request(kind, rounded(point))) for kind in ("at", "nearest"))
        if (found := next((solved for solved in solves if solved is not None), None)) is None:
            return {}
        return {name: float(found[column]) for name, column in self._inner_columns.items()}

    @cached_property
    def _inner_columns(self) -> dict[str, int]:
        names = (variable.name for variable in self._program.variables)
        return {name[len(_UNIT) + 1 :]: j for j, name in enumerate(names) if name.startswith(f"{_UNIT}.")}

    @cached_property
    def _toolkit(self) -> Toolkit:
        return Toolkit(self._program, self._run)

    @cached_property
    def _search(self) -> SearchContext:
        return SearchContext(self._toolkit, Evidence(self._run.gap), is_child=True)

    @cached_property
    def _base(self) -> Vector | None:
        return self._search.solve(next(self._search.structures())).point

    @cached_property
    def _why_not(self) -> str:
        point = self._toolkit.logic.point(next(self._search.structures()))
        reasons = conflicts.explain(conflicts.examine(self._toolkit, [] if point is None else [point]))
        said = "; ".join(reason.removeprefix(f"{_UNIT}: ").rstrip(".") for reason in reasons)
        return "It could not be solved anywhere in its ranges" + f". In the way: {said}" * bool(said)

    @cached_property
    def _square(self) -> Square:
        assert self._base is not None
        return Square(self._program, self._base, self._columns, self._run)

    def _solve(self, request: Request) -> Vector | None:
        if (base := self._base) is None:
            return None
        aim = np.array(request.point)
        if request.kind == "nearest":
            aims = {_aim(i): x for i, x in enumerate(self.box.to_cube(aim).tolist())}
            near = self._search.vary([Variant(base, aims)])[0].point
            return (
                near if near is None or self.readings.freedom <= 0 else self._at(near, self._inputs_at(near))
            )
        origin, found, done, stride = self._inputs_at(base), base, 0.0, 1.0
        while done < 1 and stride >= _SHORTEST_STRIDE:
            share = min(done + stride, 1.0)
            if (further := self._at(found, origin + share * (aim - origin))) is None:
                stride = (share - done) / 3
            else:
                found, done, stride = further, share, 2 * stride
        return found if done == 1 else None

    def _at(self, start: Vector, aim: Vector) -> Vector | None:
        values = [held.factor * x + held.offset for held, x in zip(self._held, aim.tolist(), strict=True)]
        if self.readings.freedom <= 0:
            return self._square.solve(start, np.array(values))
        held = {column: (x, math.inf) for column, x in zip(self._columns, values, strict=True)}
        return self._search.vary([Variant(start, {_SEEKING: 0.0}, held)])[0].point

    def _inputs_at(self, point: Vector) -> Vector:
        found = [(point[j] - h.offset) / h.factor for j, h in zip(self._columns, self._held, strict=True)]
        return np.array(found)

    def _alone(self, problem: Problem) -> Problem:
        graph, probe = Superstructure(_unlimited(problem.graph.material)), self._probe
        for symbol in symbols_in((probe.unit, problem.economics, graph.material)):
            if symbol in problem.graph.parameters:
                graph.parameter(symbol, problem.graph.parameters[symbol])
            elif symbol in probe.mark.inputs:
                graph.variable(symbol, problem.graph.variables[symbol])
            elif symbol in problem.graph.variables:
                raise ProblemError(f"It uses the shared variable {symbol!r}. Give that a Range as an input.")
        graph.parameter(_SEEKING, 1.0)
        for place in range(len(probe.mark.inputs)):
            graph.parameter(_aim(place), 0.5)
        unit = graph.add(_UNIT, probe)
        for number, port in enumerate(self.inlets):
            graph.connect(graph.add(f"supply {number}", Supply(port, probe.mark.inputs)), unit[port.name])
        for number, port in enumerate(self.outlets):
            graph.connect(unit[port.name], graph.add(f"drain {number}", Drain(port)))
        plain: dict[str, Any] = {
            "synthesis": None,
            "heat_integration": None,
            "features": (),
            "quantities": (),
        }
        charge = Ledger(problem).capital_charge
        return replace(problem, graph=graph, objective=Objective(self._aim), capital_charge=charge, **plain)

    def _aim(self, model: PlantModel) -> Expression:
        """While seeking, the distance from the aim. Otherwise the unit's cost, if it has a choice."""
        readings, seeking, distance = self._probe.readings, model.value(Symbol(_SEEKING)), 0
        readings.settle(self._probe.mark, self.inlets)
        for place, (entry, held) in enumerate(readings.inputs.items()):
            share = ((held.variable - held.offset) / held.factor - entry.low) / (entry.high - entry.low)
            distance += (share - model.value(Symbol(_aim(place)))) ** 2
        cost = model.cost() - model.revenue() if readings.freedom > 0 else 0
        return 1 + seeking * distance + (1 - seeking) * cost


def symbols_in(thing: object) -> list[str]:
    """The named parameters and variables that it holds, however deep."""
    import cloudpickle

    found: dict[str, None] = {}

    class Finder(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, part: object) -> None:
            if isinstance(part, Symbol):
                found[part.name] = None

    with suppress(Exception):  # what it then misses is reported as unknown when the unit is built
        Finder(io.BytesIO()).dump(thing)
    return list(found)


def _unlimited(material: Material) -> Material:
    """The plant holds its streams to their limits. Beyond those the samples can go on smoothly."""
    conditions = () if material.properties else ("temperature", "pressure")
    free = {name: Range() for name in conditions if getattr(material, name) is not None}
    return replace(material, basis="flows", max_flow=None, **free)  # type: ignore[arg-type]


def _aim(place: int) -> str:
    return f"bench: aim {place}"
