"""Evaluating a true model on the run's workers, once for each point."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.execution.jobs import Job
from procsyn_plugins.execution.team import Team, Ticket
from procsyn_plugins.surrogates.fitting.fences import CLOSE
from procsyn_plugins.surrogates.fitting.radial import squared_distances
from procsyn_plugins.surrogates.sampling.samples import Request, Sample, Truth, rounded
from procsyn_plugins.surrogates.sampling.store import Store


class Sampler:
    """The samples of one model.

    Attributes:
        counts: How many were "sampled" and "failed", and how many of both were "reused" from the disk.
    """

    def __init__(self, name: str, truth: Truth, folder: Path | None, run: Run) -> None:
        self.name, self.truth, self._run = name, truth, run
        self._job = Job(run, run.resource(truth.evaluating), truth.recipe)
        self._store = Store(folder, truth.identity, run)
        self._known: dict[Request, Sample] = {}
        self._unsaved: list[tuple[Request, Sample]] | None = []
        self.counts = Counter[str]()
        if not truth.has_equations:
            self._spot_check()

    def at(self, points: Iterable[Iterable[float]]) -> Iterator[Sample]:
        """In their order."""
        return self._answers([Request("at", rounded(point)) for point in points])

    def towards(self, point: Vector, good: Vector) -> list[Sample]:
        """For a point that has failed: the nearest that does not (Pedrozo et al., problem 4).

        A model without equations is bisected, from the nearest of the `good` points. All steps are returned.
        """
        if self.truth.has_equations:
            return list(self._answers([Request("nearest", rounded(point))]))
        box, taken = self.truth.box, list[Sample]()
        outside, cube = box.to_cube(point), box.to_cube(good)
        inside = cube[squared_distances(outside[None], cube).argmin()]
        while np.linalg.norm(outside - inside) > CLOSE:
            middle = (inside + outside) / 2
            taken += self.at([box.from_cube(middle)])
            inside, outside = (inside, middle) if taken[-1].failure else (middle, outside)
        return taken

    def _answers(self, requests: Sequence[Request]) -> Iterator[Sample]:
        team = self._run.resource(Team)
        tickets: dict[Request, Ticket] = {
            request: team.submit(self._job, request, partial(self._keep, request))
            for request in dict.fromkeys(requests)
            if request not in self._known and request not in self._store.kept
        }
        try:
            for request in requests:
                if request not in self._known:
                    sample = (
                        team.result(tickets[request]) if request in tickets else self._store.kept[request]
                    )
                    self._known[request] = sample
                    self.counts["failed" if sample.failure else "sampled"] += 1
                    self.counts["reused"] += request not in tickets
                    self._run.announce(f"sample {self.name}", +self.counts)
                yield self._known[request]
        finally:
            team.withdraw(tickets.values())

    def _keep(self, request: Request, sample: Sample) -> None:
        """Failures wait for a success. Until then the cause may be a licence that is down, and pass."""
        if (waiting := self._unsaved) is not None:
            if sample.failure and not self._store.kept:
                waiting.append((request, sample))
                return
            self._unsaved = None
        for entry in (*(waiting or ()), (request, sample)):
            self._store.keep(*entry)

    def _spot_check(self) -> None:
        """A function may read files, which its identity does not cover. One sample is taken again."""
        request, kept = next(((r, s) for r, s in self._store.kept.items() if s.values), (None, None))
        if request is None or kept is None:
            return
        (fresh,) = self._run.resource(Team).map(self._job, [request])
        close = partial(math.isclose, rel_tol=self.truth.precision)
        if not all(close(number, fresh.values.get(name, math.nan)) for name, number in kept.values.items()):
            self._store.forget()
            self._run.note(f"{self.name} no longer gives what its kept samples say, so they were dropped.")
