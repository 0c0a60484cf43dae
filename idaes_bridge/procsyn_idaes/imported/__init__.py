"""An existing IDAES flowsheet as a graph, to which alternatives can be added."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pyomo.network import Arc

from procsyn import Objective, ProblemError, PropertyPackage, Superstructure, Value
from procsyn.errors import listing, located, unknown_name
from procsyn_idaes.imported.parts import Borrowed, BorrowedProperties, Copy, ImportedUnit, Source, Supply
from procsyn_idaes.paths import find, shown
from procsyn_idaes.ports import is_inlet, parameters_behind, ports_of, units_in
from procsyn_idaes.workshop import Workshop, working
from procsyn_plugins.units import Product


class ImportedFlowsheet:
    """Each unit and Arc of a flowsheet as a unit and a stream. An open port gets a feed or a product.

    What is fixed stays fixed, and what is free is optimized. The flowsheet's own constraints are kept.

    Args:
        build: A function without arguments that returns a new model with one flowsheet.
        prices: USD/mol, by open port, as in ``{"mixer.inlet": "9 USD/kmol"}``. An outlet earns its price.
        properties: The plant's package. By default the flowsheet's that has the most components.
        utilities: Whether the heat and work of its units are bought at the problem's prices.

    Attributes:
        graph: The `Superstructure`. Use its `alternatives` to offer another unit in the place of one.
    """

    def __init__(
        self,
        build: Callable[[], Any],
        *,
        prices: Mapping[str, Value] | None = None,
        properties: PropertyPackage | None = None,
        utilities: bool = True,
    ) -> None:
        self._source = Source(build)
        self._packages: dict[str, Borrowed] = {}
        self._by_block: dict[int, BorrowedProperties] = {}
        with located("The flowsheet"), working():
            copy = Workshop().resolved(self._source)
            self._read_packages(copy)
            self.graph = Superstructure(properties or self._widest(copy.flowsheet))
            self._draw(copy.flowsheet, dict(prices or {}), utilities)
        self._senses = [goal.is_minimizing() for goal in copy.objectives]
        self.graph.constrain("a constraint of the flowsheet", self._source.constraints)

    @property
    def objective(self) -> Objective:
        """The flowsheet's own. Where it reads a unit, it reads the same of the alternative chosen."""
        if len(self._senses) != 1:
            raise ProblemError(f"The flowsheet has {len(self._senses)} active objectives. Give it one.")
        return Objective(self._source.objective, "min" if self._senses[0] else "max")

    def package(self, name: str) -> Any:
        """One of the flowsheet's property or reaction packages, for the configuration of an `IdaesUnit`."""
        if name not in self._packages:
            raise unknown_name("package", name, self._packages)
        return self._packages[name]

    def _read_packages(self, copy: Copy) -> None:
        for path, block in copy.blocks.items():
            name = path.removeprefix(f"{copy.flowsheet.local_name}.")
            if hasattr(type(block), "build_state_block"):
                self._packages[name] = self._by_block[id(block)] = BorrowedProperties(
                    self._source, path, block
                )
            elif hasattr(type(block), "build_reaction_block"):
                self._packages[name] = Borrowed(self._source, path)

    def _package_at(self, port: Any) -> BorrowedProperties:
        return self._by_block[id(parameters_behind(port))]

    def _widest(self, flowsheet: Any) -> PropertyPackage:
        used = [self._package_at(port) for unit in units_in(flowsheet) for port in ports_of(unit).values()]
        if not used:
            raise ProblemError("It has no IDAES unit.")
        widest = max(used, key=lambda package: (len(package.components), len(package.reading.phases)))
        if missing := sorted(
            {c for package in used for c in package.components}.difference(widest.components)
        ):
            raise ProblemError(
                f"None of its packages has all components: {widest.path} lacks {listing(missing)}. "
                "Give the plant one that has, as in properties=Ideal([...])."
            )
        return widest

    def _draw(self, flowsheet: Any, prices: dict[str, Value], utilities: bool) -> None:
        ends: dict[int, tuple[Any, Any]] = {}
        for unit in units_in(flowsheet):
            name, ports = self._source.name_of(unit, flowsheet), ports_of(unit)
            directions = {key: is_inlet(port) for key, port in ports.items()}
            kind = type(unit).__name__.removeprefix("_Scalar").removesuffix("Data")
            handle = self.graph.add(name, ImportedUnit(self._source, name, kind, directions, utilities))
            ends |= {id(port): (port, handle[key]) for key, port in ports.items()}
        open_ends = dict(ends)
        for arc in flowsheet.component_data_objects(Arc):
            if all(id(port) in ends for port in arc.ports):
                source, target = sorted(arc.ports, key=is_inlet)
                name = shown(arc, flowsheet).replace(".", " ")
                self.graph.connect(ends[id(source)][1], ends[id(target)][1], name=name)
                open_ends = {key: end for key, end in open_ends.items() if key not in map(id, arc.ports)}
        self._close(
            list(open_ends.values()), {id(self._open(flowsheet, p, open_ends)): v for p, v in prices.items()}
        )

    def _open(self, flowsheet: Any, path: str, open_ends: Mapping[int, Any]) -> Any:
        if id(port := find(flowsheet, path)[0]) not in open_ends:
            raise unknown_name("open port", path, (shown(port, flowsheet) for port, _ in open_ends.values()))
        return port

    def _close(self, ends: Sequence[tuple[Any, Any]], prices: Mapping[int, Value]) -> None:
        for port, end in ends:
            name, price = f"{end.unit} {end.port}", prices.get(id(port))
            if is_inlet(port):
                self.graph.connect(
                    self.graph.add(name, Supply(self._package_at(port), port)), end, price=price
                )
            else:
                self.graph.connect(end, self.graph.add(name, Product(price=price)))
