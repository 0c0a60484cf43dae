"""The superstructure as a networkx graph, and as GraphML."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx

from procsyn import Design, Problem, ProblemError, Result, Run
from procsyn.pipeline import completed
from procsyn_plugins.drawing.recording import graph_data
from procsyn_plugins.tables.writing import printable

_STATE = ("total", "temperature", "pressure", "vapour_fraction", "enthalpy", "power")


def to_networkx(
    source: Problem | Result | Design, *, plugins: Iterable[object] = ()
) -> "nx.MultiDiGraph[str]":
    """A new graph with a node for each unit and section, and an edge for each stream, keyed by its name.

    A problem is first generated, screened and conditioned. A design, or a result by its best one, also says
    which units are `present`, and what flows in the streams. docs/exports.md lists the attributes.

    >>> import procsyn
    >>> graph = to_networkx(procsyn.load("two-reactors"))
    >>> graph.nodes["product"]["type"], graph.out_degree("product")
    ('Product', 0)
    """
    if isinstance(source, Problem):
        return _graph(graph_data(completed(source, Run(plugins)).graph), None)
    if not isinstance(source, Result | Design) or source.superstructure is None:
        raise ProblemError(
            "There is no graph. A Problem has one, and so do its results; a Pyomo model has none."
        )
    design = source if isinstance(source, Design) else next(iter(source.designs), None)
    return _graph(source.superstructure, design)


def graphml(graph: "nx.MultiDiGraph[str]") -> bytes:
    """The same attributes."""
    plain, content = nx.MultiDiGraph(**_printable(graph.graph)), io.BytesIO()
    plain.add_nodes_from((printable(name), _printable(data)) for name, data in graph.nodes(data=True))
    plain.add_edges_from(
        (*map(printable, ends), _printable(data)) for *ends, data in graph.edges(data=True, keys=True)
    )
    nx.write_graphml_xml(plain, content)
    return content.getvalue()


def _graph(data: Mapping[str, Any], design: Design | None) -> "nx.MultiDiGraph[str]":
    graph = nx.MultiDiGraph()
    graph.graph |= {f"{kind} measure": measure for kind, measure in data.get("measures", {}).items()}
    for unit in data["units"]:
        presence = {"present": unit["name"] in design.units} if design else {}
        graph.add_node(unit["name"], **{key: unit[key] for key in ("type", "parent", "optional")}, **presence)
    for stream in data["streams"]:
        (source, source_port), (target, target_port) = stream["source"], stream["target"]
        row = design.stream_rows.get(stream["name"], {}) if design else {}
        flows = {k if k in _STATE else f"{k} flow": x for k, x in row.items() if k not in ("from", "to")}
        graph.add_edge(
            source, target, stream["name"], source_port=source_port, target_port=target_port, **flows
        )
    return graph


def _printable(data: Mapping[str, Any]) -> dict[str, Any]:
    return {printable(key): printable(x) if isinstance(x, str) else x for key, x in data.items()}
