"""Setting what is installed apart from what is used, so that several scenarios can share it."""

from typing import Any

from pyomo.core.expr import identify_variables, replace_expressions
from pyomo.core.expr.numvalue import is_potentially_variable

from procsyn import Expression
from procsyn_plugins.model.unit_model import UnitBlock


def install(unit: UnitBlock, stated: Expression, kind: str, installed: dict[str, Any]) -> Expression:
    """A fixed cost of a unit in terms of what is installed, which is added to `installed` by name.

    Each capacity in it gets a size of its own, at least as large. If the cost still depends on how the unit
    is run, as a vessel's does on its pressure, the investment itself must cover every scenario.
    """
    sizes, is_settled = {}, True
    capacities = {id(variable): name for name, (variable, _) in unit.capacities.items()}
    for variable in (
        identify_variables(stated, include_fixed=False) if is_potentially_variable(stated) else ()
    ):
        if (name := capacities.get(id(variable))) is None:
            is_settled &= not variable.is_continuous()
        elif not isinstance(unit.capacities[name][1], int | float):
            sizes[id(variable)] = _size(unit, name, installed)
    amount = replace_expressions(stated, sizes) if sizes else stated
    if is_settled:
        return amount
    investment = unit.at_least(f"{kind} investment", amount)
    installed[f"{unit.node.name}.{kind} investment"] = investment
    return investment


def _size(unit: UnitBlock, name: str, installed: dict[str, Any]) -> Any:
    if (key := f"{unit.node.name}.{name}") not in installed:
        load, measure = unit.reported[name]
        installed[key] = size = unit.at_least(f"installed {name}", load)
        size.setlb(0)
        unit.reported |= {name: (size, measure), f"{name} in use": (load, measure)}
    return installed[key]
