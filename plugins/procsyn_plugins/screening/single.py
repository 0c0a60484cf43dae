"""Ports at which only one stream may be in use."""

from dataclasses import replace
from itertools import chain

from procsyn import ProblemError, Section, at_most
from procsyn.graph.elements import End, Stream
from procsyn_plugins.graphs.annotated import Reader, free_name, free_stream_name, label, redraw
from procsyn_plugins.units import Bypass


def keep_single(reader: Reader) -> None:
    """Logic speaks of units. So each such stream gets an optional pipe, of which at most one is built."""
    graph, groups = reader.graph, {}
    for end in reader.annotated():
        if (given := graph.node(end.unit).port(end.port).annotation) and given.single:
            groups[end] = reader.into(end) if reader.is_inlet(end) else reader.out_of(end)
            graph.annotate(end, replace(given, single=False))
    groups = {end: streams for end, streams in groups.items() if len(streams) > 1}
    pipes = {stream: _pipe(reader, stream) for stream in dict.fromkeys(chain(*groups.values()))}
    for end, streams in groups.items():
        section = Section(graph, reader.section_of(streams[0]))
        section.require(at_most(1, *(pipes[stream] for stream in streams)), f"{end} has one stream in use")


def _pipe(reader: Reader, stream: Stream) -> str:
    graph, section = reader.graph, reader.section_of(stream)
    if graph.node(stream.source.unit).port(stream.source.port).energy:
        raise ProblemError(f"Stream {stream.name!r} carries energy, and only a material port can be single.")
    name = free_name(graph, section, f"{label(stream.source)} to {label(stream.target)}")
    pipe = Section(graph, section).add(name, Bypass(), optional=True).name
    redraw(graph, stream, stream.source, End(pipe, "inlet"))
    leaving = End(pipe, "outlet")
    graph.add_stream(Stream(free_stream_name(graph, leaving, stream.target), leaving, stream.target))
    return pipe
