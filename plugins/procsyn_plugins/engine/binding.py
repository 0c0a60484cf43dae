"""The specifications that bind in a design, with their marginal costs in the user's own terms."""

import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import value

from procsyn.model import Limit
from procsyn.search import Vector
from procsyn_plugins.engine.structure.marginals import Linearized, Multipliers
from procsyn_plugins.engine.structure.toolkit import Toolkit

MOST_BINDING = 100
_SECONDS, _GRACE = 20.0, 1.0
"""The most time for all designs; and how far that may go beyond a run's limit, or its Ctrl-C."""


class _Met(NamedTuple):
    """A limit that a point meets. Its entry is its row, or its column after all rows."""

    entry: int
    owner: str
    limit: Limit


class Binding:
    """Finds `Design.binding`, for the designs that a search returns."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._program, self._recheck = toolkit.program, toolkit.recheck
        self._deadline = time.monotonic() + min(_SECONDS, toolkit.run.time_left() + _GRACE)

    def at(self, point: Vector) -> list[dict[str, Any]]:
        """The most influential first. Without multipliers: the inequalities met, at no known cost."""
        if not len(point):
            return []
        try:
            linearized = Linearized(self._program, point)
        except RuntimeError:  # an external function has no derivative here; the design stands all the same
            return []
        if not (met := list(self._met(linearized))):
            return []
        stated = np.isin(np.arange(len(linearized.at_lower)), [one.entry for one in met])
        found = linearized.multipliers(stated, self._time_left) if self._time_left() else None
        if found is None:
            limits = dict.fromkeys((one.owner, one.limit) for one in met if one.limit.side != "equal")
            return [self._entry(*key, None) for key in list(limits)[:MOST_BINDING]]
        costs = self._costs(point, met, found)
        return [self._entry(*key, cost) for key, cost in costs.items() if cost][:MOST_BINDING]

    def _time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def _costs(self, point: Vector, met: list[_Met], found: Multipliers) -> dict[tuple[str, Limit], float]:
        """One number may be in several rows: for each component of a split, or in each scenario."""
        costs: dict[tuple[str, Limit], float] = {}
        paying = [one for one in met if found.values[one.entry]]
        with self._recheck.holding(point):
            for entry, owner, limit in sorted(paying, key=lambda m: -float(f"{found.weights[m.entry]:.4g}")):
                slope = self._slope(entry, limit, found.values.item(entry)) * value(limit.scale)
                costs[owner, limit] = costs.get((owner, limit), 0.0) + self._program.sign * slope
        return costs

    def _slope(self, entry: int, limit: Limit, multiplier: float) -> float:
        """Of the minimized objective. Pyomo writes "at least" as "at most" if both sides are variable."""
        if limit.side == "equal":
            return -multiplier
        program, sign = self._program, 1.0 if limit.side == "lower" else -1.0
        is_two_sided = entry > program.objective or np.isfinite(program.limits.at(entry)).all()
        return 0.0 if is_two_sided and sign * multiplier > 0 else sign * abs(multiplier)

    def _met(self, linearized: Linearized) -> Iterator[_Met]:
        program, first_column = self._program, self._program.objective + 1
        for entry in np.flatnonzero(linearized.at_lower | linearized.at_upper).tolist():
            is_row, column = entry < first_column, entry - first_column
            component = program.constraints[entry] if is_row else program.variables[column]
            label = program.model.label(component)
            if label.limits is None and not label.specification:
                continue
            low, high = map(float, program.limits.at(entry) if is_row else program.declared.at(column))
            sides = {"lower": linearized.at_lower[entry], "upper": linearized.at_upper[entry]}
            limits = label.limits
            if limits is None:
                limits = tuple(self._written(component, label.text, low, high, is_row))
            is_plain = is_row and label.limits is not None  # such a row has one side, whichever it is
            yield from (_Met(entry, label.owner, x) for x in limits if is_plain or sides.get(x.side, True))

    def _written(self, component: Any, text: str, low: float, high: float, is_row: bool) -> Iterator[Limit]:
        """Those of a Pyomo constraint or variable. An equation without a number of its own is a balance."""
        is_balance = low == high == 0 and (self._program.model.flowsheet is None or not is_row)
        if self._program.model.flowsheet and text != component.name and len(component.parent_component()) > 1:
            text = f"{text} [{component.index()}]"
        if low == high:
            yield from () if is_balance else [Limit("equal", text, "")]
            return
        if math.isfinite(low) and (low or is_row):
            yield Limit("lower", text if is_row else f"{text} at least {low:g}", "")
        if math.isfinite(high):
            yield Limit("upper", text if is_row else f"{text} at most {high:g}", "")

    def _entry(self, owner: str, limit: Limit, cost: float | None) -> dict[str, Any]:
        objective = self._program.model.measures.get("objective", "")
        return {
            "owner": owner,
            "text": limit.text,
            "side": limit.side,
            "marginal_cost": None if cost is None or not math.isfinite(cost) else float(cost),
            "measure": f"{objective} per {limit.measure or 'unit'}".lstrip(),
        }
