"""Integration after the fact: the targets of flowsheets that were optimized without it."""

from dataclasses import replace

from procsyn import Design, Model, Problem, Result, Run, Status, Superstructure
from procsyn.quantities import conversion
from procsyn_plugins.heat.collecting import SIDES
from procsyn_plugins.heat.tables import duties_of, pieces_of
from procsyn_plugins.heat.targeting import TARGETS
from procsyn_plugins.strategies.enumeration import Enumerate
from procsyn_plugins.units import HeatStream


def with_targets(problem: Problem, result: Result, run: Run) -> Result:
    """The designs with the least utilities in place of their units' own, ranked anew."""
    designs = [_integrated(problem, design, result, run) for design in result.designs]
    designs.sort(key=lambda design: design.objective, reverse=result.sense == "max")
    run.note(f"Heat was integrated afterwards. Without that, the best design had {result.objective:.6g}.")
    return replace(
        result, designs=designs, objective=designs[0].objective, status=Status.FEASIBLE, bound=None
    )


def _integrated(problem: Problem, design: Design, result: Result, run: Run) -> Design:
    setting = problem.integration
    duties = [duty for duty in duties_of(design) if setting.method_for(*duty) != "none"]
    targets = _targets(problem, design, duties, run) if duties else None
    if targets is None:
        if duties:
            run.warn("The utilities cannot serve all heat of a design, so its units keep their own costs.")
        return design
    costs = {unit: dict(kinds) for unit, kinds in design.costs.items()}
    kept = {
        (unit, _side(design, unit, name)) for unit, name in duties_of(design) if (unit, name) not in duties
    }
    paid = {(unit, side) for unit, _ in duties for side in SIDES} - kept
    saved = sum(costs.get(unit, {}).pop(side, 0.0) for unit, side in sorted(paid)) - targets.objective
    return replace(
        design,
        objective=design.objective + _worth(problem, result) * saved,
        max_residual=max(design.max_residual, targets.max_residual),
        costs={**costs, **targets.costs},
        variables={**design.variables, TARGETS: targets.variables[TARGETS]},
    )


def _side(design: Design, unit: str, name: str) -> str:
    return SIDES[design.variables[unit][name]["value"] < 0]


def _targets(problem: Problem, design: Design, duties: list[tuple[str, str]], run: Run) -> Design | None:
    """A linear program, which is solved even if the run's time is up."""
    graph = Superstructure(["heat"])
    graph.parameters |= problem.graph.parameters
    for name in problem.graph.variables:
        entry = design.variables[""][name]
        graph.parameters[name] = f"{entry['value']!r} {entry['measure']}"
    streams = (stream for duty in duties for stream in pieces_of(design, *duty, problem.seconds_per_year))
    for number, stream in enumerate(streams):
        graph.add(f"stream {number}", HeatStream(stream.supply, stream.target, heat=stream.heat))
    if not graph.nodes:
        return None
    setting = replace(problem.integration, method="targets", exclude=(), films={})
    bare = replace(problem, synthesis=None, features=(), quantities=())
    table = replace(bare, graph=graph, objective="annual cost", heat_integration=setting)
    inner = Run(gap=run.gap, solvers=run.solvers)
    model = inner.registry.first("model", Model, problem=table, graph=graph, run=inner)
    found = inner.registry.first("solve", Result, model=model, strategy=Enumerate(), run=inner)
    return found.designs[0] if found.designs else None


def _worth(problem: Problem, result: Result) -> float:
    """What a saving of one, in the measure of costs, adds to the objective."""
    if problem.objective != "net present value":
        return 1.0 if result.sense == "max" else -1.0
    measure = result.measures.get("cost", "USD/yr")
    yearly = 1.0 if measure.endswith("/yr") else conversion(measure, "USD/yr", problem.seconds_per_year)[0]
    return problem.economics.annuity * yearly
