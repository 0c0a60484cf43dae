"""What a retrofit changes in a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyomo.core.expr import identify_variables, replace_expressions
from pyomo.core.expr.numvalue import is_potentially_variable

from procsyn import Expression, PlantBuilder, ProblemError, Range, Unit, UnitModel
from procsyn.errors import listing, located, unknown_name
from procsyn_plugins.model.costs import per_year
from procsyn_plugins.retrofit.declaration import Existing, Retrofit

_SHOWN_OTHERWISE = {"mol/s": "kmol/h", "W": "kW"}
"""Designs do not report these in SI units, so a bare number copied from one would be misread."""


def add_retrofit(plant: PlantBuilder, retrofit: Retrofit) -> None:
    """For each existing unit and each new pipe."""
    graph = plant.problem.graph
    for given, existing in retrofit.existing.items():
        with located(f"Existing unit {given!r}"):
            if graph.node(name := graph.find(given)).unit is None:
                raise ProblemError("It is a section or a choice. Name the units in it.")
            _keep(plant, name, existing)
    for stream, investment in retrofit.pipes.items():
        with located(f"Retrofit: pipe {stream!r}"):
            plant.charge(stream, "piping", plant.value(investment, "USD") * plant.in_use(stream), "USD")


def _keep(plant: PlantBuilder, name: str, existing: Existing) -> None:
    kinds = dict.fromkeys(c.kind for c in plant.charges if c.owner == name)
    for kind in (kind for kind in existing.paid if kind not in (*kinds, "capital")):
        raise unknown_name("kind of cost", kind, kinds)
    paid = [c.stated for c in plant.charges if c.owner == name and c.kind in existing.paid]
    _require_sizes(plant, name, paid, existing)
    for kind in existing.paid:
        plant.waive(name, kind)
    if existing.removal is not None:
        plant.charge(name, "removal", plant.value(existing.removal, "USD") * (1 - plant.present(name)), "USD")
    sizes = {}
    for size, given in existing.sizes.items():
        with located(size):
            load, measure = plant.variable(name, size), plant.variables(name)[size][1]
            if plant.problem.measures and measure in _SHOWN_OTHERWISE and isinstance(given, int | float):
                raise ProblemError(
                    f'It needs a unit of measure, as in "{given} {_SHOWN_OTHERWISE[measure]}".'
                )
            sizes[size] = load, plant.value(given, measure)
    if existing.expansion is None:
        plant.add(f"{name}.existing", _Limits(existing, sizes, plant.variables(name)), beside=name)
        return
    grown, capital = f"{name}.expansion", sum(paid) / per_year(plant.problem)
    plant.add(grown, _Expansion(existing, sizes, plant.variables(name), capital), optional=True)
    plant.constrain(grown, "it needs its unit", [plant.present(grown) <= plant.present(name)])
    for size, (load, installed) in sizes.items():
        plant.constrain(grown, f"{size} as installed", [load <= installed], absent=grown)


def _require_sizes(plant: PlantBuilder, name: str, paid: Sequence[Expression], existing: Existing) -> None:
    """A size that costs nothing and has no limit would be enlarged for free."""
    priced = {id(v) for cost in paid if is_potentially_variable(cost) for v in identify_variables(cost)}
    sizes = plant.variables(name, sizes=True).items()
    if missing := [size for size, (load, _) in sizes if id(load) in priced and size not in existing.sizes]:
        raise ProblemError(f"State what is installed of its {listing(map(repr, missing))}.")


@dataclass(frozen=True, eq=False)
class _Limits(Unit):
    """The installed sizes, as specifications.

    Attributes:
        sizes: The load and the installed size, by name.
        variables: The unit's own variable for each, and its measure.
    """

    existing: Existing
    sizes: Mapping[str, tuple[Expression, Expression]]
    variables: Mapping[str, tuple[Expression, str]]

    inlets = outlets = ()

    def build(self, unit: UnitModel) -> None:
        for name, given in self.existing.sizes.items():
            load, measure = self.variables[name]
            unit.specify(f"with no expansion, {name}", load, Range(high=given), measure)


@dataclass(frozen=True, eq=False)
class _Expansion(_Limits):
    """Sizes beyond the installed ones, at the rise that they cause in the unit's own `capital`, USD/yr."""

    capital: Expression

    def build(self, unit: UnitModel) -> None:
        before, after = {}, {}
        for name, (load, installed) in self.sizes.items():
            own, measure = self.variables[name]
            added = unit.variable(f"added {name}", Range(low=0), measure, shown=False)
            size = unit.capacity(name, installed + added, measure)
            unit.equation(f"{name} suffices", load <= size)
            before[id(own)], after[id(own)] = installed, size
        rise = replace_expressions(self.capital, after) - replace_expressions(self.capital, before)
        unit.capital_cost(unit.value(self.existing.expansion or 0.0, "USD"))
        unit.fixed_cost(self.existing.expansion_factor * rise, "capital")
