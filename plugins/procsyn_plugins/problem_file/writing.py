"""From a problem to the text of a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from procsyn import (
    Economics,
    HeatIntegration,
    Material,
    Problem,
    ProblemError,
    Run,
    Superstructure,
    Synthesis,
)
from procsyn.errors import located
from procsyn.graph.elements import End, Node, Rule, Stream
from procsyn.graph.logic import Plain, Present
from procsyn.graph.unit import as_ports
from procsyn_plugins.generation.terminals import is_open
from procsyn_plugins.problem_file.cost_tables import EconomicsTable
from procsyn_plugins.problem_file.drawing_tables import UnitTable
from procsyn_plugins.problem_file.encoding import Encoder
from procsyn_plugins.problem_file.feature_writing import declarations
from procsyn_plugins.problem_file.heat_tables import as_table
from procsyn_plugins.problem_file.layout import text_from
from procsyn_plugins.problem_file.reading import read
from procsyn_plugins.problem_file.registered import arguments_of, name_of, parameters_of
from procsyn_plugins.problem_file.source import MAX_BYTES
from procsyn_plugins.problem_file.surrogates import undriven
from procsyn_plugins.problem_file.tables import FORMAT_VERSION
from procsyn_plugins.problem_file.validation import keys_of
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.units import Feed, Product

_GROUPS: dict[type, str] = {Feed: "feeds", Product: "products"}
_CONDITIONED = "If you change a feed's or a reactor's temperature or pressure, change its streams' too."
_IN_PYTHON = "is a Python function, which a file cannot hold. Remove it, or keep the problem in a .py file."


def text_for(problem: Problem, run: Run, folder: Path) -> str:
    """For a file in the `folder`. It is read back, so that no file is written that cannot be used."""
    data, notes = _data(problem, run, folder), list(problem.graph.notes)
    if problem.synthesis and problem.graph.streams:
        notes.append(_CONDITIONED)
    text = text_from(data, notes)
    if len(text.encode()) > MAX_BYTES:
        raise ProblemError(f"It would be over {MAX_BYTES // 10**6} MB. Keep so large a problem in Python.")
    try:
        read(text, "", run, folder)
    except ProblemError:  # a file allows bare numbers only if it says so
        text = text_from(data | {"si_numbers": True}, notes)
        read(text, "It would not read back", run, folder)
    return text


def _data(problem: Problem, run: Run, folder: Path) -> dict[str, Any]:
    graph = problem.graph
    if not isinstance(problem.objective, str):
        raise ProblemError(f"The objective {problem.objective.name!r} {_IN_PYTHON}")
    for requirement in graph.requirements:
        raise ProblemError(f"Constraint {requirement.name!r} {_IN_PYTHON}")
    symbols = graph.parameters | graph.variables
    encode = Encoder(Vocabulary(graph.material.components, symbols, True, graph.material.properties))
    skeleton = _skeleton(graph)
    with located("The property package"):
        properties = _properties(graph.material, encode, run)
    data = {
        "format_version": FORMAT_VERSION,
        "name": problem.name,
        "components": list(graph.material.components),
        "objective": problem.objective,
        "properties": properties,
        "parameters": encode.each(graph.parameters),
        "variables": encode.each(graph.variables),
        "measures": encode(problem.measures),
        "material": _material(graph.material, encode),
        "heat_integration": problem.heat_integration and _integration(problem.integration, encode),
        **_economics(problem, encode),
        **_units(graph, skeleton, encode, run, folder),
        "streams": list(_streams(graph, skeleton, encode)),
        "rules": [_rule(rule) for rule in graph.rules],
    }
    data = {key: entry for key, entry in data.items() if entry} | declarations(problem, encode)
    return data | (_synthesis(_unspent(problem.synthesis, graph), encode, run) if problem.synthesis else {})


def _properties(material: Material, encode: Encoder, run: Run) -> Any:
    if (package := material.properties) is None:
        return "none"
    kind = type(package)
    method, given = name_of("properties", kind, run), arguments_of(package)
    components = given.pop(next(iter(parameters_of(kind))))
    table = {"method": method}
    if "noncondensables" in parameters_of(kind):  # even if empty, since the default is not
        table["noncondensables"] = encode(given.pop("noncondensables", ()))
    constants = {c.name: encode.fields(c, without=["name"]) for c in components if not isinstance(c, str)}
    rest = {"constants": constants, "pairs": encode(given.pop("pairs", {})), "options": encode.each(given)}
    return table | {key: entry for key, entry in rest.items() if entry}


def _material(material: Material, encode: Encoder) -> dict[str, Any]:
    usual = Material(material.components, properties=material.properties)
    keys = ("basis", "temperature", "pressure", "max_flow")
    return {
        key: encode(getattr(material, key)) for key in keys if getattr(material, key) != getattr(usual, key)
    }


def _economics(problem: Problem, encode: Encoder) -> dict[str, Any]:
    given, usual = arguments_of(problem.economics) | arguments_of(problem), Economics()
    utilities = encode.each({key: given[key] for key in ("approach", "electricity") if key in given})
    sides = {side: tuple(getattr(problem.economics, side)) for side in ("heating", "cooling")}
    if sides != {side: getattr(usual, side) for side in sides}:
        utilities["built_in"] = False
        for side, listed in sides.items():
            utilities[side] = {utility.name: encode.fields(utility, without=["name"]) for utility in listed}
            if len(utilities[side]) < len(listed):
                raise ProblemError(f"Two utilities for {side} have one name. Rename one.")
    terms = {key: given[key] for key in keys_of(EconomicsTable) if key in given}
    return {"economics": encode.each(terms), "utilities": utilities}


def _integration(settings: HeatIntegration, encode: Encoder) -> dict[str, Any]:
    return encode.each(as_table({"method": settings.method} | arguments_of(settings)))


def _unspent(synthesis: Synthesis, graph: Superstructure) -> Synthesis:
    """Without what the stages have used already, since editing that would have no effect."""
    if not graph.streams or is_open(graph):
        return synthesis
    if any(port.annotation for node in graph.nodes for port in node.ports):
        return replace(synthesis, steps=())
    return Synthesis(exclude=() if graph.removals else synthesis.exclude, rigorous=synthesis.rigorous)


def _synthesis(synthesis: Synthesis, encode: Encoder, run: Run) -> dict[str, Any]:
    table = encode.fields(synthesis, without=["steps", "library"]) | {"rigorous": synthesis.rigorous}
    if synthesis.library is not None:
        with located("The library"):
            table["library"] = [name_of("units", kind, run) for kind in synthesis.library]
    reactors, reactions = {}, []
    for step in synthesis.steps:
        with located(f"Reactor {step.name!r}"):
            reactors[step.name] = encode.fields(step, without=["name", "reactions"])
            reactions += [encode(reaction) | {"reactor": step.name} for reaction in step.reactions]
    return ({"reactors": reactors, "reactions": reactions} if reactors else {}) | {"synthesis": table}


def _skeleton(graph: Superstructure) -> Superstructure:
    """What the units alone make: their types' own ports, and the streams inside choices."""
    bare = Superstructure(graph.material)
    for node in graph.nodes:
        if node.unit is not None:
            sides = as_ports(node.unit.inlets), as_ports(node.unit.outlets)
        else:
            own = (() if node.single_choice else side for side in (node.inlets, node.outlets))
            inlets, outlets = (
                tuple(replace(p, optional=False, annotation=None) for p in side) for side in own
            )
            sides = inlets, outlets
        bare.add_node(replace(node, inlets=sides[0], outlets=sides[1]))
    return bare


