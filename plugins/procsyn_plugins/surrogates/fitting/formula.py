"""The surrogate of one output."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.basis import Term, evaluate, terms_for, written
from procsyn_plugins.surrogates.fitting.box import Box
from procsyn_plugins.surrogates.fitting.radial import Radial, no_radial, radial_fit
from procsyn_plugins.surrogates.fitting.regression import sparse_fit

Form: TypeAlias = Literal["hybrid", "regression", "radial"]
FORMS = ("hybrid", "regression", "radial")

_LEAST_SHARE = 1e-7
_SMALL_SHARE, _SMALL = 0.05, 0.1
"""Errors are relative, but to no less than this share, or this part of the output's typical size."""
_MOST_EMPHASIS = 10.0
_STEADY = 1e-7
"""An output that varies less, relative to its size, is a constant with a solver's noise on it."""


@dataclass(frozen=True)
class Formula:
    """A regression plus radial basis functions.

    Attributes:
        coefficients: Of the `terms`, whose inputs are divided by their size.
        is_share: The sum is the logit of the output, which so stays between 0 and 1.
        least: The size that errors are relative to where the output is smaller.
    """

    box: Box
    terms: Sequence[Term]
    coefficients: Sequence[float]
    radial: Radial
    is_share: bool
    least: float

    def __call__(self, points: Vector) -> Vector:
        inner = _columns(self.terms, points, self.box) @ np.array(self.coefficients)
        return _outer(inner + self.radial(self.box.to_cube(points)), self.is_share)

    def errors(self, points: Vector, true: Vector) -> Vector:
        """Relative, and not negative."""
        return abs(self(points) - true) / _reference(true, self.is_share, self.least)

    def expression(self, scaled: Sequence[Any]) -> Any:
        """In Pyomo, of the inputs divided by their size."""
        from procsyn_plugins.properties import maths

        box, (centres, weights, sharpness) = self.box, self.radial
        total = maths.dot(self.coefficients, (evaluate(term, scaled, box, maths) for term in self.terms))
        steepness = (sharpness * (box.size / (box.high - box.low)) ** 2).tolist()
        for centre, weight in zip(
            (box.from_cube(centres) / box.size).tolist(), weights.tolist(), strict=True
        ):
            offsets = ((x - middle) ** 2 for x, middle in zip(scaled, centre, strict=True))
            total += weight * maths.exp(-maths.dot(steepness, offsets))
        return maths.logistic(total) if self.is_share else total

    @property
    def regression(self) -> dict[str, float]:
        """Each term as text, with its coefficient, in the inputs' own measures."""
        return dict(written(*pair, self.box) for pair in zip(self.terms, self.coefficients, strict=True))

    def __str__(self) -> str:
        parts = [f"{c:.6g}" if term == "1" else f"{c:.6g} * {term}" for term, c in self.regression.items()]
        if count := len(self.radial.weights):
            parts.append(f"{count} radial basis function{'s' * (count > 1)}")
        text = " + ".join(parts).replace("+ -", "- ") or "0"
        return f"logistic({text})" if self.is_share else text


def fit_formula(
    box: Box, points: Vector, true: Vector, tolerances: Vector, form: Form, is_share: bool = False
) -> tuple[Formula, Vector]:
    """The formula for some samples, each with the relative error that it may be missed by.

    Returns:
        The formula, and how far each sample surprises it: its relative error without a centre of its own.
    """
    least = _SMALL_SHARE if is_share else _SMALL * float(np.sqrt(np.mean(true**2))) or 1.0
    reference, target, slope = _reference(true, is_share, least), true, np.ones(len(true))
    if is_share:
        shares = np.clip(true, _LEAST_SHARE, 1 - _LEAST_SHARE)
        target, slope = np.log(shares / (1 - shares)), np.maximum(shares * (1 - shares), 0.02 * least)
    is_steady = np.ptp(true) <= _STEADY * (100 if is_share else abs(true).max())
    terms = [()] if is_steady or form == "radial" else terms_for(box)
    weights = slope / reference * np.minimum(np.sqrt(tolerances.max() / tolerances), _MOST_EMPHASIS)
    columns = _columns(terms, points, box)
    chosen, coefficients = sparse_fit(columns * weights[:, None], target * weights)
    radial, left = no_radial(len(box.inputs)), target - columns[:, chosen] @ coefficients

    def errors(residuals: Vector) -> Vector:
        return abs(_outer(target - residuals, is_share) - true) / reference

    if form != "regression" and not is_steady:
        radial, left = radial_fit(
            box.to_cube(points), left, lambda r: errors(r) / tolerances, form == "radial"
        )
    rounded = [float(f"{c:.13g}") for c in coefficients]  # so that a copy of an input is exactly that
    formula = Formula(box, [terms[place] for place in chosen], rounded, radial, is_share, least)
    return formula, errors(left)


def _columns(terms: Sequence[Term], points: Vector, box: Box) -> Vector:
    scaled, columns = list((points / box.size).T), np.empty((len(points), len(terms)))
    for place, term in enumerate(terms):
        columns[:, place] = evaluate(term, scaled, box, np)
    return columns


def _outer(inner: Vector, is_share: bool) -> Vector:
    return (1 + np.tanh(inner / 2)) / 2 if is_share else inner


def _reference(true: Vector, is_share: bool, least: float) -> Vector:
    return np.maximum(np.minimum(true, 1 - true) if is_share else abs(true), least)
