"""A superstructure as plain data, with a symbol for each unit."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from procsyn import Superstructure, Unit
from procsyn.graph.elements import Node

_WORDS = {
    "stirred tank": "cstr stirred",
    "tubular reactor": "pfr tubular plug",
    "reactor": "reactor reformer converter",
    "column": "column distillation absorber stripper scrubber extractor",
    "bed": "adsorber bed",
    "flash": "flash drum decanter",
    "membrane": "membrane",
    "compressor": "compressor blower fan",
    "turbine": "turbine expander",
    "pump": "pump",
    "valve": "valve",
    "furnace": "furnace",
    "heater": "heater reboiler evaporator vaporizer",
    "cooler": "cooler condenser chiller",
    "exchanger": "exchanger heat",
    "mixer": "mixer blender quench",
    "splitter": "splitter",
    "pipe": "bypass recycle pipe cut",
    "separator": "separator remover filter centrifuge cyclone",
}
_SYMBOL_OF = {word: symbol for symbol, words in _WORDS.items() for word in words.split()}
_KINDS = {
    "reactor": ("stirred tank", "tubular reactor"),
    "heater": ("cooler", "furnace"),
    "separator": ("column", "bed", "flash", "membrane", "splitter"),
}
"""What a unit's own name may make of the symbol of a general type."""
_ROLES = {"reaction": "reactor", "separation": "separator"}


def graph_data(graph: Superstructure, refined: Collection[str] = ()) -> dict[str, Any]:
    """The units and streams, as they stand in a saved result. docs/drawings.md explains the keys."""
    streams = [{"name": s.name, "source": list(s.source), "target": list(s.target)} for s in graph.streams]
    units = [_unit_data(node) | {"refined": node.name in refined} for node in graph.nodes]
    return {"units": units, "streams": streams}


def _unit_data(node: Node) -> dict[str, Any]:
    holder = "choice" if node.single_choice else "section"
    return {
        "name": node.name,
        "type": holder if node.unit is None else next(_type_names(node.unit)),
        "symbol": holder if node.unit is None else _symbol(node.unit, node),
        "parent": node.parent,
        "optional": node.optional,
        "inlets": [port.name for port in node.inlets],
        "outlets": [port.name for port in node.outlets],
        "energy": [port.name for port in node.ports if port.energy],
        "bypass": [list(route) for route in node.bypass.items()],
    }


def _symbol(unit: Unit, node: Node) -> str:
    """What the unit says it is, or else what its ports, its type, its role or its name suggest."""
    if isinstance(stated := getattr(unit, "symbol", None), str) and stated not in ("", "section", "choice"):
        return stated
    if not node.ports:
        return "stream" if "Stream" in type(unit).__name__ else "box"
    if bool(node.inlets) != bool(node.outlets):
        return "product" if node.inlets else "feed"
    by_type = next(filter(None, map(_suggested, _type_names(unit))), _ROLES.get(unit.role, ""))
    by_name = _suggested(node.name.rpartition(".")[2])
    if by_type == "separator" and not unit.role and "purge" in (port.name for port in node.outlets):
        return "splitter"  # which IDAES calls a separator
    is_sharper = not by_type or by_name in _KINDS.get(by_type, ())
    return (by_name if is_sharper else by_type) or "box"


def _suggested(name: str) -> str:
    """The symbol that the words of a name suggest; "" for none.

    >>> _suggested("ReactorFeedHeater"), _suggested("stirred_reactor")
    ('heater', 'stirred tank')
    """
    words = map(str.lower, re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name))
    found = ["", *(_SYMBOL_OF[word] for word in words if word in _SYMBOL_OF)]
    return next((symbol for symbol in found if symbol in _KINDS.get(found[-1], ())), found[-1])


def _type_names(unit: Unit) -> Iterator[str]:
    """Most telling first. An adapter of another program's `model` goes by that, or by a `type_name`."""
    if isinstance(stated := getattr(unit, "type_name", None), str) and stated:
        yield stated
    adapted = getattr(unit, "model", None)
    for kind in (adapted, type(unit)):
        if isinstance(kind, type):
            yield from (base.__name__ for base in kind.__mro__)