def _units(
    graph: Superstructure, skeleton: Superstructure, encode: Encoder, run: Run, folder: Path
) -> dict[str, Any]:
    tables: dict[str, dict[str, Any]] = {"feeds": {}, "products": {}, "units": {}}
    for node in graph.nodes:
        with located(f"Unit {node.name!r}"):
            table = _unit(node, encode, run, folder) | _ports(node, skeleton.node(node.name), encode)
        if node.parent and graph.node(node.parent).single_choice:
            table.pop("optional", None)
        group = _GROUPS.get(type(node.unit), "units")
        if group == "units" or node.parent or "optional_ports" in table:
            tables["units"][node.name] = table
        else:
            for annotation in table.pop("annotations", {}).values():  # it has one port
                table["annotation"] = annotation
            tables[group][node.name] = {key: entry for key, entry in table.items() if key != "type"}
    return tables


def _unit(node: Node, encode: Encoder, run: Run, folder: Path) -> dict[str, Any]:
    table: dict[str, Any]
    if node.unit is not None:
        unit, black_box = undriven(node.unit, encode, folder)
        table = {"type": name_of("units", type(unit), run)}
        arguments = encode.checked(unit)
        table |= {key: entry for key, entry in arguments.items() if key not in keys_of(UnitTable)}
        table["arguments"] = {
            key: entry for key, entry in arguments.items() if key in keys_of(UnitTable)
        } or None
        table["black_box"] = black_box
    elif node.single_choice:
        table = {"type": "choice"}
        if node.bypass:
            raise ProblemError("A file cannot bypass a choice. Add a Bypass() to its alternatives instead.")
    else:
        table = {"type": "section", "inlets": [p.name for p in node.inlets]}
        table["outlets"] = [port.name for port in node.outlets]
        table["energy_ports"] = [port.name for port in node.ports if port.energy] or None
    table["optional"] = (node.optional and not node.bypass) or None
    table["bypass"] = dict(node.bypass) or None
    table["fixed_cost"] = None if node.fixed_cost is None else encode(node.fixed_cost)
    return {key: entry for key, entry in table.items() if entry is not None}


