"""Proven bounds for the whole program and within each Disjunct, by propagating intervals."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from procsyn import Run
from procsyn.search import Row
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.relaxation import intervals
from procsyn_plugins.engine.relaxation.intervals import Interval
from procsyn_plugins.engine.relaxation.lifting import Definition, Lifted

_ROUNDS = 3
_VISITS = 20
"""How often a row is looked at in one propagation, on average. A recycle would otherwise creep for ever."""
_SLACK = 1e-9
"""Each derived bound is moved out by this share, for rounding."""
_LARGEST = 1e15


class Box(NamedTuple):
    """Bounds on the lifted columns."""

    lower: list[float]
    upper: list[float]

    def of(self, column: int) -> Interval:
        """One column's."""
        return self.lower[column], self.upper[column]


class _EmptyError(Exception):
    pass


class Propagation:
    """Bounds that follow from the declared ones and the rows alone. No guess enters.

    Attributes:
        boxes: The bounds while a column is one, and under None those that always hold. A column that
            cannot be one has no box. If None has none, the program is infeasible.
    """

    def __init__(self, program: Program, lifted: Lifted, logic: Sequence[Row], run: Run) -> None:
        self._run, self._program = run, program
        self._items: list[Row | Definition] = [
            *logic,
            *lifted.rows,
            *(d for d in lifted.definitions if not d.terms),
        ]
        self._integer = set(program.discrete.nonzero()[0].tolist())
        self._watching: dict[int, list[int]] = defaultdict(list)
        for index, item in enumerate(self._items):
            columns = item.coefficients if isinstance(item, Row) else (item.result, *item.arguments)
            for column in (*columns, *([] if item.when is None else [item.when])):
                self._watching[column].append(index)
        free = [math.inf] * (lifted.count - lifted.objective)
        box = Box(
            [*program.declared.lower.tolist(), *(-end for end in free)],
            [*program.declared.upper.tolist(), *free],
        )
        self.boxes: dict[int | None, Box] = {}
        try:
            self._propagate(box, range(len(self._items)))
            for _ in range(_ROUNDS):
                if not self._take_hulls(box, None):
                    break
            for when in dict.fromkeys(item.when for item in self._items if item.when is not None):
                if when not in self.boxes:
                    self._suppose(box, when)
            self.boxes[None] = box
        except _EmptyError:
            self.boxes.clear()

    def _take_hulls(self, box: Box, parent: int | None) -> bool:
        """Narrow the box to what some Disjunct of each disjunction allows. Say whether that gained much."""
        gained = False
        for group in self._program.disjunctions:
            if group.parent == parent:
                inner = [found for when in group.members if (found := self._suppose(box, when))]
                if not inner:
                    raise _EmptyError
                lower, upper = (
                    map(min, *(b.lower for b in inner), inner[0].lower),
                    map(max, *(b.upper for b in inner), inner[0].upper),
                )
                changed = [
                    column
                    for column, (low, high) in enumerate(zip(lower, upper, strict=True))
                    if (low > box.lower[column] or high < box.upper[column])
                    and self._narrow(box, column, (low, high))
                ]
                self._propagate(box, (index for column in changed for index in self._watching[column]))
                gained |= bool(changed)
        return gained

    def _suppose(self, box: Box, when: int) -> Box | None:
        inner = Box(list(box.lower), list(box.upper))
        try:
            self._narrow(inner, when, (1.0, 1.0))
            self._propagate(inner, self._watching[when])
            self._take_hulls(inner, when)
        except _EmptyError:
            self.boxes.pop(when, None)
            return None
        self.boxes[when] = inner
        return inner

    def _propagate(self, box: Box, first: Iterable[int]) -> None:
        self._run.checkpoint()
        queue = deque(dict.fromkeys(first))
        waiting = set(queue)
        for _ in range(_VISITS * len(self._items)):
            if not queue:
                return
            waiting.remove(index := queue.popleft())
            item = self._items[index]
            if item.when is not None and box.lower[item.when] < 1:
                continue
            for column, interval in (
                _from_row(item, box) if isinstance(item, Row) else _from_definition(item, box)
            ):
                if self._narrow(box, column, interval):
                    queue += (
                        fresh := [
                            other for other in dict.fromkeys(self._watching[column]) if other not in waiting
                        ]
                    )
                    waiting.update(fresh)

    def _narrow(self, box: Box, column: int, interval: Interval) -> bool:
        """Intersect, and say whether the change is worth passing on."""
        (low, high), (old_low, old_high) = interval, box.of(column)
        if low == math.inf or high == -math.inf:
            raise _EmptyError
        if low > old_high + 1e-6 * max(1.0, abs(old_high)) or high < old_low - 1e-6 * max(1.0, abs(old_low)):
            raise _EmptyError
        low = min(low - _SLACK * abs(low), old_high) if abs(low) < _LARGEST else old_low
        high = max(high + _SLACK * abs(high), old_low) if abs(high) < _LARGEST else old_high
        if column in self._integer:
            low = float(math.ceil(low - 1e-6)) if math.isfinite(low) else low
            high = float(math.floor(high + 1e-6)) if math.isfinite(high) else high
            if low > high:
                raise _EmptyError
        width = old_high - old_low
        gained = False
        if low > old_low and (
            old_low == -math.inf or low - old_low > 1e-2 * min(width, max(abs(low), abs(old_low)))
        ):
            box.lower[column], gained = low, True
        if high < old_high and (
            old_high == math.inf or old_high - high > 1e-2 * min(width, max(abs(high), abs(old_high)))
        ):
            box.upper[column], gained = max(high, box.lower[column]), True
        return gained and width > 1e-6


