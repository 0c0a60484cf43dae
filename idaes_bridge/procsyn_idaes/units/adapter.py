"""What makes a unit type of an IDAES block, be it one unit or a flowsheet."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from pyomo.core import Block, value

from procsyn import ProblemError, Spec, Unit, UnitModel
from procsyn_idaes.measures import measure_of
from procsyn_idaes.ports import entries, is_inlet, parameters_behind, units_in
from procsyn_idaes.properties.package import properties_of
from procsyn_idaes.properties.pure_streams import allow_pure_streams
from procsyn_idaes.starting.freedom import unbounded_sizes
from procsyn_idaes.starting.in_place import Original
from procsyn_idaes.units.boundary import Inlet, Outlet
from procsyn_idaes.units.costing import charge_capital, charge_utilities
from procsyn_idaes.units.specifications import Specifications
from procsyn_idaes.workshop import Workshop, working
from procsyn_plugins.model.writer import attach


@dataclass(frozen=True)
class Adapted:
    """One build of an IDAES block. It is the part "idaes" of the unit's model."""

    block: Any
    inlets: Sequence[Inlet]
    outlets: Sequence[Outlet]
    specifications: Specifications
    original: Original


class Adapter(Unit):
    """A subclass makes the block, names its ports and starts it."""

    may_be_free = False
    """Whether a variable that no specification settles is the optimizer's, and no mistake."""

    def __init__(self, specs: Mapping[str, Spec] | None, utilities: bool) -> None:
        self.specs, self.utilities = {} if specs is None else specs, utilities

    @abstractmethod
    def make(self, holder: Any, workshop: Workshop) -> Any:
        """Put a new IDAES block on `holder`."""

    @abstractmethod
    def ports(self, block: Any) -> Mapping[str, Any]:
        """The block's ports that streams join, by name."""

    @abstractmethod
    def start(self, block: Any, chosen: Sequence[Any]) -> None:
        """Initialize the block at its present inlets and the present values of the `chosen` variables."""

    @property
    def inlets(self) -> Sequence[str]:  # type: ignore[override]
        return [name for name, faces_in in self.directions.items() if faces_in]

    @property
    def outlets(self) -> Sequence[str]:  # type: ignore[override]
        return [name for name, faces_in in self.directions.items() if not faces_in]

    @cached_property
    def directions(self) -> Mapping[str, bool]:
        """For each port, whether it is an inlet. By default this takes a trial build."""
        return self._trial(Workshop())

    def _trial(self, workshop: Workshop) -> Mapping[str, bool]:
        holder = attach(workshop.model, "trial", Block())
        try:
            with working():
                ports = self.ports(self.make(holder, workshop))
            return {name: is_inlet(port) for name, port in ports.items()}
        finally:
            workshop.model.del_component(holder)

    def build(self, unit: UnitModel) -> None:
        if not unit.has_properties:
            raise ProblemError(
                "It needs streams with properties, as in Superstructure(IdaesProperties(...))."
            )
        workshop = Workshop.of(unit.block)
        with working(unit.checkpoint):
            block = self.make(unit.block, workshop)
            ports = self.ports(block)

            def end(kind: Callable[..., Any], name: str) -> Any:
                return kind(unit, name, ports[name], properties_of(parameters_behind(ports[name]), workshop))

            inlets, outlets = [end(Inlet, n) for n in self.inlets], [end(Outlet, n) for n in self.outlets]
            given = [variable for inlet in inlets for variable in entries(inlet.port)]
            for variable in given:
                variable.unfix()
            specifications = Specifications(unit, block, self.specs, given)
            for boundary in (*inlets, *outlets):
                boundary.tie()
            charge_capital(unit, block)
            if self.utilities:
                charge_utilities(unit, block)
            _report_performance(unit, block)
            allow_pure_streams(block)
            for size in unbounded_sizes(block):
                size.setlb(0)
            specifications.check_count(self.may_be_free)
        unit.parts["idaes"] = Adapted(block, inlets, outlets, specifications, Original(block))

    def initialize(self, unit: UnitModel) -> None:
        adapted: Adapted = unit.parts["idaes"]
        specifications = adapted.specifications
        with working(unit.checkpoint), adapted.original.restored(()):
            for inlet in adapted.inlets:
                inlet.receive()
            specifications.hand_over()
            self.start(adapted.block, specifications.chosen)
        for variable, own in specifications.tied:
            own.set_value(variable.value, skip_validation=True)
        for outlet in adapted.outlets:
            outlet.send()


def _report_performance(unit: UnitModel, block: Any) -> None:
    """What IDAES's `report` shows of each unit."""
    for part in units_in(block):
        contents: Mapping[str, Any] = {}
        with suppress(Exception):  # not every unit has one that works
            contents = part._get_performance_contents(time_point=0) or {}
        for title, quantity in {**contents.get("vars", {}), **contents.get("exprs", {})}.items():
            name = title[0].lower() + title[1:].split("[")[0].lower() + "".join(title.partition("[")[1:])
            name = name if part is block else f"{part.local_name} {name}"
            unit.report(name, partial(_number, quantity), measure_of(quantity))


def _number(quantity: Any) -> float | str:
    with suppress(ArithmeticError, ValueError):
        if isinstance(number := value(quantity, exception=False), int | float):
            return float(number)
    return "undefined"
