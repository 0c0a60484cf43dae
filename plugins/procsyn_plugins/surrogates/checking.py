"""The designs that surrogates have found, solved again on the true models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.gdp import Disjunct

from procsyn import Design, Run, Search, Unit
from procsyn.search import Vector
from procsyn_plugins.surrogates.loop import Plant, solved_with
from procsyn_plugins.surrogates.replacements import Replacement
from procsyn_plugins.surrogates.strategy import WithSurrogates
from procsyn_plugins.surrogates.units.bench import Bench
from procsyn_plugins.surrogates.units.black_box import BlackBox

_MOST_CORRECTIONS = 12


@dataclass
class Checked:
    """A design of the search, and the same on the true models. That is None if it failed or was not tried."""

    found: Design
    true: Design | None = None
    is_tried: bool = False


def check(plant: Plant, entries: Sequence[Checked], run: Run) -> None:
    """Units with equations get them back, and the design is optimized again.

    A function has none. Its surrogate is shifted to meet it at the design, and the design is optimized again,
    until that moves it no more.
    """
    if not entries:
        return
    graph, units = plant.problem.graph.copy(), dict[str, Unit]()
    for found in plant.replacements:
        if isinstance(unit := graph.node(found.name).unit, BlackBox):
            fitted = plant.fits[found.name]
            offsets = {name: graph.parameter(_offset(found, name), 0.0) for name in fitted.accuracy}
            units[found.name] = unit._with(fitted, offsets)
    with run.showing("check"):
        result = solved_with(replace(plant.problem, graph=graph), units, _Check(plant, entries), run)
    described = {_structure(design): design for design in result.designs}
    for entry in entries:
        if entry.true and (twin := described.get(_structure(entry.true))):
            entry.true = replace(entry.true, binding=twin.binding)


class _Check:
    name = WithSurrogates.name

    def __init__(self, plant: Plant, entries: Sequence[Checked]) -> None:
        self._plant, self.entries = plant, entries

    def run(self, search: Search) -> None:
        for entry in self.entries:
            solution = search.offer(self._start(search, entry.found), estimate=True)
            entry.true = None if solution.point is None else self._corrected(search, solution.point)
            entry.is_tried = True

    def _start(self, search: Search, design: Design) -> Vector:
        """The design's values, and inside each true unit those of its sample there."""
        known, flowsheet = dict(design.point), search.model.flowsheet
        assert flowsheet is not None
        for found in self._present(design):
            if isinstance(bench := found.truth, Bench):
                inside = bench.inside(self._plant.inputs_of(design, found.name))
                block = _block_of(
                    next(step for step in flowsheet.steps if step.unit == found.name).unknowns[0]
                )
                known |= {f"{block.name}.{name}": number for name, number in inside.items()}
        return np.array([known.get(variable.name, np.nan) for variable in search.variables])

    def _corrected(self, search: Search, point: Vector) -> Design | None:
        offsets: dict[str, float] = {}
        for _ in range(_MOST_CORRECTIONS):
            if (design := search.design(point, offsets)) is None:
                return None
            if (gaps := self._gaps(design)) is None:
                return None
            if all(abs(gap - offsets.get(name, 0.0)) <= allowed for name, (gap, allowed) in gaps.items()):
                return design
            offsets = {name: gap for name, (gap, _) in gaps.items()}
            solution = search.with_parameters(offsets).offer(point)
            if solution.point is None:
                return None
            point = solution.point
        return None

    def _gaps(self, design: Design) -> dict[str, tuple[float, float]] | None:
        """By offset: what the function gives beyond its surrogate, and its noise. None if it fails."""
        gaps = {}
        for found in self._present(design):
            if found.is_function and found.learner:
                sampler = found.learner.sampler
                (sample,) = sampler.at([self._plant.inputs_of(design, found.name)])
                if sample.failure:
                    return None
                for name, formula in self._plant.fits[found.name]._formulas.items():
                    true, fitted = sample.values[name], formula(np.array([sample.point]))[0]
                    noise = sampler.truth.precision * max(abs(true), formula.least)
                    gaps[_offset(found, name)] = float(true - fitted), noise
        return gaps

    def _present(self, design: Design) -> Iterator[Replacement]:
        return (found for found in self._plant.replacements if found.name in design.units)


def _offset(found: Replacement, output: str) -> str:
    return f"{found.name}: offset of {output}"


def _structure(design: Design) -> tuple[Any, ...]:
    return tuple(design.units), tuple(sorted(design.choices.items()))


def _block_of(variable: Any) -> Any:
    """That of its unit, which lies in a Disjunct or in the model itself."""
    block = variable.parent_block()
    while block.parent_block() is not block.model() and block.parent_block().ctype is not Disjunct:
        block = block.parent_block()
    return block
