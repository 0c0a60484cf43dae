"""One surrogate through its life: first samples, exploration, and refinement where designs are."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from procsyn import ProblemError
from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.fences import Fence, fences_around
from procsyn_plugins.surrogates.fitting.fitted import Fitted, accuracy_of
from procsyn_plugins.surrogates.fitting.formula import Formula, fit_formula
from procsyn_plugins.surrogates.sampling.exploring import likely_worst
from procsyn_plugins.surrogates.sampling.function import TIMED_OUT
from procsyn_plugins.surrogates.sampling.sampler import Sampler
from procsyn_plugins.surrogates.sampling.samples import Point, Sample
from procsyn_plugins.surrogates.settings import Settings

_USUAL_SAMPLES, _FEWEST_GOOD = 100, 2
_HELD_OUT, _FEWEST_HELD_OUT = 0.2, 5
_BATCH = 10
_STEP = 0.04
"""To the neighbours of a design, as a share of each range."""
_MOST_SILENCES = 8
"""A function is given up once it has timed out this often, and never succeeded."""
_AT_THE_EDGE = 0.01
"""A design this near to a feasible point, in shares of the ranges, is left to the true model to settle."""


class Output(NamedTuple):
    """What is fitted. `read` takes it from a sample's values, and gives NaN where it has no meaning."""

    name: str
    measure: str
    read: Callable[[Mapping[str, float]], float]
    is_share: bool = False


def as_sampled(measures: Mapping[str, str]) -> list[Output]:
    """Outputs that are a sample's own values."""
    return [Output(name, measure, itemgetter(name)) for name, measure in measures.items()]


