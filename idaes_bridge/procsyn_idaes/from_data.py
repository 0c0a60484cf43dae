"""IDAES's units and reactions, from the names and numbers of a problem file."""

from collections.abc import Mapping, Sequence
from enum import Enum, EnumType
from importlib import import_module
from typing import Any

from idaes.core import UnitModelBlockData
from idaes.models.properties.modular_properties import GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.utility import ConcentrationForm
from idaes.models.properties.modular_properties.reactions.rate_constant import arrhenius
from idaes.models.properties.modular_properties.reactions.rate_forms import power_law_rate
from pyomo.common.config import ConfigDict
from pyomo.environ import exp, units

from procsyn import ProblemError, PropertyPackage, Value
from procsyn.errors import located, unknown_name
from procsyn.graph.values import Symbol
from procsyn.quantities import conversion, split_quantity
from procsyn_idaes.properties.package import IdaesProperties, IdaesReactions
from procsyn_plugins.properties.maths import R
from procsyn_plugins.properties.package import Package
from procsyn_plugins.units import Arrhenius, Reaction
from procsyn_plugins.units.chemistry import measure_of_law

_LIBRARIES = ("idaes.models.unit_models", "idaes.models_extra.column_models")
"""A file names a class of these. It never names a module."""
_PHASES = {"liquid": "Liq", "vapour": "Vap"}
_FORMS = {
    "concentration": ConcentrationForm.molarity,
    "pressure": ConcentrationForm.partialPressure,
    "fraction": ConcentrationForm.moleFraction,
}


def model_named(name: str) -> Any:
    """A class of IDAES's own unit library."""
    known: dict[str, Any] = {}
    for library in _LIBRARIES:
        members = vars(import_module(library)).items()
        known |= {
            key: member
            for key, member in members
            if issubclass(getattr(member, "_ComponentDataClass", object), UnitModelBlockData)
        }
        if name in known:
            return known[name]
    raise unknown_name("IDAES unit model", name, known)


def package_for(plant: PropertyPackage | None, options: Mapping[str, Any]) -> IdaesProperties:
    """The plant's if it is IDAES's and will do; else one of the same components."""
    if isinstance(plant, IdaesProperties) and not options:
        return plant
    if not isinstance(plant, IdaesProperties | Package):
        raise ProblemError('It needs the components\' properties. Set properties = "idaes" or "ideal".')
    given = plant.to_data()
    if given.pop("pairs", None) or type(plant).__name__ in ("NRTL", "Wilson"):
        if "equation_of_state" not in options:
            raise ProblemError(
                f"IDAES's package from names cannot follow the plant's {type(plant).__name__}. "
                'To let this unit differ, write package = { equation_of_state = "ideal" }.'
            )
    elif type(plant).__name__ == "PengRobinson":
        given["equation_of_state"] = "peng-robinson"
    with located("package"):
        known = ("equation_of_state", "state", "phases", "noncondensables")
        for key in options.keys() - known:
            raise unknown_name("key", key, known)
        return IdaesProperties.from_data(**given | dict(options))


def configured(declared: Any, given: Mapping[str, Any], package: IdaesProperties) -> dict[str, Any]:
    """The keywords of a class, with the package wherever its configuration has a place for one."""
    for key in given:
        if key not in declared:
            raise unknown_name("IDAES option", key, declared)
    found = {key: _member(entry, declared.get(key)) for key, entry in given.items()}
    for key in declared:
        if key == "property_package":
            found[key] = package
        elif isinstance(inner := declared.get(key), ConfigDict) and "property_package" in inner:
            found[key] = configured(inner, given.get(key, {}), package)
    return found


def _member(given: Any, declaration: Any) -> Any:
    """Of an enumeration, by its name. Pyomo reads a name only where IDAES has wrapped the class in `In`."""
    domain = getattr(declaration, "_domain", None)
    choices = getattr(domain, "_domain", domain)
    listed = choices if isinstance(choices, EnumType | list | tuple) else ()
    members = {member.name: member for member in listed if isinstance(member, Enum)}
    if members and isinstance(given, str) and given not in members:
        raise unknown_name("value", given, members)
    return members.get(given, given) if isinstance(given, str) else given


def reaction_package(reactions: Sequence[Reaction], phase: str, package: IdaesProperties) -> IdaesReactions:
    """Power laws in one phase. They are named R1, R2 and so on."""
    measures = {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol}
    rates = {}
    for number, reaction in enumerate(reactions, 1):
        with located(f"Reaction {reaction}"):
            rates[f"R{number}"] = _rate(reaction, _PHASES[phase], package.components)
    return IdaesReactions(
        GenericReactionParameterBlock,
        property_package=package,
        base_units=measures | {"temperature": units.K},
        rate_reactions=rates,
    )


def _rate(reaction: Reaction, phase: str, components: Sequence[str]) -> dict[str, Any]:
    if reaction.is_reversible or reaction.heat is not None or reaction.conversion is not None:
        raise ProblemError("IDAES takes only a one-way power law from a file. Use procsyn's own reactor.")
    left, right = reaction.sides(components)
    found: dict[str, Any] = {
        "stoichiometry": {(phase, c): right.get(c, 0) - left.get(c, 0) for c in left | right}
    }
    if reaction.rate is None or callable(reaction.rate):
        return found
    law = reaction.rate if isinstance(reaction.rate, Arrhenius) else Arrhenius(reaction.rate)
    orders, energy = left if law.orders is None else law.orders, _si(law.energy or 0, "J/mol")
    factor = _si(law.constant, measure_of_law(reaction.basis, -sum(orders.values()), per_volume=True))
    factor *= 1 if law.at is None else exp(energy / (R * _si(law.at, "K")))
    data = {"arrhenius_const": factor, "energy_activation": energy}
    return found | {
        "rate_constant": arrhenius,
        "rate_form": power_law_rate,
        "concentration_form": _FORMS[reaction.basis],
        "parameter_data": data | {"reaction_order": {(phase, c): order for c, order in orders.items()}},
    }


def _si(given: Value, measure: str) -> float:
    if isinstance(given, Symbol):
        raise ProblemError(f"IDAES's reactions take no parameter. Give the value of {given.name!r} here.")
    number, unit = split_quantity(given)
    factor, offset = conversion(unit or measure, measure, 1.0)
    return factor * number + offset
