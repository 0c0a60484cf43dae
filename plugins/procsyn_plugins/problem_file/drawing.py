"""Units, streams and rules that a file draws by hand."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import procsyn
from procsyn import Annotation, Port, ProblemError, Run, Section, Superstructure
from procsyn.errors import unknown_name
from procsyn.graph.elements import End
from procsyn.graph.logic import Count, Plain, Present
from procsyn_plugins.problem_file.arguments import instance
from procsyn_plugins.problem_file.drawing_tables import RuleTable, StreamTable, TermTable, UnitTable
from procsyn_plugins.problem_file.faults import Keys, at, fault
from procsyn_plugins.problem_file.registered import registered
from procsyn_plugins.problem_file.surrogates import driven
from procsyn_plugins.problem_file.validation import keys_of, validated
from procsyn_plugins.problem_file.vocabulary import Vocabulary

GROUPS = ("section", "choice")
_FORMS = ("present", "negated", "premise", "all", "any", "of")


def add_units(
    graph: Superstructure, units: Mapping[str, UnitTable], words: Vocabulary, run: Run, folder: Path
) -> dict[str, Keys]:
    """Add them in the file's order. Returns the table of each, by its full name."""
    found: dict[str, tuple[Keys, UnitTable]] = {}
    for name, table in units.items():
        _gather(name, ("units", name), table, words, found)
    for name, (keys, table) in found.items():
        with at(*keys):
            _add(graph, name, table, words, run, folder)
    for name, (keys, table) in found.items():  # a choice has its ports only now
        with at(*keys):
            _describe_ports(graph, name, table)
    return {name: keys for name, (keys, _) in found.items()}


def add_stream(graph: Superstructure, table: StreamTable) -> None:
    """One stream, or those of a path."""
    details = table.given("name", "flow", "temperature", "pressure", "fraction", "price", "start")
    has_ends = [table.source is not None, table.target is not None]
    if any(has_ends) if table.path is not None else not all(has_ends):
        raise ProblemError("Give both from and to, or only a path.")
    ends = [table.source, table.target] if table.path is None else table.path
    if len(ends) < 2 or (len(ends) > 2 and details):
        raise fault("A path has two or more units, and just two if the stream has other keys.", "path")
    section = _section(graph, table.section)
    for position, end in enumerate(ends):
        with at(*(("from", "to")[position : position + 1] if table.path is None else ("path", position))):
            graph.node(end.unit).port(end.port) if isinstance(end, End) else graph.find_end(end, section.name)
    section.connect(*ends, **details)


def add_rule(graph: Superstructure, table: RuleTable) -> None:
    """Its names are looked up later, since they may be of units that are yet to be generated."""
    _section(graph, table.section).require(_proposition(table), table.name)


def _section(graph: Superstructure, name: str) -> Section:
    with at("section"):
        return Section(graph, graph.find(name)) if name else graph


def _gather(
    name: str, keys: Keys, table: UnitTable, words: Vocabulary, found: dict[str, tuple[Keys, UnitTable]]
) -> None:
    if name in found:
        raise fault(f"There are two units named {name!r}. Rename one.", *keys)
    found[name] = keys, table
    for key, entry in (table.model_extra or {}).items() if table.type.casefold() in GROUPS else ():
        with at(*keys, key):
            if not isinstance(entry, dict):
                raise unknown_name("key", key[:100], keys_of(UnitTable))
            inner = validated(UnitTable, entry, words)
        _gather(f"{name}.{key}", (*keys, key), inner, words, found)


def _add(
    graph: Superstructure, path: str, table: UnitTable, words: Vocabulary, run: Run, folder: Path
) -> None:
    parent, _, name = path.rpartition(".")
    if parent and not any(node.name == parent and node.unit is None for node in graph.nodes):
        raise ProblemError(
            f'A dot marks nesting. Put a unit {parent!r} of type "section" or "choice" above it.'
        )
    holder, kind = Section(graph, parent), table.type.casefold()
    shared = table.given("optional", "bypass", "fixed_cost")
    if kind in GROUPS and table.black_box:
        raise fault(f"Data drive one unit, not a {kind}. Move it to a unit inside.", "black_box")
    if kind == "choice":
        for key in table.given("bypass", "inlets", "outlets", "energy_ports", "arguments"):
            raise fault("A choice has the ports of its alternatives, and no bypass. Remove the key.", key)
        holder.choice(name, optional=table.optional)
        graph.replace_node(replace(graph.node(path), fixed_cost=table.fixed_cost))
    elif kind == "section":
        sides = {"inlets": ["inlet"], "outlets": ["outlet"]} | table.given("inlets", "outlets")
        ports = {
            side: [Port(n, energy=n in table.energy_ports) for n in names] for side, names in sides.items()
        }
        holder.section(name, inlets=ports["inlets"], outlets=ports["outlets"], **shared)
    else:
        with at("type"):
            unit_type = registered("units", table.type, run, also=GROUPS)
        arguments = table.given("inlets", "outlets") | (table.model_extra or {}) | table.arguments
        unit = instance(unit_type, arguments, words, also=keys_of(UnitTable))
        with at("black_box"):
            unit = driven(unit, table.black_box, folder) if table.black_box else unit
        holder.add(name, unit, **shared)


def _describe_ports(graph: Superstructure, name: str, table: UnitTable) -> None:
    node = graph.node(name)
    for key in ("energy_ports", "optional_ports"):
        with at(key):
            for port in getattr(table, key) or ():
                if not node.port(port).energy and key == "energy_ports":
                    raise ProblemError(f"Its type makes {port!r} a material port. Remove it here.")
    if (optional := table.optional_ports) is not None:
        inlets, outlets = (
            tuple(replace(port, optional=port.name in optional) for port in side)
            for side in (node.inlets, node.outlets)
        )
        graph.replace_node(replace(node, inlets=inlets, outlets=outlets))
    for port, annotation in table.annotations.items():
        with at("annotations", port):
            graph.annotate(
                End(name, node.port(port).name), Annotation(**annotation.given()) if annotation else None
            )


def _proposition(table: TermTable) -> Plain:
    counts = table.given("at_least", "at_most", "exactly")
    is_whole = (table.premise is None) == (table.then is None) and (table.of is None) == (not counts)
    if len(table.given(*_FORMS)) != 1 or not is_whole or ("exactly" in counts and len(counts) > 1):
        raise ProblemError(
            "State one thing: present, not, all, any, if with then, or of with at_least, at_most or exactly."
        )
    if table.present is not None:
        return Present(table.present)
    if table.negated is not None:
        return (~_proposition(table.negated)).plain()
    if table.premise is not None and table.then is not None:
        return procsyn.requires(_proposition(table.premise), _proposition(table.then)).plain()
    terms = [_proposition(term) for term in table.all or table.any or table.of or ()]
    if table.of is None:
        return (procsyn.any_of if table.all is None else procsyn.all_of)(*terms).plain()
    if len(counts) > 1:
        least, most = counts.values()
        return Count(tuple(terms), least, most, f"{least} to {most} of ({', '.join(map(str, terms))})")
    ((word, count),) = counts.items()
    counting = {"at_least": procsyn.at_least, "at_most": procsyn.at_most, "exactly": procsyn.exactly}
    return counting[word](count, *terms).plain()