def _ports(node: Node, bare: Node, encode: Encoder) -> dict[str, Any]:
    """How they differ from those that reading its type gives it."""
    if {(p.name, p.energy) for p in node.ports} != {(p.name, p.energy) for p in bare.ports}:
        raise ProblemError("Its ports are not those of its type or its alternatives. Draw it as a section.")
    table: dict[str, Any] = {}
    if any(port.optional != bare.port(port.name).optional for port in node.ports):
        table["optional_ports"] = [port.name for port in node.ports if port.optional]
    changed = [port for port in node.ports if port.annotation != bare.port(port.name).annotation]
    if changed:
        table["annotations"] = {p.name: encode(p.annotation) for p in changed}
    return table


def _streams(graph: Superstructure, skeleton: Superstructure, encode: Encoder) -> Iterator[dict[str, Any]]:
    implied, drawn = ({stream.name: stream for stream in g.streams} for g in (skeleton, graph))
    for name in (name for name, stream in implied.items() if drawn.get(name) != stream):
        raise ProblemError(f"Stream {name!r} belongs to a choice, and was changed. Draw a section instead.")
    for stream in (stream for stream in graph.streams if stream.name not in implied):
        table = {"from": _end(graph, stream, leaving=True), "to": _end(graph, stream, leaving=False)}
        is_usual = stream.name == graph.stream_name(stream.source, stream.target)
        with located(f"Stream {stream.name!r}"):
            yield table | encode.fields(stream, without=["source", "target", *["name"] * is_usual])


def _end(graph: Superstructure, stream: Stream, leaving: bool) -> Any:
    """The shortest way to write it that cannot be mistaken."""
    end: End = stream.source if leaving else stream.target
    node = graph.node(end.unit)
    if [port.name for port in (node.outlets if leaving else node.inlets)] == [end.port]:
        return end.unit
    is_unit_too = any(f".{other.name}".endswith(f".{end}") for other in graph.nodes)
    return list(end) if is_unit_too or "." in end.port else str(end)


def _rule(rule: Rule) -> dict[str, Any]:
    term = _term(rule.proposition)
    table = dict(term) if isinstance(term, Mapping) else {"present": term}
    return {"name": rule.name, **table} | ({"section": rule.section} if rule.section else {})


def _term(term: Plain) -> Any:
    if isinstance(term, Present):
        return term.unit
    terms, limits = [_term(inner) for inner in term.terms], (term.least, term.most)
    if len(terms) == 1 and limits == (0, 0):
        return {"not": terms[0]}
    if len(terms) == 2 and limits == (1, 2) and isinstance(terms[0], dict) and "not" in terms[0]:
        return {"if": terms[0]["not"], "then": terms[1]}
    if term.most == len(terms) and term.least in (1, len(terms)):
        return {"all" if term.least == len(terms) else "any": terms}
    if term.least == term.most:
        return {"exactly": term.least, "of": terms}
    counts = {"at_least": term.least} if term.least else {}
    return counts | ({"at_most": term.most} if term.most != len(terms) or not counts else {}) | {"of": terms}
