"""Any IDAES unit model as a unit type."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from idaes.core import FlowsheetBlock, UnitModelBlockData

from procsyn import PhaseKind, ProblemError, PropertyPackage, Spec
from procsyn.errors import listing
from procsyn_idaes.ports import ports_of
from procsyn_idaes.properties.package import ReadProperties
from procsyn_idaes.starting.in_place import initialize_unit
from procsyn_idaes.units.adapter import Adapter
from procsyn_idaes.units.costing import SSLW
from procsyn_idaes.units.trials import shared_trial
from procsyn_idaes.workshop import Workshop
from procsyn_plugins.model.writer import attach
from procsyn_plugins.units import Reaction


class IdaesUnit(Adapter):
    """An IDAES unit model, of the library or your own. Its ports keep their names.

    Args:
        model: The class, such as `idaes.models.unit_models.Heater`.
        specs: For each variable, a value or a `Range`: ``{"outlet.temperature": Range("500 K", "600 K")}``.
            A bare number is in IDAES's units. Together they must settle the unit at given inlets.
        setup: A function that is given each new block, to add variables, constraints or scaling factors.
        initializer: A function that initializes the block, whose inlets are fixed, in place of IDAES's.
        costing: Its capital cost.
        utilities: Whether its heat and work are bought at the problem's prices.
        configuration: The class's own keywords, with `IdaesProperties` and `IdaesReactions` for packages.
    """

    _data: dict[str, Any] | None = None

    def __init__(
        self,
        model: Callable[..., Any],
        *,
        specs: Mapping[str, Spec] | None = None,
        setup: Callable[[Any], object] | None = None,
        initializer: Callable[[Any], object] | None = None,
        costing: SSLW | None = None,
        utilities: bool = True,
        **configuration: Any,
    ) -> None:
        super().__init__(specs, utilities)
        if not issubclass(getattr(model, "_ComponentDataClass", object), UnitModelBlockData):
            raise ProblemError(
                f"IdaesUnit takes the class of an IDAES unit model, such as Heater; got {model!r}."
            )
        if not isinstance(costing, SSLW | None):
            raise ProblemError(f"costing takes an SSLW(...); got {costing!r}.")
        if hasattr(initializer, "initialize"):  # one of IDAES's Initializer objects
            initializer = initializer.initialize  # type: ignore[union-attr]
        _check_column_state(model, configuration.get("property_package"))
        self.model, self.configuration = model, configuration
        self.setup, self.initializer, self.costing = setup, initializer, costing

    @classmethod
    def from_data(
        cls,
        model: str,
        plant: PropertyPackage | None,
        *,
        specs: Mapping[str, Spec] | None = None,
        configuration: Mapping[str, Any] | None = None,
        package: Mapping[str, Any] | None = None,
        reactions: Sequence[Reaction] = (),
        phase: PhaseKind = "liquid",
        costing: bool | Mapping[str, Any] = False,
        utilities: bool = True,
    ) -> "IdaesUnit":
        """As a problem file asks for it. docs/problem-file.md explains the keys."""
        from procsyn_idaes.from_data import configured, model_named, package_for, reaction_package

        kind, properties = model_named(model), package_for(plant, package or {})
        declared = kind._ComponentDataClass.CONFIG
        keywords = configured(declared, configuration or {}, properties)
        if reactions and "reaction_package" not in declared:
            raise ProblemError(f"IDAES's {model} takes no reactions. Remove them, or name a reactor.")
        if not reactions and "reaction_package" in declared and "has_heat_of_reaction" in declared:
            raise ProblemError(f"IDAES's {model} needs reactions. Add them, as for procsyn's own reactors.")
        if reactions:
            keywords["reaction_package"] = reaction_package(reactions, phase, properties)
        capital = None if costing is False else SSLW(**({} if costing is True else costing))
        made = cls(kind, specs=specs, costing=capital, utilities=utilities, **keywords)
        given = {"specs": specs, "configuration": configuration, "package": package, "reactions": reactions}
        made._data = {"model": model} | {key: entry for key, entry in given.items() if entry}
        made._data |= {"phase": phase} if reactions else {}
        made._data |= {"costing": costing, "utilities": utilities}
        return made

    def to_data(self) -> dict[str, Any]:
        """The arguments of `from_data`."""
        if self._data is None:
            raise ProblemError(f"{self!r} is made by Python code. Make it with from_data() to save it.")
        return dict(self._data)

    def __repr__(self) -> str:
        return f"IdaesUnit({self.model.__name__})"

    @cached_property
    def directions(self) -> Mapping[str, bool]:
        if self.setup:  # it may add ports
            return self._trial(Workshop())
        return shared_trial(self.model, self.configuration, self._trial)

    def make(self, holder: Any, workshop: Workshop) -> Any:
        flowsheet = attach(holder, "fs", FlowsheetBlock(dynamic=False, time=workshop.flowsheet.time))
        block = attach(flowsheet, self.model.__name__, self.model(**workshop.resolved(self.configuration)))
        if self.setup:
            self.setup(block)
        if self.costing:
            self.costing.add_to(block, workshop)
        return block

    def ports(self, block: Any) -> Mapping[str, Any]:
        return ports_of(block)

    def start(self, block: Any, chosen: Sequence[Any]) -> None:
        initialize_unit(block, chosen, self.initializer)


def _check_column_state(model: Any, package: Any) -> None:
    """With flows by phase, IDAES's column converges to a wrong distillate."""
    is_column = any(kind.__name__ == "TrayColumnData" for kind in model._ComponentDataClass.__mro__)
    if is_column and isinstance(package, ReadProperties):
        members = package.reading.members
        if package.keeps_phases or "temperature" not in members:
            raise ProblemError(
                f"IDAES's TrayColumn needs the state FTPx or FcTP; its package has {listing(members)}."
            )
