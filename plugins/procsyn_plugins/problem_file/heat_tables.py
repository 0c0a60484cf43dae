"""The table of heat integration, to and from its settings."""

from typing import Annotated, Any

from pydantic import Field

from procsyn import ExchangerCost, HeatIntegration
from procsyn.heat import MEANS, METHODS
from procsyn_plugins.problem_file.kinds import Number, Table, YearlyCost, listed, value, word

_Pair = Annotated[list[str], Field(min_length=2, max_length=2)]
_Film = Annotated[Any, value("W/m^2/K")]
_COSTS = ("cost", "heater_cost")


class ExchangerCostTable(Table):
    """An exchanger of A m^2 costs fixed + factor A^exponent."""

    fixed: YearlyCost = 0
    """Such as "5500 USD/yr"."""
    factor: YearlyCost
    """Such as "150 USD/yr"."""
    exponent: Number = 1.0
    """Above 0."""


class HeatIntegrationTable(Table):
    """[Heat recovery](heat-integration.md). A name is that of a unit, a section, or a duty of a unit."""

    method: Annotated[str, word(*METHODS)] = METHODS[0]
    """What is optimized together with the flowsheet."""
    approach: Annotated[Any, value("delta_degC")] = None
    """The least temperature difference between two streams. By default the utilities'."""
    exclude: Annotated[list[str], listed(str)] = Field(default_factory=list)
    """Names that keep their own utilities."""
    stages: int | None = None
    """Of a network. By default as many as it has hot or cold streams, up to 4."""
    forbid: list[_Pair] = Field(default_factory=list)
    """Matches that a network may not have, as in [["H1", "C2"]]."""
    require: list[_Pair] = Field(default_factory=list)
    """Matches that it must have."""
    film: _Film = HeatIntegration.film
    """The film coefficient of a stream or a utility that has none."""
    films: dict[str, _Film] = Field(default_factory=dict)
    """Film coefficients by name."""
    cost: ExchangerCostTable | None = None
    """Of an exchanger. By default Guthrie's."""
    heater_cost: ExchangerCostTable | None = None
    """Of one on a hot utility, if that differs."""
    mean: Annotated[str, word(*MEANS)] = MEANS[0]
    """The mean temperature difference that areas are paid by."""

    def settings(self) -> HeatIntegration:
        """As a problem takes them."""
        given = self.given()
        given |= {key: ExchangerCost(**dict(given[key])) for key in _COSTS if key in given}
        given |= {key: [tuple(pair) for pair in given[key]] for key in ("forbid", "require") if key in given}
        return HeatIntegration(**given)


def as_table(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `HeatIntegration`, with each cost as a table."""
    return arguments | {key: arguments[key]._asdict() for key in _COSTS if key in arguments}
