"""The units of a plant that are replaced, and the surrogates that plants share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from procsyn import Problem, ProblemError, Run, Unit
from procsyn.errors import listing, located
from procsyn.graph.elements import Node
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.learning import Learner, as_sampled
from procsyn_plugins.surrogates.marks import Surrogate, Surrogates
from procsyn_plugins.surrogates.sampling.function import Function
from procsyn_plugins.surrogates.sampling.sampler import Sampler
from procsyn_plugins.surrogates.sampling.samples import Truth
from procsyn_plugins.surrogates.sampling.store import folder_for
from procsyn_plugins.surrogates.sampling.table import Table
from procsyn_plugins.surrogates.settings import Settings
from procsyn_plugins.surrogates.units.bench import Bench, symbols_in
from procsyn_plugins.surrogates.units.black_box import BlackBox
from procsyn_plugins.surrogates.units.partial import Partial
from procsyn_plugins.surrogates.units.whole import Whole, outline_of


@dataclass(frozen=True)
class Replacement:
    """A unit, its surrogate, and how to make its stand-in. A table has `rows` and no `learner`."""

    name: str
    stand_in: Callable[[Fitted], Unit]
    fitted: Callable[[], Fitted]
    learner: Learner | None = None
    rows: int = 0

    @property
    def truth(self) -> Truth | None:
        return self.learner.sampler.truth if self.learner else None

    @property
    def has_equations(self) -> bool:
        return isinstance(self.truth, Bench)

    @property
    def is_function(self) -> bool:
        return isinstance(self.truth, Function)


def marks_in(problem: Problem) -> dict[str, Surrogate]:
    """The user's, and those of the units' authors. A choice or a section passes its mark to its units."""
    graph, marks = problem.graph, {}
    for node in graph.nodes:
        if isinstance(mark := getattr(node.unit, "surrogate", None), Surrogate):
            marks[node.name] = mark
    declared = problem.feature(Surrogates)
    with located("Surrogates"):
        given = {graph.find(name): mark for name, mark in (declared.units if declared else {}).items()}
    for name in sorted(given, key=len):
        marks |= {n.name: given[name] for n in graph.nodes if n.unit and f"{n.name}.".startswith(f"{name}.")}  # type: ignore[misc]
    return {name: mark for name, mark in marks.items() if mark}


class Stock:
    """The surrogates of a run. Units and plants with the same true model share one."""

    def __init__(self, settings: Settings, run: Run) -> None:
        self._settings, self._run = settings, run
        self._learners: dict[object, Learner] = {}
        self._benches: dict[object, Bench] = {}

    def replacements(self, problem: Problem) -> list[Replacement]:
        """Each with a first fit. All marks are checked before anything is sampled."""
        makers, marks = [], marks_in(problem)
        for node in problem.graph.nodes:
            self._run.checkpoint()
            if isinstance(node.unit, BlackBox):
                makers.append((node.name, partial(self._black_box, node.name, node.unit)))
            elif node.unit and (mark := marks.get(node.name)):
                bench = self._bench(problem, node, mark)
                makers.append((node.name, partial(self._unit, node.name, node.unit, mark, bench)))
        if not makers:
            raise ProblemError(
                "No unit is marked for a surrogate. Name some in the problem's Surrogates, "
                "or take another strategy."
            )
        found = []
        for name, make in makers:
            with located(f"Unit {name!r}"):
                found.append(make())
        return found

    def _bench(self, problem: Problem, node: Node, mark: Surrogate) -> Bench:
        """Points of a sweep differ only in parameters, and most of those a unit does not read."""
        read = [problem.graph.parameters.get(name) for name in symbols_in((node.unit, problem.economics))]
        if (key := (node.name, id(node.unit), *read)) not in self._benches:
            self._run.announce(f"model of {node.name}")
            with located(f"Unit {node.name!r}"):
                self._benches[key] = Bench(problem, node.name, mark, self._run)
        return self._benches[key]

    def _black_box(self, name: str, unit: BlackBox) -> Replacement:
        model, stand_in = unit._model, partial(unit._with, offsets={})
        if isinstance(model, Function):
            learner = self._learner(name, model, unit._samples)
            learner.explore(as_sampled(dict.fromkeys(model.outputs, "")))
            return Replacement(name, stand_in, learner.fitted, learner)
        if isinstance(model, Table) and model.left_out:
            self._run.warn(
                f"Unit {name!r}: {model.left_out} rows of its table have a gap, and were left out."
            )
        fitted = model.fit(self._settings) if isinstance(model, Table) else model
        return Replacement(
            name, stand_in, lambda: fitted, rows=len(model.points) if isinstance(model, Table) else 0
        )

    def _unit(self, name: str, unit: Unit, mark: Surrogate, bench: Bench) -> Replacement:
        learner, kept = self._learner(name, bench, mark.samples), bench.readings.kept
        if bench.readings.freedom > 0:
            free = [n for n in bench.readings.ranged if n not in mark.inputs]
            self._run.note(
                f"Unit {name!r}: Its inputs do not settle it, so each sample is its cheapest way to run."
                + f" These are no inputs: {listing(free)}." * bool(free)
            )
        if mark.equations:
            learner.explore(as_sampled(kept.fitted))
            return Replacement(name, partial(Partial, unit, mark), learner.fitted, learner)
        samples = [sample.values for sample in learner.first]
        outline = outline_of(
            bench.inlets, bench.outlets, bench.readings.components, mark, kept.fitted, samples
        )
        learner.explore(outline.outputs(kept))
        return Replacement(name, partial(Whole, unit, mark, kept, outline), learner.fitted, learner)

    def _learner(self, name: str, truth: Truth, samples: int) -> Learner:
        key = truth.identity or truth
        if key not in self._learners:
            if truth.identity is None:
                self._run.note(
                    f"Unit {name!r}: A change of its model could go unseen, so no samples are kept."
                )
            sampler = Sampler(name, truth, folder_for(self._settings.cache), self._run)
            self._learners[key] = Learner(sampler, self._settings)
            self._learners[key].first_samples(samples)
        return self._learners[key]
