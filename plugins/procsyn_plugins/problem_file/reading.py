"""From the text of a file to a problem."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from procsyn import (
    Economics,
    Material,
    Measures,
    Problem,
    ProblemError,
    Run,
    Superstructure,
    Synthesis,
    Utility,
)
from procsyn.errors import unknown_name
from procsyn.graph.elements import End
from procsyn.quantities import conversion
from procsyn_plugins.generation.terminals import is_open
from procsyn_plugins.problem_file import drawing
from procsyn_plugins.problem_file.chemistry import reaction_steps
from procsyn_plugins.problem_file.cost_tables import MeasuresTable, UtilitiesTable
from procsyn_plugins.problem_file.faults import Keys, at, fault
from procsyn_plugins.problem_file.features import feature_subjects, features_of
from procsyn_plugins.problem_file.packages import package_of
from procsyn_plugins.problem_file.quantities import quantities_of
from procsyn_plugins.problem_file.registered import registered
from procsyn_plugins.problem_file.source import Source
from procsyn_plugins.problem_file.surrogates import black_box_subjects
from procsyn_plugins.problem_file.tables import (
    FORMAT_VERSION,
    Heading,
    ProblemFile,
)
from procsyn_plugins.problem_file.terminals import add_terminals
from procsyn_plugins.problem_file.validation import keys_of, validated
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.units import Product

_MEASURED = {"flow": "mol/s", "temperature": "K", "pressure": "Pa", "power": "W", "cost": "USD/s"}


def read(text: str, name: str, run: Run, folder: Path) -> Problem:
    """Each fault is told with the file's `name` and its line, and so are those that later stages find.

    The files that it names are looked for in the `folder`.
    """
    source = Source(text, name)
    try:
        words = _vocabulary(source.data)
        file = validated(ProblemFile, source.data, words)
        graph, tables = _graph(file, words, run, folder)
        problem = _problem(file, graph, _synthesis(file, words, run))
        features = tuple(features_of(file, problem, folder))
        problem = replace(
            problem, features=features, quantities=tuple(quantities_of(file.quantities, problem))
        )
    except ProblemError as error:
        raise source.explain(error) from None
    if file.reactions and file.streams and not is_open(graph):
        graph.notes.append("The [[reactions]] are not used, since all is drawn. A unit takes its own.")
    tables |= dict(_other_subjects(file, problem)) | dict(feature_subjects(file, problem))
    return replace(problem, places={subject: source.place(keys) for subject, keys in tables.items()})


def _vocabulary(data: dict[str, Any]) -> Vocabulary:
    if isinstance(version := data.get("format_version"), int) and version > FORMAT_VERSION:
        raise fault(
            f"The file is of version {version}, and this procsyn reads up to {FORMAT_VERSION}. "
            "Upgrade it: pip install --upgrade procsyn.",
            "format_version",
        )
    if "components" not in data:
        for key in data.keys() - keys_of(ProblemFile).keys():
            raise fault(unknown_name("key", key[:100], keys_of(ProblemFile)), key)
        raise fault('It has no components. Begin it with a line like components = ["benzene", "toluene"].')
    parameters = validated(Heading, data | {"variables": {}}, Vocabulary([])).parameters
    heading = validated(Heading, data, Vocabulary([], parameters))
    components = [name.strip() for name in heading.components]
    for name in (name for name, count in Counter(components).items() if count > 1 or not name):
        raise fault(f"{name!r} is listed twice. Remove one." if name else "A name is empty.", "components")
    for table, names in (("parameters", parameters), ("variables", heading.variables)):
        for name in names.keys() & {"free", "none", "gibbs"}:
            raise fault("This word has a meaning of its own. Choose another name.", table, name)
    is_plain = heading.si_numbers or data.get("measures") == "none"
    return Vocabulary(components, parameters | heading.variables, is_plain)


def _graph(
    file: ProblemFile, words: Vocabulary, run: Run, folder: Path
) -> tuple[Superstructure, dict[str, Keys]]:
    """The graph, and the keys of each thing in it by how a message about it begins."""
    words.package, notes = package_of(file, words, run)
    with at("components"):
        names = () if words.package else words.components
        graph = Superstructure(Material(names, properties=words.package, **file.material.given()))
    graph.notes += notes
    graph.parameters |= file.parameters
    for name, limits in file.variables.items():
        with at("variables", name):
            graph.variable(name, limits)
    for key in ("feeds", "products"):
        if not file.units and not getattr(file, key):
            raise ProblemError(f"It has no {key}. Add a table such as [{key}.NAME] for each.")
    units = add_terminals(graph, file, words) | drawing.add_units(graph, file.units, words, run, folder)
    tables = dict(_unit_subjects(graph, units))
    for position, stream in enumerate(file.streams):
        with at("streams", position):
            count = len(graph.streams)
            drawing.add_stream(graph, stream)
        tables |= {f"Stream {drawn.name!r}": ("streams", position) for drawn in graph.streams[count:]}
    for position, rule in enumerate(file.rules):
        with at("rules", position):
            drawing.add_rule(graph, rule)
        tables[f"Rule {graph.rules[-1].name!r}"] = ("rules", position)
    return graph, tables


def _synthesis(file: ProblemFile, words: Vocabulary, run: Run) -> Synthesis | None:
    steps = reaction_steps(file, words)
    if file.streams and not steps and file.synthesis is None:
        return None
    given = file.synthesis.given() if file.synthesis else {}
    if "library" in given:
        names, given["library"] = given["library"], []
        for position, name in enumerate(names):
            with at("synthesis", "library", position):
                given["library"].append(registered("units", name, run))
    return Synthesis(steps, **given)


def _problem(file: ProblemFile, graph: Superstructure, synthesis: Synthesis | None) -> Problem:
    sells = any(isinstance(node.unit, Product) and node.unit.price is not None for node in graph.nodes)
    objective = file.objective or ("profit" if sells else "annual cost")
    problem = Problem(
        graph, objective, name=file.name, measures=_measures(file.measures), synthesis=synthesis
    )
    with at("utilities"):
        economics = _utilities(file.utilities)
    for key, given in file.economics.given().items():
        with at("economics", key):
            if hasattr(economics, key):
                economics = replace(economics, **{key: given})
            else:
                problem = replace(problem, **{key: given})
    with at("heat_integration"):
        integration = file.heat_integration.settings() if file.heat_integration else None
    return replace(problem, economics=economics, heat_integration=integration)


def _measures(table: MeasuresTable | None) -> Measures | None:
    if table is None:
        return None
    for key, given in table.given().items():
        with at("measures", key):
            conversion(given, _MEASURED[key], 1.0)
    return Measures(**table.given())


def _utilities(table: UtilitiesTable) -> Economics:
    sides: dict[str, Any] = {}
    for side in ("heating", "cooling"):
        known = {utility.name: utility for utility in getattr(Economics(), side) if table.built_in}
        for name, entry in getattr(table, side).items():
            if name not in known and len(entry.given("temperature", "price")) < 2:
                hint = f" {unknown_name('built-in utility', name, known)}" if known else ""
                raise fault(f"A new utility needs a temperature and a price.{hint}", side, name)
            known[name] = replace(known.get(name, Utility(name, 0, 0)), **entry.given())
        sides[side] = tuple(known.values())
    return Economics(**sides, **table.given("approach", "electricity"))


def _unit_subjects(graph: Superstructure, units: Mapping[str, Keys]) -> Iterator[tuple[str, Keys]]:
    for name, keys in units.items():
        node = graph.node(name)
        arguments = [key for key in getattr(node.unit, "__dict__", ()) if not key.startswith("_")]
        for kind in ("Unit", "Feed", "Product", "Choice"):
            for called in {name, str(keys[-1])} if keys[0] != "units" else {name}:
                yield f"{kind} {called!r}", keys
        yield from ((f"Unit {name!r}: {key}:", (*keys, key)) for key in arguments)
        yield from black_box_subjects(node, keys)
        yield f"Unreachable product: no path leads from a feed to {name!r}", keys
        for side, ports in (("inlet", node.inlets), ("outlet", node.outlets)):
            yield from ((f"Dangling port: {side} {str(End(name, port.name))!r}", keys) for port in ports)


def _other_subjects(file: ProblemFile, problem: Problem) -> Iterator[tuple[str, Keys]]:
    for position in range(len(file.reactions)):
        yield f"Reaction {position + 1}:", ("reactions", position)
    for step in problem.synthesis.steps if problem.synthesis else ():
        keys = ("reactors", step.name) if file.reactors else ("reactor",) if file.reactor else ("reactions",)
        # The units that are generated for it bear its name.
        for subject in (f"Reactor {step.name!r}", f"Unit {step.name!r}", f"Unit {step.name + '.'!r}"[:-1]):
            yield subject, keys
    for kind in ("parameter", "variable"):
        yield from ((f"{kind.title()} {name!r}", (f"{kind}s", name)) for name in getattr(file, f"{kind}s"))
    yield "Heat integration", ("heat_integration",)
    yield "The material's", ("material",)
