"""Making IDAES's smooth phase equilibrium hold for a stream that is nearly one component.

It clips the temperature between the bubble and the dew point, rounding both corners (Burgard et al., 2018).
Where the two points are closer than that rounding, the vapour fraction of a cold liquid ends far from zero.
There, and only there, the clip gives way to one of the vapour fraction itself.
"""

from typing import Any

from idaes.core import StateBlockData
from pyomo.core.expr import differentiate
from pyomo.environ import Constraint, sqrt, value

_NARROW = 0.02
"""K. At ten times this boiling range, IDAES's own equation has all but 1e-4 of the weight."""
_ROUNDING = 1e-4


def allow_pure_streams(block: Any) -> None:
    """Mend every state within that has such an equilibrium."""
    for state in block.block_data_objects(active=True):
        if isinstance(state, StateBlockData) and len(state.params.phase_list) == 2:
            rows = [
                row for row in state.component_data_objects(Constraint) if "_teq_constraint" in row.local_name
            ]
            names = ("eq_temperature_bubble", "eq_temperature_dew", "temperature_bubble", "temperature_dew")
            parts = [_only(state, name) for name in names]
            clipped = _only(state, "_teq", "_temperature_equilibrium")
            if len(rows) == 1 and all(part is not None for part in (*parts, clipped)):
                _blend(state, rows[0], clipped, parts[-1] - parts[-2])


def _only(state: Any, *names: str) -> Any:
    components = (state.component(name) for name in names)
    found = [entry for component in components if component is not None for entry in component.values()]
    return found[0] if len(found) == 1 else None


def _blend(state: Any, row: Any, clipped: Any, boiling_range: Any) -> None:
    degree = 1.0 if clipped.get_units() is None else clipped.get_units()
    slope = value(differentiate(row.body, clipped, mode="reverse_symbolic"))  # one, unless the row is scaled
    own = (row.body - row.upper) / slope / degree
    flows = {"Vap": 0, "Liq": 0}
    for phase, name in state.params.get_phase_component_set():
        flows["Vap" if state.params.get_phase(phase).is_vapor_phase() else "Liq"] += (
            state.get_material_flow_terms(phase, name)
        )
    share = flows["Vap"] / (flows["Vap"] + flows["Liq"])
    position = share + (state.temperature - clipped) / degree
    within = (1 + sqrt(position**2 + _ROUNDING**2) - sqrt((position - 1) ** 2 + _ROUNDING**2)) / 2
    weight = 1 / (1 + (boiling_range / degree / _NARROW) ** 4)
    row.set_value((1 - weight) * own + weight * (share - within) == 0)