def _from_row(row: Row, box: Box) -> Iterator[tuple[int, Interval]]:
    ends = [(j, c, *intervals.product((c, c), box.of(j))) for j, c in row.coefficients.items() if c]
    if not ends and (row.lower > 1e-6 or row.upper < -1e-6):
        raise _EmptyError
    least, most = ([end[k] for end in ends if math.isfinite(end[k])] for k in (2, 3))
    open_low, open_high, least_sum, most_sum = (
        len(ends) - len(least),
        len(ends) - len(most),
        sum(least),
        sum(most),
    )
    # Taking one term back out of a sum loses digits if that term is large.
    noise_low, noise_high = (1e-14 * max(map(abs, side), default=0.0) for side in (least, most))
    for column, c, low, high in ends:
        rest_low = (
            -math.inf
            if open_low > math.isinf(low)
            else least_sum - (low if math.isfinite(low) else 0.0) - noise_low
        )
        rest_high = (
            math.inf
            if open_high > math.isinf(high)
            else most_sum - (high if math.isfinite(high) else 0.0) + noise_high
        )
        first, second = (row.lower - rest_high) / c, (row.upper - rest_low) / c
        yield column, (first, second) if c > 0 else (second, first)


def _from_definition(definition: Definition, box: Box) -> Iterator[tuple[int, Interval]]:
    kind, result, arguments, _, exponent, _ = definition
    x, y = arguments[0], arguments[-1]
    if kind in ("mul", "div"):
        if kind == "div":
            yield result, intervals.quotient(box.of(x), box.of(y))
            result, x = x, result  # w = x / y is x = w * y
        yield result, intervals.product(box.of(x), box.of(y))
        yield x, intervals.factor(box.of(result), box.of(y))
        yield y, intervals.factor(box.of(result), box.of(x))
    elif kind == "pow":
        yield result, intervals.power(box.of(x), exponent)
        yield x, intervals.root(box.of(result), exponent, box.of(x))
    elif kind == "exp":
        yield result, intervals.exp(box.of(x))
        if box.upper[result] > 0:  # else it has only underflowed
            yield x, intervals.log(box.of(result))
    elif kind == "log":
        yield x, intervals.exp(box.of(result))
        yield result, intervals.log(box.of(x))
    elif kind == "fabs":
        yield result, intervals.magnitude(box.of(x))
        yield x, (-box.upper[result], box.upper[result])
    elif kind in intervals.RANGES:
        yield result, intervals.RANGES[kind]
