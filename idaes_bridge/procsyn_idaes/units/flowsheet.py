"""Any IDAES flowsheet as a unit type."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from idaes.core import FlowsheetBlockData
from pyomo.core import Block, Objective, TransformationFactory
from pyomo.network import Port

from procsyn import ProblemError, Spec
from procsyn.errors import located
from procsyn_idaes.paths import find, shown
from procsyn_idaes.ports import is_inlet, ports_of, units_in
from procsyn_idaes.starting.network import Network
from procsyn_idaes.units.adapter import Adapter
from procsyn_idaes.workshop import Workshop
from procsyn_plugins.model.writer import attach


class IdaesFlowsheet(Adapter):
    """A whole IDAES flowsheet as one unit. Its objective is left out, and its other constraints are kept.

    Args:
        build: A function without arguments that returns a new model with one flowsheet. It need not be
            initialized. A variable that it leaves free is optimized.
        ports: For each port of the unit, one of the flowsheet: ``{"inlet": "heater.inlet"}``. An inlet is
            unfixed. Every outlet that no Arc joins must be among them.
        specs: As in `IdaesUnit`, by names within the flowsheet. A `Range` frees a fixed variable.
        initializer: A function that initializes the flowsheet, in place of a pass along its Arcs.
        utilities: Whether its heat and work are bought at the problem's prices.
    """

    may_be_free = True

    def __init__(
        self,
        build: Callable[[], Any],
        ports: Mapping[str, str],
        *,
        specs: Mapping[str, Spec] | None = None,
        initializer: Callable[[Any], object] | None = None,
        utilities: bool = True,
    ) -> None:
        super().__init__(specs, utilities)
        if not isinstance(ports, Mapping):
            raise ProblemError("Give the flowsheet's ports by name, as in {'inlet': 'heater.inlet'}.")
        self._build, self._paths, self.initializer = build, ports, initializer

    def make(self, holder: Any, workshop: Workshop) -> Any:
        model, flowsheet = built(self._build)
        for objective in model.component_data_objects(Objective):
            objective.deactivate()
        attach(holder, "model", model)
        return flowsheet

    def ports(self, block: Any) -> Mapping[str, Any]:
        exposed = {}
        for name, path in self._paths.items():
            with located(f"Port {name!r}"):
                exposed[name] = open_port(block, path)
        taken = set(map(id, exposed.values()))
        for port in (port for unit in units_in(block) for port in ports_of(unit).values()):
            if not (is_inlet(port) or port.arcs() or id(port) in taken):
                raise ProblemError(
                    f"Material would be lost at {shown(port, block)}. Name it in ports, or add a Product."
                )
        return exposed

    def start(self, block: Any, chosen: Sequence[Any]) -> None:
        if self.initializer is None:
            Network(block).initialize(chosen)
            return
        inlets = [port for port in self.ports(block).values() if is_inlet(port)]
        for held in (*inlets, *chosen):
            held.fix()
        self.initializer(block)


def built(build: Callable[[], Any]) -> tuple[Any, Any]:
    """A new model with its Arcs expanded, and its flowsheet."""
    if hasattr(build, "component_objects") or not callable(build):
        raise ProblemError("Give the function that builds the model. For a model at hand, give model.clone.")
    made = build()
    model = made.model() if hasattr(made, "component_objects") else None
    blocks = () if model is None else (made, *model.component_data_objects(Block, descend_into=False))
    flowsheets = list({id(b): b for b in blocks if isinstance(b, FlowsheetBlockData)}.values())
    if model is None or not (len(flowsheets) == 1 or (flowsheets and flowsheets[0] is made)):
        raise ProblemError("Its function must return a model with one FlowsheetBlock, or that flowsheet.")
    if flowsheets[0].config.dynamic or len(flowsheets[0].time) > 1:
        raise ProblemError("The flowsheet is dynamic. procsyn designs for one steady state.")
    TransformationFactory("network.expand_arcs").apply_to(model)
    return model, flowsheets[0]


def open_port(flowsheet: Any, path: str) -> Any:
    """The port of that name, which no Arc may join."""
    (port, *others) = find(flowsheet, path)
    if others or port.ctype is not Port:
        raise ProblemError(f"{path!r} is not a port. Name one, as in 'heater.inlet'.")
    if port.arcs():
        raise ProblemError(
            f"An Arc of the flowsheet already joins {path!r}. Remove it, or name another port."
        )
    return port
