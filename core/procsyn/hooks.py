"""Every hook, in the order of a run. This module is the plugin reference.

A plugin is a module or an object with functions of these names, each marked ``@procsyn.hookimpl``. It may
leave out arguments that it does not use. A stage returns a new value and leaves its input alone.
Where "the first answer wins", plugins passed to a call are asked before installed ones, and the built-in
ones last; return None to pass.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    from procsyn.graph.elements import PlantBuilder
    from procsyn.graph.superstructure import Superstructure
    from procsyn.graph.unit import Unit
    from procsyn.model import Model
    from procsyn.problem import Feature, Problem
    from procsyn.properties import PropertyPackage
    from procsyn.result import Design, Result
    from procsyn.run import Progress, Run
    from procsyn.search import Initializer, Strategy

hookspec = pluggy.HookspecMarker("procsyn")
hookimpl = pluggy.HookimplMarker("procsyn")

STAGES = ("generate", "screen", "condition", "model", "reformulate", "solve")


class Finding(NamedTuple):
    """A fault of a problem. One that is not an `error` is a warning."""

    text: str
    error: bool = True


# What plugins offer. All answers are merged; of two with one name, the first wins.


@hookspec
def procsyn_units(quick: bool) -> Iterable[type[Unit]] | None:
    """Unit types. If `quick`, those may be left out that are slow to import and have no `offers`."""


@hookspec
def procsyn_properties(quick: bool) -> Iterable[type[PropertyPackage]] | None:
    """Types of property package. If `quick`, those may be left out that are slow to import."""


@hookspec
def procsyn_strategies() -> Iterable[type[Strategy]] | None:
    """Strategies, selected by their `name`."""


@hookspec
def procsyn_initializers() -> Iterable[type[Initializer]] | None:
    """Rungs for the ladder of starting points."""


@hookspec
def procsyn_features() -> Iterable[type[Feature]] | None:
    """Types of declaration that ``--set`` may add to a problem."""


@hookspec
def procsyn_cases() -> Mapping[str, Callable[[], Problem]] | None:
    """Functions that build named problems. The first line of each docstring is its summary."""


@hookspec(firstresult=True)
def procsyn_read(path: Path, run: Run) -> Problem | None:
    """The problem in a data file, if the plugin knows its kind. The first answer wins."""


@hookspec(firstresult=True)
def procsyn_write(problem: Problem | None, path: Path, run: Run) -> str | None:
    """The text of a data file for a problem, or for None a commented example. The first answer wins."""


@hookspec(firstresult=True)
def procsyn_read_result(path: Path) -> Result | None:
    """The saved result in a file, for `Result.load`. The first answer wins."""


# The six stages.


@hookspec(firstresult=True)
def procsyn_generate(problem: Problem, run: Run) -> Superstructure | Problem | None:
    """Make the graph of candidate units and streams, or the problem with it. The first answer wins."""


@hookspec
def procsyn_screen(problem: Problem, graph: Superstructure, run: Run) -> Superstructure | None:
    """Remove useless streams, giving reasons to `run.note`. Each plugin gets the last one's graph."""


@hookspec
def procsyn_condition(problem: Problem, graph: Superstructure, run: Run) -> Superstructure | None:
    """Insert equipment that changes temperature and pressure. Each plugin gets the last one's graph."""


@hookspec(firstresult=True)
def procsyn_model(problem: Problem, graph: Superstructure, run: Run) -> Model | None:
    """Build the Pyomo GDP. The first answer wins."""


@hookspec(firstresult=True)
def procsyn_reformulate(model: Model, form: str, run: Run) -> Model | None:
    """Put the model in a form: "gdp" before each search, then "bigm" or "hull" if a strategy asks.

    The first answer wins.
    """


@hookspec(firstresult=True)
def procsyn_solve(model: Model, strategy: Strategy, run: Run) -> Result | None:
    """Run the strategy on the model. The first answer wins."""


@hookspec(firstresult=True)
def procsyn_study(problem: Problem, strategy: Strategy, run: Run) -> Result | None:
    """Take over all that follows the graph, if a problem needs several models. The first answer wins."""


@hookspec(firstresult=True)
def procsyn_prepare(
    problem: Problem, points: Iterable[Problem], strategy: Strategy, run: Run
) -> Strategy | None:
    """Do what the points of a sweep share, and return their strategy. The first answer wins."""


@hookspec
def procsyn_refine(problem: Problem, result: Result, run: Run) -> Result | None:
    """Improve on the result of a problem, whose graph is now complete. Each plugin gets the last one's."""


@hookspec
def procsyn_record(problem: Problem, result: Result, run: Run) -> Result | None:
    """Add to the final result what a report needs, such as the graph. Each plugin gets the last one's."""


# Around the stages. Every plugin is called.


@hookspec
def procsyn_check_graph(graph: Superstructure) -> Iterable[Finding] | None:
    """Find faults in the graph, before each model is built. An error stops the run."""


@hookspec
def procsyn_extend_model(plant: PlantBuilder, block: Any, run: Run) -> None:
    """Add to a fresh Pyomo `block` of the model, after the units and before the objective and bounds."""


@hookspec
def procsyn_check_model(model: Model, run: Run) -> Iterable[Finding] | None:
    """Find faults in the model, for `check`."""


@hookspec
def procsyn_initialize_model(model: Model, run: Run) -> None:
    """Give the Pyomo variables starting values, for `build_model`."""


@hookspec(firstresult=True)
def procsyn_pyomo_solver(settings: Mapping[str, Any]) -> Any:
    """The object that Pyomo's ``SolverFactory("procsyn")`` returns. The first answer wins."""


@hookspec
def procsyn_progress(progress: Progress) -> None:
    """Hear that a stage has begun or a structure has been solved."""


@hookspec(firstresult=True)
def procsyn_draw(subject: Problem | Design, kind: str, absent: bool) -> bytes | None:
    """A flowsheet as "svg" or "png", with or without what is `absent`. The first answer wins."""


@hookspec
def procsyn_report(result: Result) -> Iterable[Any] | None:
    """Rich renderables for the terminal."""


@hookspec
def procsyn_files(result: Result) -> Mapping[str, str | bytes] | None:
    """Further files for ``--out``, by name. They are asked for once result.json is written."""


@hookspec
def procsyn_sections(result: Result) -> Iterable[Any] | None:
    """Each `procsyn_plugins.reports.Section` that report.html shows for the whole run."""


@hookspec
def procsyn_design_sections(design: Design, result: Result) -> Iterable[Any] | None:
    """Each one that it shows while this design is chosen."""
