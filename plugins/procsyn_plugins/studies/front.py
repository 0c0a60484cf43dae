"""The result of a search for a Pareto front."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, Literal

from procsyn import Design, Status
from procsyn_plugins.studies.study import Column, Study, counted, quantity_columns

_NO_DESIGN = {Status.INFEASIBLE: "proven infeasible", Status.UNKNOWN: "none was found, but there may be one"}


@dataclass(frozen=True)
class FrontPoint:
    """A design that no other one found beats in both aims.

    Attributes:
        first, second: The values of the aims. The design's objective is the first.
        status: Optimal if each solve that led to it was proven.
        structure: Its label.
        limit: The one on the second aim under which it was found; None for an end of the front.
    """

    first: float
    second: float
    status: Status
    structure: str
    limit: float | None
    design: Design = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Front(Study):
    """The trade-off between two aims.

    Attributes:
        first, second: Each aim's `name`, `sense` and `measure`.
        points: From the best in the first aim to the best in the second.
        collapsed: One design is the best found in both aims.
        removed: How many points were dominated or repeated.
        failed: The points without a design: `optimized`, `limit`, `status` and `conflicts`.
    """

    kind: ClassVar[Literal["pareto"]] = "pareto"

    first: Mapping[str, str]
    second: Mapping[str, str]
    points: Sequence[FrontPoint]
    collapsed: bool
    removed: int
    failed: Sequence[Mapping[str, Any]]

    @property
    def summary(self) -> list[str]:
        lines = [self._verdict()]
        for one, other in pairwise(self.points):
            if one.structure != other.structure:
                lines.append(
                    f"Between {self.second['name']} = {one.second:z.6g} and {self._second(other.second)}, "
                    f"the best structure changes from {one.structure} to {other.structure}."
                )
        for miss in self.failed:
            limit = miss["limit"]
            held = "" if limit is None else f" with {self.second['name']} limited to {self._second(limit)}"
            lines.append(f"No design for the best {miss['optimized']}{held}: {_NO_DESIGN[miss['status']]}.")
        return lines

    def columns(self) -> list[Column]:
        points, names = self.points, (self.first["name"], self.second["name"])
        return [
            Column(names[0], self.first["measure"], [point.first for point in points]),
            Column(names[1], self.second["measure"], [point.second for point in points]),
            Column("status", "", [point.status.value for point in points]),
            Column("structure", "", [point.structure for point in points]),
            *quantity_columns([point.design for point in points], without=names),
        ]

    def to_svg(self) -> str:
        from procsyn_plugins.drawing.canvas import svg
        from procsyn_plugins.studies.plots import front_plot

        return svg(front_plot, self)

    def _findings(self) -> dict[str, Any]:
        found = {key: getattr(self, key) for key in ("first", "second", "collapsed", "removed", "failed")}
        return found | {"points": [vars(point) for point in self.points]}

    def _second(self, number: float) -> str:
        return f"{number:z.6g} {self.second['measure']}".rstrip()

    def _verdict(self) -> str:
        if self.collapsed:
            is_proven = self.points[0].status is Status.OPTIMAL
            return (
                f"The front collapses to one point: {'' if is_proven else 'of the designs found, '}one is "
                f"best in both {self.first['name']} and {self.second['name']}. There is no trade-off."
            )
        if not self.points:
            return "No design was found."
        counts = [f"The front has {counted(len(self.points), 'point')}"]
        counts += [f"{self.removed} more were dominated or repeated"] if self.removed > 1 else []
        counts += ["1 more was dominated or repeated"] if self.removed == 1 else []
        counts += [f"{len(self.failed)} failed"] if self.failed else []
        return "; ".join(counts) + "."
