"""Finding the variables of an IDAES block by the names that users write, such as "split_fraction[purge]"."""

import re
from contextlib import suppress
from typing import Any

from pyomo.core import Block, Expression, Var
from pyomo.core.base.component import ComponentBase
from pyomo.network import Port

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn_idaes.ports import state_behind

_PART = r"\s*([A-Za-z_]\w*)\s*(?:\[([^\[\]]*)\])?\s*"


def find(block: Any, path: str) -> list[Any]:
    """Everything that the path names. The time may be left out of an index, and so may its end."""
    if not isinstance(path, str) or not re.fullmatch(rf"{_PART}(?:\.{_PART})*", path):
        raise ProblemError(f"{path!r} is not a name. Write it like 'outlet.mole_frac_comp[benzene]'.")
    found = [block]
    for name, index in re.findall(_PART, path):
        found = [entry for holder in found for entry in _entries(_member(holder, name), name, index)]
    return found


def quantities(block: Any, path: str) -> list[Any]:
    """The variables or expressions that the path names."""
    found = find(block, path)
    if not all(entry.ctype in (Var, Expression) for entry in found):
        raise ProblemError(f"{path!r} is not a variable. Name one, as in 'outlet.temperature'.")
    return found


def shown(component: Any, block: Any) -> str:
    """The name of a component within the block, without its time."""
    name = component.getname(fully_qualified=True, relative_to=block)
    return str(name.replace("[0.0]", "").replace("[0.0,", "["))


def _member(holder: Any, name: str) -> Any:
    with suppress(Exception):  # a state block builds what is asked for, and has its own errors if it cannot
        if isinstance(member := getattr(holder, name), ComponentBase):
            return member
    if holder.ctype is Port and (state := state_behind(holder)) is not None:
        return _member(state, name)
    if holder.ctype is Port:
        raise unknown_name(f"variable of {holder.local_name!r}:", name, holder.vars)
    parts = getattr(holder, "component_map", lambda _: ())([Var, Expression, Port, Block])
    raise unknown_name("variable or port", name, (part for part in parts if not part.startswith("_")))


def _entries(component: Any, name: str, index: str) -> list[Any]:
    entries = dict(component.items()) if component.is_indexed() else {None: component}
    wanted = [_spelling(part.strip(" '\"")) for part in index.split(",") if part.strip()]
    keys = {key: [_spelling(part) for part in (key if isinstance(key, tuple) else (key,))] for key in entries}
    for lead in (["0"], []):
        start = ",".join([*lead, *wanted, ""])  # joined, since a chemical's name may have a comma
        found = [entries[key] for key, parts in keys.items() if ",".join([*parts, ""]).startswith(start)]
        if found and (wanted or len(found) == len(entries)):
            return found
    known = dict.fromkeys(", ".join(parts[parts[0] == "0" :]) for parts in keys.values())
    raise unknown_name(f"index of {name!r}:", index, known)


def _spelling(part: object) -> str:
    with suppress(ValueError, TypeError):
        return f"{float(part):g}"  # type: ignore[arg-type]
    return str(part)
