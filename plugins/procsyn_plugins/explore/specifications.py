"""The limits and specifications of a superstructure by name, and changing one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial
from typing import Any, NamedTuple, get_args, get_origin

from procsyn import Problem, ProblemError, Range, Spec, Superstructure, Value
from procsyn.errors import located
from procsyn.graph.elements import Node
from procsyn.graph.values import Symbol
from procsyn_plugins.problem_file.registered import parameters_of
from procsyn_plugins.problem_file.vocabulary import Vocabulary

_OF_STREAMS = ("flow", "temperature", "pressure", "fraction")
_EXAMPLES = {"flow": "kmol/h", "temperature": "K", "pressure": "bar"}


class Slot(NamedTuple):
    """What a specification is now, and how to put another in its place."""

    spec: Spec
    put: Callable[[Any], None]
    takes_range: bool = True


def slots_of(graph: Superstructure) -> dict[str, Slot]:
    """Named like "product.flow", "product.purity.methanol" or "recycle.fraction"; a variable by its name."""
    slots = {
        f"{stream.name}.{key}": Slot(getattr(stream, key), partial(_put_stream, graph, stream.name, key))
        for stream in graph.streams
        for key in _OF_STREAMS
        if " => " not in stream.name  # a choice has drawn that one itself
    }
    for node in graph.nodes:
        slots.update(_unit_slots(graph, node))
    for name, limits in graph.variables.items():
        slots[name] = Slot(limits, partial(_put_variable, graph, name))
    return slots


def read_spec(text: str, name: str, slot: Slot, stated: Spec, problem: Problem | None) -> Spec:
    """What a specification becomes. A bare number takes its measure, and an end that is not given stays.

    If it has been fixed meanwhile, that end is the one which the problem has `stated`.
    """
    graph, old = problem.graph if problem else None, slot.spec
    words = Vocabulary((), {**graph.parameters, **graph.variables} if graph else {})
    measure = next(filter(None, map(words.measure_of, _ends(old))), "")
    example = _EXAMPLES.get(name.rpartition(".")[2]) if problem and problem.measures else None

    def measured(end: Value | None) -> Value | None:
        if problem is None and isinstance(end, str):
            raise ProblemError(f"A Pyomo variable takes bare numbers; got {end!r}.")
        if not isinstance(end, int | float):
            return end
        if end and example and not measure:
            raise ProblemError(f"{end} has no unit of measure. Write one, as in {end} {example}.")
        return f"{end} {measure}" if measure else end

    new = _parsed(text, words)
    if not isinstance(new, Range):
        return measured(new)
    if not slot.takes_range:
        raise ProblemError("It takes one value, and cannot be left to the optimizer.")
    kept = next(
        (r for r in (old, stated) if isinstance(r, Range) and (r.low != r.high or r.low is None)), Range()
    )
    if new == Range():
        return Range(integer=kept.integer)
    low, high = measured(new.low), measured(new.high)
    return Range(kept.low if low is None else low, kept.high if high is None else high, kept.integer)


def _parsed(text: str, words: Vocabulary) -> Value | Range:
    try:
        return words.spec(text if words.is_range(text) else text.removeprefix("=").strip())
    except ProblemError as error:
        fault = str(error).partition(" Write ")[0]  # its advice is for a file
        raise ProblemError(
            f"{fault} Write it like: <= 5 kmol/h, >= 0.9, 400 to 500 K, 2 bar or free."
        ) from error


def _ends(spec: Spec) -> list[Value]:
    return [end for end in ((spec.high, spec.low) if isinstance(spec, Range) else (spec,)) if end is not None]


def _unit_slots(graph: Superstructure, node: Node) -> Iterator[tuple[str, Slot]]:
    """The unit's arguments that are quantities, by their annotations or else by what they hold."""
    if not is_dataclass(node.unit):
        return
    hints = {name: parameter.annotation for name, parameter in parameters_of(type(node.unit)).items()}
    for key in (field.name for field in fields(node.unit) if field.init):
        given, hint = getattr(node.unit, key), hints.get(key)
        entries = {"": given}
        if isinstance(given, Mapping):
            hint = _entry_hint(hint)
            entries = dict.fromkeys(graph.material.components if Range in get_args(hint) else ()) | {**given}
        for entry, spec in entries.items():
            kinds = {type(spec), hint, *get_args(hint)}
            if isinstance(entry, str) and isinstance(spec, Spec | int) and kinds & {Range, Symbol}:
                put = partial(_put_unit, graph, node.name, key, entry)
                yield ".".join(filter(None, (node.name, key, entry))), Slot(spec, put, Range in kinds)


def _entry_hint(hint: Any) -> Any:
    mappings = (option for option in (hint, *get_args(hint)) if get_origin(option) in (Mapping, dict))
    return next((get_args(option)[-1] for option in mappings if get_args(option)), None)


def _put_unit(graph: Superstructure, name: str, key: str, entry: str, spec: Spec) -> None:
    node = graph.node(name)
    unit: Any = node.unit
    with located(f"Unit {name!r}"):
        changed = replace(unit, **{key: {**getattr(unit, key), entry: spec} if entry else spec})
    graph.replace_node(replace(node, unit=changed))


def _put_stream(graph: Superstructure, name: str, key: str, spec: Any) -> None:
    for stream in graph.streams:  # all are drawn again, since their order decides where recycles are torn
        graph.disconnect(stream.name)
        graph.add_stream(replace(stream, **{key: spec}) if stream.name == name else stream)


def _put_variable(graph: Superstructure, name: str, spec: Spec) -> None:
    is_integer = graph.variables[name].integer
    graph.variables[name] = spec if isinstance(spec, Range) else Range(spec, spec, is_integer)
