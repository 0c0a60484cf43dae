"""Scenarios, reliability, a retrofit and surrogates, from their tables."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from procsyn import Feature, Problem, ProblemError
from procsyn.errors import listing
from procsyn_plugins.problem_file.faults import Keys, at, fault
from procsyn_plugins.problem_file.feature_tables import (
    DistributionTable,
    ReliabilityTable,
    RetrofitTable,
    ScenariosTable,
    ScenarioTable,
    SpareTable,
    StageTable,
)
from procsyn_plugins.problem_file.source import beside
from procsyn_plugins.problem_file.surrogates import surrogate_subjects, surrogates_of
from procsyn_plugins.problem_file.tables import ProblemFile
from procsyn_plugins.retrofit import Existing, Retrofit
from procsyn_plugins.uncertainty import (
    Normal,
    Reliability,
    Scenario,
    Scenarios,
    Spare,
    Stage,
    Triangular,
    Uniform,
)
from procsyn_plugins.uncertainty.probabilities import MAX_SCENARIOS
from procsyn_plugins.uncertainty.sampling import Distribution

_SOURCES = {"file": ("sheet", "decimal"), "table": (), "levels": (), "sample": ("count", "seed")}
"""Each way to give scenarios, with the keys that only it takes."""
_DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "normal": Normal,
    "uniform": Uniform,
    "triangular": Triangular,
}


def features_of(file: ProblemFile, problem: Problem, folder: Path) -> Iterator[Feature]:
    """Those that the file declares. A table of scenarios is looked for in the `folder`."""
    if file.scenarios:
        with at("scenarios"):
            yield _scenarios(file.scenarios, problem, folder)
    if file.reliability:
        with at("reliability"):
            yield _reliability(file.reliability)
    if file.retrofit:
        with at("retrofit"):
            yield _retrofit(file.retrofit)
    if file.surrogates:
        with at("surrogates"):
            yield surrogates_of(file.surrogates)


def feature_subjects(file: ProblemFile, problem: Problem) -> Iterator[tuple[str, Keys]]:
    """The keys of each declaration, by how a later message about it begins."""
    for key in file.given("scenarios", "reliability", "retrofit", "surrogates"):
        yield key.title(), (key,)
    yield from ((f"Quantity {name!r}", ("quantities", name)) for name in file.quantities)
    yield from surrogate_subjects(file.surrogates, problem.graph) if file.surrogates else ()
    stages = file.reliability.stages if file.reliability else {}
    existing = file.retrofit.existing if file.retrofit else {}
    for subject, keys, names in (
        ("Stage", ("reliability", "stages"), stages),
        ("Existing unit", ("retrofit", "existing"), existing),
    ):
        for name in names:
            yield f"{subject} {name!r}", (*keys, name)
            with suppress(ProblemError):  # it may be one that is yet to be generated
                yield f"{subject} {problem.graph.find(name)!r}", (*keys, name)


def _scenarios(table: ScenariosTable, problem: Problem, folder: Path) -> Scenarios:
    source = _source(table)
    with at(source), _unlabelled():
        scenarios = _from_source(table, source, problem, folder)
        scenarios.in_numbers(problem)
    with at("unmet"), _unlabelled():
        return replace(scenarios, **table.given("unmet", "shared", "mean", "enabled"))


def _source(table: ScenariosTable) -> str:
    sources = list(table.given(*_SOURCES))
    if len(sources) != 1:
        found = " and ".join(sources) or "none"
        raise ProblemError(f"Give exactly one of file, table, levels and sample. It has {found}.")
    for owner, keys in _SOURCES.items():
        for key in (key for key in keys if key in table.model_fields_set and owner not in sources):
            raise fault(f"It goes only with {owner!r}. Remove it.", key)
    return sources[0]


def _from_source(table: ScenariosTable, source: str, problem: Problem, folder: Path) -> Scenarios:
    if table.file is not None:
        path = beside(folder, table.file)
        return Scenarios.read(path, table.sheet, table.decimal, parameters=problem.graph.parameters)
    if len(table.table) > MAX_SCENARIOS:
        raise ProblemError(
            f"There are {len(table.table):,}, and at most {MAX_SCENARIOS:,} may be. Take a sample."
        )
    if source == "table":
        return Scenarios(list(_rows(table.table, problem)))
    if source == "levels":
        for name, levels in table.levels.items():
            _check(problem, name, *levels)
        return Scenarios.levels(table.levels)
    distributions = {}
    for name, entry in table.sample.items():
        with at(name):
            distributions[name] = _distribution(entry)
        _check(problem, name, *entry.given("mean", "low", "mode", "high").values())
    return Scenarios.sample(distributions, table.count, table.seed)


def _rows(rows: list[ScenarioTable], problem: Problem) -> Iterator[Scenario]:
    has_probabilities, names = any(row.probability is not None for row in rows), set()
    for position, row in enumerate(rows):
        name = row.name or f"scenario {position + 1}"
        if name in names:
            raise fault(f"Two scenarios are named {name!r}. Rename one.", position, "name")
        if has_probabilities and row.probability is None:
            raise fault("It has no probability, and others have. Give it one.", position)
        with at(position, "values"):
            for key, given in row.values.items():
                _check(problem, key, given)
        names.add(name)
        yield Scenario(name, row.probability if has_probabilities else 1 / len(rows), row.values)


def _check(problem: Problem, name: str, *values: Any) -> None:
    """Refuse, at its own line, a parameter that is unknown or a value that does not suit it."""
    with at(name):
        for given in values:
            problem.number_for(name, given)


def _distribution(table: DistributionTable) -> Distribution:
    kind, given = _DISTRIBUTIONS[table.distribution], table.given()
    del given["distribution"]
    taken = [field.name for field in fields(kind)]
    for key in (key for key in given if key not in taken):
        raise fault(f"A {table.distribution} distribution takes {listing(taken)}. Remove this key.", key)
    for field in (field for field in fields(kind) if field.default is MISSING and field.name not in given):
        raise ProblemError(
            f"The key {field.name!r} is missing. A {table.distribution} distribution needs it."
        )
    return kind(**given)


@contextmanager
def _unlabelled() -> Iterator[None]:
    """In a file the keys say already that it is about the scenarios."""
    try:
        yield
    except ProblemError as error:
        error.args = (str(error).removeprefix("Scenarios: "),)
        raise


def _reliability(table: ReliabilityTable) -> Reliability:
    stages = {}
    for name, entry in table.stages.items():
        with at("stages", name):
            stages[name] = _stage(entry)
    with at("least"):
        return Reliability(stages, **table.given("downtime_cost", "least", "enabled"))


def _stage(table: StageTable) -> Stage:
    if not table.units:
        spare = Spare(**table.given(*SpareTable.model_fields))
        with at("most"):
            return Stage(spare, table.most)
    for key in (key for key in table.given() if key != "units"):
        raise fault("It is for identical units, and `units` lists different ones. Give only one kind.", key)
    units = []
    for position, unit in enumerate(table.units):
        with at("units", position):
            units.append(Spare(**unit.given()))
    return Stage(units)


def _retrofit(table: RetrofitTable) -> Retrofit:
    existing = {}
    for name, entry in table.existing.items():
        with at("existing", name):
            existing[name] = Existing(**{key: _frozen(given) for key, given in entry.given().items()})
    return Retrofit(existing, **table.given("pipes", "enabled"))


def _frozen(given: Any) -> Any:
    return tuple(given) if isinstance(given, list) else given
