"""Marks for surrogates and black boxes, from their tables and back."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from procsyn import ProblemError, Superstructure, Unit
from procsyn.graph.elements import Node
from procsyn_plugins.problem_file.encoding import Encoder
from procsyn_plugins.problem_file.faults import Keys, at, fault
from procsyn_plugins.problem_file.source import beside
from procsyn_plugins.problem_file.surrogate_tables import BlackBoxTable, SurrogatesTable, SurrogateTable
from procsyn_plugins.surrogates import Surrogate, Surrogates
from procsyn_plugins.surrogates.settings import check_count


def surrogates_of(table: SurrogatesTable) -> Surrogates:
    """Its names are looked up later, since they may be of units that are yet to be generated."""
    marks = {}
    for name, entry in (table.model_extra or {}).items():
        with at(name):
            marks[name] = entry and _mark(entry)
    return Surrogates(marks, enabled=table.enabled)


def _mark(table: SurrogateTable) -> Surrogate:
    for place, spec in table.inputs.items():  # one by one, for the line of a fault
        try:
            Surrogate({place: spec})
        except ProblemError as error:
            raise fault(str(error).removeprefix(f"Input {place!r}: "), "inputs", place) from error
    with at("samples"):
        check_count("samples", table.samples)
    with at("outputs"):
        return Surrogate(**table.given())


def surrogate_subjects(table: SurrogatesTable, graph: Superstructure) -> Iterator[tuple[str, Keys]]:
    """The keys of each mark, by how a later message about it begins."""
    for name, entry in (table.model_extra or {}).items():
        keys, called = ("surrogates", name), name
        with suppress(ProblemError):  # it may be one that is yet to be generated
            called = graph.find(name)
        yield f"Surrogates: Unknown unit {name!r}", keys
        yield f"Unit {called!r}: Output", (*keys, "outputs")
        yield f"Unit {called!r}: Unknown equation", (*keys, "equations")
        for place in entry.inputs if entry else ():
            yield f"Unit {called!r}: Input {place!r}", (*keys, "inputs", place)


def surrogates_table(surrogates: Surrogates, encode: Encoder) -> dict[str, Any]:
    """The reverse of `surrogates_of`."""
    if "enabled" in surrogates.units:
        raise ProblemError("In a file 'enabled' is its switch. Rename the unit.")
    marks = {
        name: {key: entry for key, entry in mark.items() if entry != []} if isinstance(mark, dict) else mark
        for name, mark in encode.each(surrogates.units).items()
    }
    return encode.fields(surrogates, without=["units"]) | marks


def driven(unit: Unit, table: BlackBoxTable, folder: Path) -> Unit:
    """The unit in a black box, whose data are looked for in the `folder`."""
    from procsyn_plugins.surrogates import BlackBox

    with at("file"):
        path = beside(folder, table.file)
        if path.suffix.lower() == ".py":
            raise ProblemError("A problem file runs no code. Name a table or a saved fit, or use Python.")
        return BlackBox(path, unit, inputs=table.inputs, outputs=table.outputs)


def black_box_subjects(node: Node, keys: Keys) -> Iterator[tuple[str, Keys]]:
    """The keys of each input and output, by how a later message about it begins."""
    data = _data_of(node.unit)
    for kind, key in (("Input", "inputs"), ("Output", "outputs")):
        for column in data.get(key, ()):
            yield f"Unit {node.name!r}: {kind} {column!r}", (*keys, "black_box", key, column)


def _data_of(unit: Any) -> dict[str, Any]:
    """Empty unless it is a black box. Importing that class to ask would slow the reading of every file."""
    return unit.to_data() if hasattr(unit, "black_box") else {}


def undriven(unit: Unit, encode: Encoder, folder: Path) -> tuple[Unit, dict[str, Any] | None]:
    """The reverse, for a file in the `folder`. Any other unit has no such table."""
    if not (data := _data_of(unit)):
        return unit, None
    inner, path = data.pop("unit"), data.pop("model")
    with suppress(ValueError):  # it is on another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    return inner, {"file": path.as_posix(), **encode.each(data)}
