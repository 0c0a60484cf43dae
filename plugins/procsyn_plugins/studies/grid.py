"""The result of a sweep."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import prod
from typing import Any, ClassVar, Literal

from procsyn import Design, Result, Status
from procsyn.errors import listing
from procsyn_plugins.studies.study import Column, Study, amount, counted, quantity_columns

_NO_DESIGN = {Status.INFEASIBLE: "none (proven infeasible)", Status.UNKNOWN: "none found"}


@dataclass(frozen=True)
class SweepPoint:
    """One solve of a sweep.

    Attributes:
        values: Those of the swept parameters, in the measures that they were declared with.
        structure: The label of the best structure, or None if there is no design.
        design: The best one. Of two that tie, it is the one that the point before has.
        result: All that the solve gave, with the runner-up.
    """

    values: Mapping[str, float]
    status: Status
    objective: float | None
    structure: str | None
    design: Design | None = field(repr=False)
    result: Result = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Sweep(Study):
    """The best design at each point of a grid.

    Attributes:
        parameters: Each swept parameter's `values`, rising, and their `measure`.
        objective: Its `name`, `sense` and `measure`.
        points: The finished ones. The last parameter varies fastest.
    """

    kind: ClassVar[Literal["sweep"]] = "sweep"

    parameters: Mapping[str, Mapping[str, Any]]
    objective: Mapping[str, str]
    points: Sequence[SweepPoint]

    @property
    def planned(self) -> int:
        """How many points the grid has."""
        return prod(len(axis["values"]) for axis in self.parameters.values())

    @property
    def changes(self) -> list[dict[str, Any]]:
        """Where neighbours differ: `parameter`, `between`, `from`, `to`, and the other's value `at`."""
        return [
            {
                "parameter": name,
                "between": [low.values[name], high.values[name]],
                "from": low.structure,
                "to": high.structure,
                "at": {other: value for other, value in low.values.items() if other != name},
            }
            for name, low, high in self._differing()
        ]

    @property
    def summary(self) -> list[str]:
        places: dict[str, list[str]] = defaultdict(list)
        for name, low, high in self._differing():
            ends = f"{amount(low.values[name])} and {self._amount(name, high)}"
            text = f"Between {name} = {ends}, the best structure changes from {_best(low)} to {_best(high)}"
            other = next((other for other in self.parameters if other != name), None)
            places[text + (f", where {other} is " if other else "")] += (
                [self._amount(other, low)] if other else []
            )
        return [f"{text}{listing(values)}." for text, values in places.items()] or [self._without_changes()]

    def columns(self) -> list[Column]:
        points = self.points
        return [
            *(
                Column(n, axis["measure"], [p.values[n] for p in points])
                for n, axis in self.parameters.items()
            ),
            Column(self.objective["name"], self.objective["measure"], [p.objective for p in points]),
            Column("status", "", [point.status.value for point in points]),
            Column("structure", "", [point.structure for point in points]),
            *quantity_columns([point.design for point in points]),
        ]

    def to_svg(self) -> str:
        from procsyn_plugins.drawing.canvas import svg
        from procsyn_plugins.studies.plots import sweep_plot

        return svg(sweep_plot, self)

    def _findings(self) -> dict[str, Any]:
        points = [
            {key: entry for key, entry in vars(point).items() if key != "result"}
            | {key: getattr(point.result, key) for key in _OF_A_RESULT}
            for point in self.points
        ]
        found = {"parameters": self.parameters, "objective": self.objective, "planned": self.planned}
        return found | {"changes": self.changes, "points": points}

    def _differing(self) -> Iterator[tuple[str, SweepPoint, SweepPoint]]:
        for name in self.parameters:
            lines: dict[object, list[SweepPoint]] = defaultdict(list)
            for point in self.points:
                lines[tuple(value for other, value in point.values.items() if other != name)].append(point)
            for line in lines.values():
                yield from ((name, a, b) for a, b in pairwise(line) if a.structure != b.structure)

    def _amount(self, name: str, point: SweepPoint) -> str:
        return amount(point.values[name], self.parameters[name]["measure"])

    def _without_changes(self) -> str:
        if not self.points:
            return "No point was finished."
        if not self.structures:
            return "No point has a design."
        if len({point.structure for point in self.points}) > 1:
            return f"The {counted(len(self.points), 'finished point')} differ, but none are in one line."
        return f"The best structure is A at every {'finished ' * (len(self.points) < self.planned)}point."


_OF_A_RESULT = ("bound", "stop", "conflicts", "warnings", "stochastic", "reliability", "seconds")


def _best(point: SweepPoint) -> str:
    return point.structure or _NO_DESIGN[point.status]
