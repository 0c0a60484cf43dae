"""Pyomo's external functions as CasADi callbacks, differentiated by finite differences."""

import math
from collections.abc import Sequence
from typing import Any

import casadi


class External(casadi.Callback):  # type: ignore[misc]
    """One call of an external function. Arguments that are None in `fixed` are the callback's inputs."""

    def __init__(self, function: Any, fixed: Sequence[Any]) -> None:
        super().__init__()
        self._function, self._fixed = function, fixed
        self.construct("external", {"enable_fd": True, "fd_method": "central", "never_inline": True})

    def get_n_in(self) -> int:
        return self._fixed.count(None)

    def eval(self, inputs: Sequence[Any]) -> list[float]:
        numbers = map(float, inputs)
        try:
            return [float(self._function.evaluate([next(numbers) if a is None else a for a in self._fixed]))]
        except Exception:  # to a solver, a point where the function fails is one where it is undefined
            return [math.nan]
