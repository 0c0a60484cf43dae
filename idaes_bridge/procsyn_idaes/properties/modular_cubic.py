"""procsyn's Peng-Robinson phase, with its density in closed form."""

from collections.abc import Mapping
from typing import Any

from pyomo.environ import Constraint, Var, exp, log, value

from procsyn import PhaseKind
from procsyn_idaes.extensions.roots import HIGHEST, cubic_root
from procsyn_plugins.properties import PengRobinson
from procsyn_plugins.properties.maths import positive
from procsyn_plugins.properties.peng_robinson import Fluid, limiting_density

_ROUNDING = 1e-3


class ExplicitFluid(Fluid):
    """Each of its equations gives one variable outright, so that its properties can be read as formulas.

    Unlike IDAES's cubic roots, a phase that does not exist stays at a limiting density. It never becomes a
    copy of the other, so a flash has no trivial solution.
    """

    def __init__(
        self,
        package: PengRobinson,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any,
    ) -> None:
        self._block = block
        self._definitions: list[tuple[Any, Any]] = []
        super().__init__(package, kind, temperature, pressure, fractions, block)

    def estimate(self) -> None:
        for variable, expression in self._definitions:
            variable.set_value(value(expression), skip_validation=True)

    def _misfit(self) -> Any:
        """The root uses theta = a/(bRT) and the load Pb/RT many times, so they become variables."""
        self._theta = self._defined("attraction", self._theta)
        load = exp(self._defined("log_load", log(self._load)))
        limit = limiting_density(self.kind, self._theta)
        log_odds = (_of_liquid if self.kind == "liquid" else _of_vapour)(self._theta, load, 1 / limit - 1)
        self._definitions.append((self._log_odds, log_odds))
        return self._log_odds - log_odds

    def _defined(self, name: str, expression: Any) -> Any:
        self._block.add_component(name, variable := Var(initialize=1.0))
        self._block.add_component(f"{name}_definition", Constraint(expr=variable == expression))
        self._definitions.append((variable, expression))
        return variable


def _of_liquid(theta: Any, load: Any, most_room: Any) -> Any:
    """ln(b/(v - b)). As a cubic in that ratio, the liquid is the highest root, which is always physical."""
    odds = cubic_root(HIGHEST, 2 - load - theta / 2, 0.5 - 2 * load, -load / 2)
    return log((1 + positive(odds * most_room - 1, _ROUNDING)) / most_room)


def _of_vapour(theta: Any, load: Any, least_room: Any) -> Any:
    """The same, from the cubic in Z - B."""
    free = cubic_root(HIGHEST, 4 * load - 1, load * (theta - 4 + 2 * load), -2 * load**2)
    return -log((1 + positive(free / (load * least_room) - 1, _ROUNDING)) * least_room)
