"""The ports of IDAES blocks: which there are, which way they face, and what they carry."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from idaes.core import StateBlockData, UnitModelBlockData
from pyomo.core import Block
from pyomo.gdp import Disjunct
from pyomo.network import Port

from procsyn import ProblemError
from procsyn_idaes.expressions import Occurrences


def units_in(block: Any) -> Iterator[Any]:
    """The outermost IDAES units of a block, which may be one itself."""
    if isinstance(block, UnitModelBlockData):
        yield block
        return
    for inner in block.component_data_objects((Block, Disjunct), active=True, descend_into=False):
        yield from units_in(inner)


def ports_of(unit: Any) -> dict[str, Any]:
    """A unit's own ports, and those of its parts that lead nowhere, such as a column's distillate."""
    own = {port.local_name: port for port in unit.component_data_objects(Port, descend_into=False)}
    everything = list(unit.component_data_objects(Port))
    taken = {_contents(port) for port in everything if port.parent_block() is unit or _is_joined(port, unit)}
    is_network = any(_is_joined(port, unit) for port in everything)
    loose = [port for port in everything if is_network and _contents(port) not in taken]
    repeats = Counter([*own, *(port.local_name for port in loose)])
    for port in loose:
        path = port.getname(fully_qualified=True, relative_to=unit).replace(".", " ")
        own[port.local_name if repeats[port.local_name] == 1 else path] = port
    return {name: port for name, port in own.items() if port.vars}


def is_inlet(port: Any) -> bool:
    """By its name if that tells. Otherwise an inlet is a state that the unit takes as given."""
    if port.local_name in ("inlet", "outlet"):
        return bool(port.local_name == "inlet")
    state = state_behind(port)
    return state is not None and bool(state.config.defined_state) and "outlet" not in port.local_name


def members(port: Any) -> dict[str, Mapping[Any, Any]]:
    """Each of its variables, by the index that is left without the time."""

    def timeless(index: Any) -> Any:
        rest = index[1:] if isinstance(index, tuple) else ()
        return rest if len(rest) > 1 else next(iter(rest), None)

    return {name: {timeless(key): entry for key, entry in held.items()} for name, held in port.vars.items()}


def entries(port: Any) -> list[Any]:
    """All its variables and expressions."""
    return [entry for held in port.vars.values() for entry in held.values()]


def state_behind(port: Any) -> Any:
    """The state block that a port shows. None if it shows a part of one, as a flash's outlets do."""
    first, *others = (entry.parent_block() for entry in entries(port))
    return first if isinstance(first, StateBlockData) and all(other is first for other in others) else None


def parameters_behind(port: Any) -> Any:
    """The parameter block of a port's property package."""
    for entry in entries(port):
        for component in (entry, *Occurrences().of(entry)):
            if isinstance(component.parent_block(), StateBlockData):
                return component.parent_block().params
    raise ProblemError(f"Port {port.local_name!r} does not carry a stream of a property package.")


def _contents(port: Any) -> frozenset[int]:
    return frozenset(map(id, entries(port)))


def _is_joined(port: Any, unit: Any) -> bool:
    return any(_lies_in(arc, unit) for arc in port.arcs())


def _lies_in(component: Any, block: Any) -> bool:
    while component is not None and component is not block:
        component = component.parent_block()
    return component is not None
