"""Formulas as plain data, which can be replayed on numbers or on Pyomo expressions."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from pyomo.core import expr

from procsyn_plugins.properties.maths import exp, positive

Operation: TypeAlias = tuple[Any, ...]
"""A name, then the positions of its operands. "input" and "number" hold their index or value instead."""

_LEAVES = ("input", "number")
_ARITHMETIC = ("add", "sub", "mul", "truediv", "neg")
_WORTH_A_VARIABLE = 80
"""Pyomo evaluates a shared part anew at each use. One with more operations than this gets a name."""


def _either(name: str) -> Callable[[Any], Any]:
    of_number, of_expression = getattr(math, name), getattr(expr, name)
    return lambda x: of_number(x) if isinstance(x, float) else of_expression(x)


def _choose(condition: Any, first: Any, second: Any) -> Any:
    if isinstance(condition, bool | float):
        return first if condition else second
    return expr.Expr_if(condition, first, second)


def _power(base: Any, exponent: Any) -> Any:
    return (
        math.pow(base, exponent)
        if isinstance(base, float) and isinstance(exponent, float)
        else base**exponent
    )


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "neg", "abs", "le", "lt")},
    **{name: _either(name) for name in ("log", "log10", "sqrt", "sin", "cos", "acos", "atan", "tanh")},
    "exp": exp,
    "pow": _power,
    "if": _choose,
}


class Notebook:
    """Formulas under construction. Equal parts are written once, and numbers are worked out."""

    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self._places: dict[Operation, int] = {}

    def input(self, index: int) -> int:
        """The place of an input. The first two are temperature and pressure, and the rest mole fractions."""
        return self._place(("input", index))

    def number(self, number: float) -> int:
        """The place of a constant."""
        return self._place(("number", float(number)))

    def apply(self, name: str, *operands: int) -> int:
        """The place of a function's result."""
        numbers = [self._number_at(place) for place in operands]
        if None not in numbers:
            return self.number(FUNCTIONS[name](*numbers))
        neutral = 0.0 if name in ("add", "sub") else 1.0 if name in ("mul", "truediv", "pow") else math.nan
        if numbers[-1] == neutral:
            return operands[0]
        if numbers[0] == neutral and name in ("add", "mul"):
            return operands[1]
        if name == "mul" and 0.0 in numbers:
            return self.number(0.0)
        return self._place((name, *operands))

    def without_factor(self, place: int, factor: int) -> int | None:
        """A product with one of its factors left out, so that nothing is divided by a zero fraction."""
        if place == factor:
            return self.number(1.0)
        name, *operands = self.operations[place]
        for side in {"mul": (0, 1), "truediv": (0,)}.get(name, ()):
            if (rest := self.without_factor(operands[side], factor)) is not None:
                return self.apply(name, *operands[:side], rest, *operands[side + 1 :])
        return None

    def formula(self, results: Sequence[int]) -> "Formula":
        """The operations that these results need."""
        needed = set(results)
        for place in range(max(results), -1, -1):
            if place in needed and self.operations[place][0] not in _LEAVES:
                needed.update(self.operations[place][1:])
        new = {old: index for index, old in enumerate(sorted(needed))}
        kept = (self.operations[old] for old in new)
        renumbered = (op if op[0] in _LEAVES else (op[0], *map(new.__getitem__, op[1:])) for op in kept)
        return Formula(tuple(renumbered), tuple(new[place] for place in results))

    def _number_at(self, place: int) -> float | None:
        return self.operations[place][1] if self.operations[place][0] == "number" else None

    def _place(self, operation: Operation) -> int:
        if operation not in self._places:
            self._places[operation] = len(self.operations)
            self.operations.append(operation)
        return self._places[operation]


@dataclass(frozen=True)
class Formula:
    """A function from temperature, pressure and mole fractions to some results.

    IDAES asks about a phase only where it is stable, and a flash asks everywhere. So a root of a difference,
    such as one from the critical temperature, stays at zero beyond it.
    """

    operations: tuple[Operation, ...]
    results: tuple[int, ...]

    def __call__(self, inputs: Sequence[Any], name: Callable[[Any], Any] | None = None) -> list[Any]:
        """The results. `name` may put a variable in place of each large part that is used again."""
        values: list[Any] = []
        shared = self._shared if name else ()
        for place, (function, *operands) in enumerate(self.operations):
            if function in _LEAVES:
                values.append(inputs[operands[0]] if function == "input" else operands[0])
                continue
            arguments = [values[operand] for operand in operands]
            if place in self._guarded:
                arguments[0] = positive(arguments[0], 1e-5)
            found = FUNCTIONS[function](*arguments)
            values.append(name(found) if name and place in shared and not isinstance(found, float) else found)
        return [values[place] for place in self.results]

    @cached_property
    def _guarded(self) -> set[int]:
        """The roots of what depends on the temperature alone."""
        guarded, of_temperature = set(), set()
        for place, (function, *operands) in enumerate(self.operations):
            if function in _LEAVES:
                of_temperature |= {place} if function == "number" or operands == [0] else set()
                continue
            first, last = (self.operations[operands[end]] for end in (0, -1))
            if function in _ARITHMETIC and of_temperature.issuperset(operands):
                of_temperature.add(place)
            is_root = function == "pow" and last[0] == "number" and last[1] % 1 != 0
            if is_root and operands[0] in of_temperature and first[0] != "input":
                guarded.add(place)
        return guarded

    @cached_property
    def _shared(self) -> set[int]:
        uses = Counter(
            j for function, *operands in self.operations if function not in _LEAVES for j in operands
        )
        sizes: list[int] = []
        shared = set()
        for place, (function, *operands) in enumerate(self.operations):
            size = 0 if function in _LEAVES else 1 + sum(sizes[j] for j in operands)
            if size > _WORTH_A_VARIABLE and uses[place] > 1 and function not in ("le", "lt"):
                shared.add(place)
            sizes.append(0 if place in shared else size)
        return shared
