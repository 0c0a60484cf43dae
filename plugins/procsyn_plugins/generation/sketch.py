"""A plant as it is being generated: the units are in the graph, and the streams between them are not yet."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from procsyn import Annotation, Problem, Run, Spec, Synthesis
from procsyn.graph.elements import End
from procsyn_plugins.generation.balance import Balance
from procsyn_plugins.generation.figures import Amounts, Figures
from procsyn_plugins.generation.gases import gases_of
from procsyn_plugins.generation.reactors import Reactor
from procsyn_plugins.generation.species import Species
from procsyn_plugins.generation.terminals import demands, supplies
from procsyn_plugins.graphs.library import Library


@dataclass(frozen=True)
class Link:
    """A stream. One that is `settled` leads to an outlet that is there for it alone, and is no candidate."""

    source: End
    target: End
    name: str | None = None
    fraction: Spec = None
    start: Mapping[str, float] | None = None
    settled: bool = False


class Sketch:
    """What the levels of generation share.

    Attributes:
        links: The streams that an engineer would draw.
        reactors: Each with its inlet and its outlet.
    """

    def __init__(self, problem: Problem, synthesis: Synthesis, run: Run) -> None:
        self.graph, self.figures, self.library = problem.graph.copy(), Figures(problem), Library(problem, run)
        self.demands = list(demands(self.graph, self.figures))
        feeds = list(supplies(self.graph, self.figures))
        self.species = Species(feeds, self.demands, synthesis.steps, self.figures)
        self.balance = Balance(self.species, self.figures)
        self.gases = gases_of(self.species, self.balance.effluent, self.figures)
        self.links: list[Link] = []
        self.reactors: list[tuple[Reactor, End, End]] = []

    def annotate(
        self,
        end: End,
        primary: Iterable[str],
        secondary: Iterable[str] = (),
        without: Iterable[str] = (),
        **conditions: Any,
    ) -> None:
        """Any other species may be there in traces, unless it is `without` them. The user's word stands."""
        first = tuple(dict.fromkeys(primary))
        second = tuple(name for name in dict.fromkeys(secondary) if name not in first)
        rest = tuple(c for c in self.graph.material.components if c not in {*first, *second, *without})
        if self.graph.node(end.unit).port(end.port).annotation is None:
            self.graph.annotate(end, Annotation(primary=first, secondary=second, residual=rest, **conditions))

    def note(self, text: str) -> None:
        """Say what was drawn."""
        self.graph.notes.append(text)


def start(flows: Amounts, share: float, temperature: float, pressure: float) -> dict[str, float]:
    """A stream's first values, to three digits."""
    values = {name: share * flow for name, flow in flows.items()} | {
        "temperature": temperature,
        "pressure": pressure,
    }
    return {name: float(f"{number:.3g}") for name, number in values.items()}
