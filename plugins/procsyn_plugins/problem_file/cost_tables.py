"""The tables of prices and of units of measure."""

from dataclasses import fields
from typing import Annotated, Any

from pydantic import Field

from procsyn import Economics, Measures, Problem
from procsyn_plugins.problem_file.kinds import Number, Table, value

_USUAL: dict[str, Any] = {
    field.name: field.default for kind in (Economics, Measures, Problem) for field in fields(kind)
}


class UtilityTable(Table):
    """A source or a sink of heat. One that is named like a [built-in one](costs.md) changes that."""

    temperature: Annotated[Any, value("K")] = None
    """At which it is supplied."""
    price: Annotated[Any, value("USD/J")] = None
    """Such as "8 USD/GJ"."""
    leaves: Annotated[Any, value("K")] = None
    """For heat integration: the temperature at which it is returned. By default it is isothermal."""
    film: Annotated[Any, value("W/m^2/K")] = None
    """For a network: its film coefficient."""


class UtilitiesTable(Table):
    """Heat and power."""

    heating: dict[str, UtilityTable] = Field(default_factory=dict)
    """Hot utilities, by name."""
    cooling: dict[str, UtilityTable] = Field(default_factory=dict)
    """Cold utilities, by name."""
    built_in: bool = True
    """Whether the built-in utilities are there besides."""
    approach: Annotated[Any, value("delta_degC")] = _USUAL["approach"]
    """The least temperature difference between a utility and the process, in K."""
    electricity: Annotated[Any, value("USD/J")] = _USUAL["electricity"]
    """Its price."""


class EconomicsTable(Table):
    """How money is counted."""

    hours_per_year: Number = _USUAL["hours_per_year"]
    """Operating time. The year in "50 kt/yr" is this long."""
    capital_charge: Number = _USUAL["capital_charge"]
    """The share of an investment that is charged each year."""
    cost_index: Annotated[Any, value("")] = _USUAL["cost_index"]
    """Marshall and Swift's."""
    discount_rate: Number = _USUAL["discount_rate"]
    """For the net present value."""
    lifetime: Number = _USUAL["lifetime"]
    """For the net present value, in years."""


class MeasuresTable(Table):
    """The units of measure of results."""

    flow: str = _USUAL["flow"]
    """Molar."""
    temperature: str = _USUAL["temperature"]
    """Such as "degC"."""
    pressure: str = _USUAL["pressure"]
    """Such as "psia"."""
    power: str = _USUAL["power"]
    """Of duties and work."""
    cost: str = _USUAL["cost"]
    """Money over time."""