class Learner:
    """Steps 2 to 5 and 7 of Pedrozo et al., section 2.4."""

    def __init__(self, sampler: Sampler, settings: Settings) -> None:
        self.sampler, self._box, self._settings = sampler, sampler.truth.box, settings
        self._initial, self._apart, self._later = np.random.default_rng(settings.seed).spawn(3)
        self._good: dict[Point, Sample] = {}
        self._failed: dict[Point, Sample] = {}
        self.first: list[Sample] = []
        self._held_out: list[Sample] = []
        self._tight: dict[Point, float] = {}
        self._shut_out: list[Point] = []
        self._outputs: Sequence[Output] = ()
        self._formulas: dict[str, Formula] = {}
        self._surprises = np.empty(0)

    def first_samples(self, usual: int = 0) -> None:
        """Take a Latin hypercube, and a second one to hold out. `first` then has the successes of the one."""
        count = self._settings.samples or usual or _USUAL_SAMPLES
        with closing(self.sampler.at(self._box.latin_hypercube(count, self._initial))) as samples:  # type: ignore[type-var]
            for sample in samples:
                self._add([sample])
                silences = sum(s.failure.startswith(TIMED_OUT) for s in self._failed.values())
                if silences >= _MOST_SILENCES and not self._good:
                    break
        if len(self._good) < _FEWEST_GOOD:
            raise ProblemError(self.failures() or f"A fit needs {_FEWEST_GOOD} samples or more.")
        apart = self._box.latin_hypercube(max(_FEWEST_HELD_OUT, round(_HELD_OUT * count)), self._apart)
        self._held_out = [sample for sample in self.sampler.at(apart) if sample.values]
        self.first = list(self._good.values())

    def explore(self, outputs: Sequence[Output]) -> None:
        """Fit, and sample where the error is likely to be largest until it is within the tolerance there."""
        if self._outputs:  # another unit shares it, and has done so
            return
        self._outputs, left = outputs, self._settings.adaptive
        self.refit()
        while left:
            good, failed = self._cube(self._good), self._cube(self._failed)
            batch = likely_worst(good, self._surprises, failed, min(left, _BATCH), self._later)
            samples = self._add(self.sampler.at(self._box.from_cube(batch)))
            errors, left = [self._error(s) for s in samples if s.values], left - len(batch)
            self.refit()
            if errors and max(errors) <= self._settings.tolerance:
                break

    def visit(self, points: Sequence[Vector], agreement: float) -> list[float]:
        """Sample where designs are, and return the error at each. It is infinite where the model fails."""
        points = [np.clip(point, self._box.low, self._box.high) for point in points]
        errors = []
        for sample in self._add(self.sampler.at(points)):
            stand_in = sample if sample.values else self._nearest(sample)
            is_settled = sample.point not in self._shut_out
            errors.append(self._error(stand_in) if stand_in and is_settled else np.inf)
            if stand_in:
                self._tight[stand_in.point] = agreement / 2
        return errors

    def surround(self, point: Vector, agreement: float) -> float:
        """Sample a step away along each input, and return the largest error there.

        A design is where the slopes balance. With no equations to check it on, only these show that they do.
        """
        centre = self._box.to_cube(point)
        steps = np.diag(np.where(centre > 0.5, -_STEP, _STEP))
        around = [s for s in self._add(self.sampler.at(self._box.from_cube(centre + steps))) if s.values]
        self._tight |= {sample.point: agreement / 2 for sample in around}
        return max(map(self._error, around), default=0.0)

    def refit(self) -> None:
        """To all samples but the held-out ones. A formula that misses none of them stays."""
        samples, settings = list(self._good.values()), self._settings
        points, self._surprises = np.array(list(self._good)), np.zeros(len(samples))
        tolerances = np.array([self._tight.get(point, settings.tolerance) for point in self._good])
        for output in self._outputs:
            true = np.array([output.read(sample.values) for sample in samples])
            known = np.isfinite(true)
            data, formula = (points[known], true[known]), self._formulas.get(output.name)
            if formula is None or ((surprises := formula.errors(*data)) > tolerances[known]).any():
                self._formulas[output.name], surprises = fit_formula(
                    self._box, *data, tolerances[known], settings.form, output.is_share
                )
            self._surprises[known] = np.maximum(self._surprises[known], surprises)

    def fitted(self) -> Fitted:
        """As it stands."""
        accuracy = {
            output.name: accuracy_of(self._formulas[output.name], output.measure, *self._unseen(output))
            for output in self._outputs
        }
        return Fitted(self._box, dict(self._formulas), accuracy, self._fences())

    def failures(self) -> str:
        """A sentence on the samples that failed, if any did."""
        failed = self.sampler.counts["failed"]
        tried = failed + self.sampler.counts["sampled"]
        return (
            f"{failed} of {tried} samples failed, most of them as {self._commonest_failure()}"
            if self._failed
            else ""
        )

    def _commonest_failure(self) -> str:
        """With a point at which it happened."""
        # Messages often quote the point, so they are told apart without their digits.
        kinds = {s.point: s.failure.translate(dict.fromkeys(b"0123456789.-")) for s in self._failed.values()}
        commonest = Counter(kinds.values()).most_common(1)[0][0]
        point = next(point for point, kind in kinds.items() if kind == commonest)
        return f"at {self._box.describe(point)}: {self._failed[point].failure.rstrip('.')}."

    def _add(self, samples: Iterable[Sample]) -> list[Sample]:
        samples = list(samples)
        for sample in samples:
            (self._good if sample.values else self._failed)[sample.point] = sample
        return samples

    def _nearest(self, failure: Sample) -> Sample | None:
        """The feasible sample that is learnt from instead. The search is kept from the failure henceforth."""
        point, box = np.array(failure.point), self._box
        found = [s for s in self._add(self.sampler.towards(point, np.array(list(self._good)))) if s.values]
        gap = abs(box.to_cube(np.array(found[-1].point)) - box.to_cube(point)).max() if found else np.inf
        if gap > _AT_THE_EDGE or not self.sampler.truth.has_equations:
            self._shut_out.append(failure.point)
        return found[-1] if found else None

    def _error(self, sample: Sample) -> float:
        point, worst = np.array([sample.point]), 0.0
        for output in self._outputs:
            true = np.array([output.read(sample.values)])
            worst = np.fmax(worst, self._formulas[output.name].errors(point, true)[0])
        return float(worst)

    def _unseen(self, output: Output) -> tuple[Vector, Vector]:
        points = np.reshape([sample.point for sample in self._held_out], (-1, len(self._box.inputs)))
        true = np.array([output.read(sample.values) for sample in self._held_out], dtype=float)
        return points[np.isfinite(true)], true[np.isfinite(true)]

    def _fences(self) -> list[Fence]:
        return fences_around(*map(self._cube, (self._shut_out, self._failed, self._good)))

    def _cube(self, points: Iterable[Point]) -> Vector:
        return self._box.to_cube(np.reshape(list(points), (-1, len(self._box.inputs))))
