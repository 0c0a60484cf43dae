"""A unit with some of its equations replaced."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, Var
from pyomo.core.expr import identify_variables

from procsyn import ProblemError, Range, Unit, UnitModel
from procsyn.errors import listing
from procsyn.graph.unit import as_ports
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.marks import Surrogate
from procsyn_plugins.surrogates.units.probe import equations_named
from procsyn_plugins.surrogates.units.stating import state_surrogate
from procsyn_plugins.surrogates.units.wrapper import Places, Wrapper


@dataclass(frozen=True)
class Partial(Wrapper):
    """It keeps its balances, so it conserves mass as exactly as the true unit."""

    unit: Unit
    mark: Surrogate
    fitted: Fitted

    def build(self, unit: UnitModel) -> None:
        places = Places(unit, self.unit)
        places.let_build(self.unit)
        inputs = {entry.name: places.read(entry.name, entry.measure) for entry in self.fitted._box.inputs}
        targets = {place: places.find(place)[0] for place in self.mark.outputs}
        self._remove_equations(unit, [*inputs.values(), *targets.values()])
        outputs = state_surrogate(unit, self.fitted, inputs, {})
        unit.equation("surrogate", {place: targets[place] == outputs[place] for place in targets})
        hold_the_rest(unit, places, self.mark, self.unit)

    def _remove_equations(self, unit: UnitModel, needed: Iterable[Any]) -> None:
        """The variables that only they held are left idle."""
        rows = {id(row): row for name in self.mark.equations for row in equations_named(unit, name)}.values()
        for row in rows:
            row.deactivate()
        kept = (row.expr for row in unit.block.component_data_objects(Constraint, active=True))
        own = set(map(id, unit.block.component_data_objects(Var)))
        idle = own & _members(row.expr for row in rows) - _members([*kept, *needed])
        if (count := len(rows) - len(idle)) != len(self.mark.outputs):
            raise ProblemError(
                f"The equations that its surrogate replaces settle {count} of the variables that remain, but "
                f"its outputs are {len(self.mark.outputs)}: {listing(self.mark.outputs)}. Make them as many."
            )


def hold_the_rest(unit: UnitModel, places: Places, mark: Surrogate, true: Unit) -> None:
    """What was not varied in sampling must stay as it was: at its value, or absent."""
    for place, spec in mark.inputs.items():
        if not isinstance(spec, Range):
            quantity, measure = places.find(place)
            unit.specify(f"sampled {place}", quantity, spec, measure)
    named = set(map(places.port_of, mark.inputs))
    for port in (port.name for port in as_ports(true.inlets) if port.name in named and not port.energy):
        for name in (name for name in unit.components if f"{port}.{name}" not in mark.inputs):
            unit.specify(f"{port}.{name}, which was not sampled,", unit[port].flow[name], 0, "mol/s")


def _members(expressions: Iterable[Any]) -> set[int]:
    return {id(v) for expression in expressions for v in identify_variables(expression, include_fixed=False)}
