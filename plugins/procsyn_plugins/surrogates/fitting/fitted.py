"""A finished surrogate."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from procsyn import ProblemError
from procsyn.errors import listing
from procsyn.files import write_whole
from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.box import Box
from procsyn_plugins.surrogates.fitting.fences import Fence
from procsyn_plugins.surrogates.fitting.formula import Formula

_MOST_SHOWN = 200


@dataclass(frozen=True, eq=False)
class Fitted:
    """Formulas for named outputs. Call it with the inputs by name, within their ranges.

    Attributes:
        accuracy: For each output: its ``formula`` as text, its count of radial ``centres``, the ``true`` and
            ``fitted`` values at points that the fit has not seen, and their relative ``rms_error`` and
            ``max_error``.
    """

    _box: Box
    _formulas: Mapping[str, Formula]
    accuracy: Mapping[str, Mapping[str, Any]] = field(repr=False)
    _fences: Sequence[Fence] = ()

    def __call__(self, /, **inputs: float) -> dict[str, float]:
        if inputs.keys() != set(self._box.names):
            raise ProblemError(f"Give exactly these inputs: {listing(self._box.names)}.")
        for name, low, high, measure in self._box.inputs:
            if not low - 1e-9 * (high - low) <= inputs[name] <= high + 1e-9 * (high - low):
                reach = f"from {low:g} to {high:g} {measure}".rstrip()
                raise ProblemError(f"{name} = {inputs[name]:g} is outside what was sampled, {reach}.")
        point = np.array([[inputs[name] for name in self._box.names]], dtype=float)
        return {name: float(formula(point)[0]) for name, formula in self._formulas.items()}

    def __repr__(self) -> str:
        return "\n".join(f"{name} = {formula}" for name, formula in self._formulas.items())

    @property
    def terms(self) -> dict[str, dict[str, float]]:
        """For each output, the coefficient of each term of its regression, as in ``{"x^2 * y": 0.5}``."""
        return {name: formula.regression for name, formula in self._formulas.items()}

    def to_svg(self) -> str:
        """The parity plots of the held-out points."""
        from procsyn_plugins.surrogates.parity import parity_svg

        return parity_svg(self.accuracy)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON. An earlier file is replaced whole or not at all."""
        from procsyn_plugins.surrogates.fitting.saved import text_of

        write_whole(Path(path), text_of(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Fitted":
        """Read what `save` has written."""
        from procsyn_plugins.surrogates.fitting.saved import read_fitted

        return read_fitted(Path(path))


def accuracy_of(formula: Formula, measure: str, points: Vector, true: Vector) -> dict[str, Any]:
    """An entry of `Fitted.accuracy`. Without held-out points its errors are None."""
    errors = formula.errors(points, true)
    return {
        "measure": measure,
        "formula": str(formula),
        "centres": len(formula.radial.weights),
        "true": true[:_MOST_SHOWN].tolist(),
        "fitted": formula(points[:_MOST_SHOWN]).tolist(),
        "rms_error": float(np.sqrt(np.mean(errors**2))) if len(errors) else None,
        "max_error": float(errors.max()) if len(errors) else None,
    }
