"""The degrees of freedom of an IDAES block, and which variables to hold so that none is left."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from idaes.core import StateBlockData
from pyomo.core import Constraint, Var
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.ports import entries, is_inlet, ports_of, units_in

_SETTINGS = (
    "deltaP",
    "volume",
    "area",
    "length",
    "heat_duty",
    "split_fraction",
    "reflux_ratio",
    "boilup_ratio",
)
_SPARE, DECISION, _ESSENTIAL = 1e3, 1e4, 1e7


def equations_of(block: Any) -> list[Any]:
    """Its active equality constraints."""
    return [row for row in block.component_data_objects(Constraint, active=True) if row.equality]


def unmatched(
    rows: Sequence[Any], given: Iterable[Any], preference: Callable[[Any], float], spare: Iterable[Any] = ()
) -> tuple[list[Any], list[Any]]:
    """Match equations to variables. Returns the variables and the equations that are left over.

    Args:
        given: Variables that count as fixed.
        preference: How gladly a variable is left over: from 0 to 100, or `DECISION`.
        spare: Those of the rows that are left over before any other, and before a decision is used up.
    """
    occurrences, known = Occurrences(), set(map(id, given))
    pairs = [(row, key) for row, c in enumerate(rows) for key in occurrences(c.body) if key not in known]
    columns = {key: column for column, key in enumerate(dict.fromkeys(key for _, key in pairs))}
    variables = [occurrences.variables[key] for key in columns]
    if not rows:
        return [], []
    # Each equation also has a costly variable of its own, so that a full matching exists.
    spares = set(map(id, spare))
    leaving = [_SPARE if id(row) in spares else _ESSENTIAL for row in rows]
    weights = np.array([1.0 + preference(variable) for variable in variables] + leaving)
    places = [(row, columns[key]) for row, key in pairs] + [(r, len(columns) + r) for r in range(len(rows))]
    first, second = np.array(places, dtype=np.int32).T
    _, partners = min_weight_full_bipartite_matching(sparse.csr_array((weights[second], (first, second))))
    taken = set(partners.tolist())
    return (
        [variable for column, variable in enumerate(variables) if column not in taken],
        [row for row, partner in zip(rows, partners, strict=True) if partner >= len(columns)],
    )


def fixed_in_excess(block: Any, inlets: Sequence[Any]) -> list[Any]:
    """Those of its fixed variables without which fewer equations are left over. Stream states come first."""
    rows, known, found = equations_of(block), set(map(id, inlets)), []
    surplus = len(unmatched(rows, inlets, lambda _: 0)[1])
    fixed = {
        id(v): v for v in block.component_data_objects(Var) if surplus and v.fixed and id(v) not in known
    }
    for variable in fixed.values():
        variable.unfix()
        found += [variable] * (len(unmatched(rows, inlets, lambda _: 0)[1]) < surplus)
        variable.fix()
    return sorted(found, key=lambda variable: not isinstance(variable.parent_block(), StateBlockData))


def unbounded_sizes(block: Any) -> list[Any]:
    """IDAES lets a volume or an area be negative, and an optimizer would make it so."""
    sizes = (v for v in block.component_objects(Var) if v.local_name in ("volume", "area", "length"))
    return [entry for size in sizes for entry in size.values() if entry.lb is None]


def usual_settings(block: Any) -> Callable[[Any], float]:
    """A preference for what an engineer would set: a limited outlet, a size or duty, a unit's variable."""
    ranks: dict[int, float] = {}
    for unit in units_in(block):
        ports = ports_of(unit).values()
        shown = {id(entry) for port in ports for entry in entries(port)}
        for part in unit.block_data_objects():
            for variable in part.component_objects(Var, descend_into=False):
                is_setting = variable.local_name in _SETTINGS
                if is_setting or part is unit:
                    ranks |= {
                        id(v): 20 if is_setting else 10 for v in variable.values() if id(v) not in shown
                    }
        ranks |= {id(variable): 30 for variable in _limited_outlets(list(ports))}
    return lambda variable: ranks.get(id(variable), 0)


def _limited_outlets(ports: Sequence[Any]) -> Iterable[Any]:
    """Outlet temperatures and pressures with other bounds than the package gave the inlet."""
    inlet = next(filter(is_inlet, ports), None)
    if inlet is None:
        return
    for name in ("temperature", "pressure"):
        usual = [variable.bounds for variable in inlet.vars.get(name, {}).values()]
        for port in (port for port in ports if not is_inlet(port) and name in port.vars):
            yield from (v for v in port.vars[name].values() if v.is_variable_type() and v.bounds not in usual)
