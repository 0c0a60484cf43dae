"""States for streams and ports, and the equations where streams mix or split (Pyosyn sections 5.3, 5.4)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import networkx as nx
from networkx.utils import UnionFind
from pyomo.core import Block, Constraint, UnitInterval, Var, value

from procsyn import ProblemError, Range, Run
from procsyn.errors import located
from procsyn.graph.elements import End, Stream
from procsyn.graph.logic import Plain
from procsyn.model import Label, Limit
from procsyn_plugins.model.conditions import FALSE, TRUE, count, every, negation, some
from procsyn_plugins.model.context import Context, Equations
from procsyn_plugins.model.isobars import Arrival, clash
from procsyn_plugins.model.phases import Phases, StreamEquilibrium
from procsyn_plugins.model.states import Limits, Power, StreamState, material_state
from procsyn_plugins.model.topology import Joint, Link
from procsyn_plugins.model.writer import attach

_SHORTCUT = 0.02
"""The flow with which a shortcut starts, beside 1 for the way that it cuts short."""


@dataclass
class Operation:
    """A unit, a mixing or a split: it makes some states from others.

    Attributes:
        weights: How the outlets share the flow at the start. By default each has 1.
        is_exclusive: It is a junction of which only one stream can be in use.
    """

    inlets: list[StreamState]
    outlets: list[StreamState]
    equations: Equations
    refine: Callable[[], None] = lambda: None
    unit: str = ""
    diagnose: Callable[[], Iterable[str]] = tuple
    weights: dict[StreamState, float] = field(default_factory=dict)
    is_exclusive: bool = False
    initialize: Callable[[], None] | None = None
    isobars: list[Any] = field(default_factory=list)


class Piping:
    """Every state of the model.

    A port with a single stream shares that stream's state, so it adds no variable and no equation.

    Attributes:
        state: For each joint and each link.
        own: Each state's constraints: closure, specifications, and no flow while it is dead.
        dead: Among those, the constraints that are in force while it is dead.
        limits: The material's bounds. `stated` has them as the user wrote them.
    """

    def __init__(self, context: Context, run: Run) -> None:
        self._context, self._topology = context, context.topology
        self.state: dict[Joint | Link, StreamState] = {}
        self.own: dict[StreamState, list[Any]] = {}
        self.dead: dict[StreamState, list[Any]] = {}
        self.stated: dict[str, tuple[Limit, ...]] = {}
        self.limits = self._limits()
        for members in self._shared():
            run.checkpoint()
            self._add_state(members)

    def junctions(self) -> Iterator[Operation]:
        """Write the equations of every port that has several streams."""
        for joint in self._topology.incoming:
            if len(links := self._topology.incoming[joint]) > 1:
                yield self._mix(joint, links)
            if len(links := self._topology.outgoing[joint]) > 1 or any(
                _fraction(link) is not None for link in links
            ):
                yield self._split(joint, links)

    def _shared(self) -> list[list[Joint | Link]]:
        groups = UnionFind()
        for side in (self._topology.incoming, self._topology.outgoing):
            for joint, links in side.items():
                if len(links) == 1 and (side is self._topology.incoming or _fraction(links[0]) is None):
                    groups.union(joint, links[0])
        members: dict[Any, list[Joint | Link]] = {}
        everything: list[Joint | Link] = [*self._topology.links, *self._topology.incoming]
        for member in everything:
            members.setdefault(groups[member], []).append(member)
        return list(members.values())

    def _limits(self) -> Limits:
        material = self._context.graph.material
        stated = {
            "total": (Range(high=material.max_flow), "mol/s"),
            "temperature": (material.temperature, "K"),
            "pressure": (material.pressure, "Pa"),
        }
        limits = {}
        for name, (spec, measure) in stated.items():
            if spec is not None:
                with located(f"The material's {name}"):
                    low, high = self._context.values.limits(spec, measure)
                limits[name] = 0.0 if low is None else low, high
                self.stated[name] = self._context.values.stated(name.replace("total", "flow"), spec, measure)
        return limits

    def _add_state(self, members: list[Joint | Link]) -> None:
        context, first = self._context, members[0]
        links = [member for member in members if isinstance(member, Link)]
        joint = first.source if isinstance(first, Link) else first
        name = first.name if isinstance(first, Link) else str(first)
        block = attach(context.model.streams, name, Block())
        if context.graph.node(joint.unit).port(joint.port).energy:
            state: StreamState = Power(block)
        else:
            state = material_state(block, context.graph.material, self.limits)
        self.state.update(dict.fromkeys(members, state))
        self._label_bounds(name, state)
        lives = [link.live for link in links] + [FALSE for member in members if self._is_open(member)]
        no_flow = {key: variable == 0 for key, variable in state.extensive.items()}
        self.dead[state] = [
            constraint
            for live in dict.fromkeys(lives)
            for constraint in context.add_when(negation(live), no_flow, Label(name, "no flow"))
        ]
        in_use = lives[0] if lives else context.nesting.presence(joint.unit)
        self.own[state] = [*self.dead[state], *self._closure(name, state, in_use)]
        for link in links:
            with located(f"Stream {link.name!r}"):
                self.own[state] += self._specifications(link, state)

    def _is_open(self, member: Joint | Link) -> bool:
        """A port that was left unconnected, and so carries nothing."""
        if isinstance(member, Link):
            return False
        sides = (self._topology.incoming[member], self._topology.outgoing[member])
        is_equipment = self._context.graph.node(member.unit).unit is not None and not member.outer
        return not (any(sides) if is_equipment else all(sides))

    def _closure(self, name: str, state: StreamState, in_use: Plain) -> list[Any]:
        most = self._context.values.text(self._context.graph.material.max_flow)
        labels = {
            "total": Label(name, f"flow at most {most}", True, self.stated["total"]),
            "fractions": Label(name, "fractions sum to one"),
        }
        return [
            constraint
            for key, relation in state.closure.items()
            for constraint in self._context.add_when(in_use, [relation], labels[key])
        ]

    def _label_bounds(self, name: str, state: StreamState) -> None:
        material, labels = self._context.graph.material, self._context.writer.labels
        for key, variable in state.extensive.items():
            is_power = isinstance(state, Power)
            labels[variable] = Label(
                name, key if is_power else f"{key} flow", False, None if is_power else self.stated["total"]
            )
        for key, variable in state.conditions.items():
            text = f"{key} {self._context.values.text(getattr(material, key))}"
            labels[variable] = Label(name, text, True, self.stated.get(key, ()))

    def _specifications(self, link: Link, state: StreamState) -> list[Any]:
        constraints = []
        for name, measure in (
            ("flow", "W" if isinstance(state, Power) else "mol/s"),
            ("temperature", "K"),
            ("pressure", "Pa"),
        ):
            if (spec := getattr(link.stream, name, None)) is not None:
                quantity = state.total if name == "flow" else getattr(state, name)
                block = self._context.switches.when(link.live)
                constraints += self._context.values.specify(block, link.name, name, quantity, spec, measure)
        return constraints

    def _balance(self, joint: Joint, links: list[Link], what: str) -> list[Any]:
        """Equations 10 and 16. They hold in every structure, because a dead link has no flow."""
        relations = {
            key: variable == sum(self.state[link].extensive[key] for link in links)
            for key, variable in self.state[joint].extensive.items()
        }
        return self._context.add_when(TRUE, relations, Label(joint.unit, f"{what} at {joint.port}"))

    def _mix(self, joint: Joint, links: list[Link]) -> Operation:
        add_when, mixed = self._context.add_when, self.state[joint]
        inlets = [self.state[link] for link in links]
        label = Label(joint.unit, f"mixing at {joint.port}")
        constraints = self._balance(joint, links, "mixing")
        holdups = list(zip(constraints, mixed.extensive.values(), strict=True))
        derived = ("pressure", "temperature", *mixed.phase_split) if mixed.package else ("pressure",)
        averaged = [key for key in mixed.intensive if key not in derived]
        several = FALSE if self._topology.exclusive(links) else count((link.live for link in links), 2)
        averages = {
            key: mixed.total * mixed.intensive[key]
            == sum(inlet.total * inlet.intensive[key] for inlet in inlets)
            for key in averaged
        }
        constraints += add_when(several, averages, label)
        isobars: dict[Link, list[Any]] = {}
        for link, inlet in zip(links, inlets, strict=True):
            copies = {key: variable == inlet.intensive[key] for key, variable in mixed.intensive.items()}
            if "pressure" in copies:  # isobaric, equation 12
                isobars[link] = add_when(link.live, {"pressure": copies.pop("pressure")}, label)
                constraints += isobars[link]
            constraints += add_when(every(link.live, negation(several)), copies, label)
        operation = Operation(inlets, [mixed], Equations(constraints, holdups=holdups))
        operation.is_exclusive = self._topology.exclusive(links)
        operation.isobars = [row for link in sorted(isobars, key=self._is_recycle) for row in isobars[link]]
        operation.diagnose = partial(self._pressure_clash, joint, links)
        if mixed.package and several != FALSE:
            self._flash_mixture(joint, operation, self._context.switches.when(several))
        return operation

    def _pressure_clash(self, joint: Joint, links: list[Link]) -> Iterator[str]:
        live = (link for link in links if self._context.switches.holds(link.live))
        arrivals = [Arrival(link.name, self.state[link].pressure, self._is_recycle(link)) for link in live]
        return clash(joint.unit, arrivals, self._context.problem.measures is not None)

    def _is_recycle(self, link: Link) -> bool:
        return link.stream is not None and nx.has_path(self._paths, *reversed(self._places(link.stream)))

    def _flash_mixture(self, joint: Joint, mixing: Operation, when: Any) -> None:
        """The mixed enthalpy gives the temperature and the vapour fraction."""
        (mixed,), name = mixing.outlets, f"mixing at {joint.port}"
        assert mixed.package is not None
        block = attach(when, f"{joint} phases", Block())
        equilibrium = StreamEquilibrium(
            Phases(mixed.package, block, self._context.writer, joint.unit), mixed, name
        )
        equilibrium.close()
        constraints, unknowns = (list(block.component_data_objects(kind)) for kind in (Constraint, Var))
        self._context.writer.labels.update(
            (item, Label(joint.unit, name)) for item in (*constraints, *unknowns)
        )
        mixing.equations.constraints += constraints
        mixing.equations.unknowns += unknowns
        mixing.refine = equilibrium.estimate

    def _split(self, joint: Joint, links: list[Link]) -> Operation:
        whole = self.state[joint]
        label = Label(joint.unit, f"split at {joint.port}")
        equations = Equations(self._balance(joint, links, "split"))
        bilinear = len(whole.extensive) > 1 and not self._topology.exclusive(links)
        earlier: list[Plain] = []
        fractions: dict[StreamState, Any] = {}
        # The first live link without a fixed fraction takes the rest, so a lone one needs no split fraction.
        for link in sorted(links, key=lambda link: link.live != TRUE):
            part = self.state[link]
            copies = {key: variable == whole.intensive[key] for key, variable in part.intensive.items()}
            equations.constraints += self._context.add_when(link.live, copies, label)
            with located(f"Stream {link.name!r}"):
                equations.constraints += self._stated_fraction(link, whole)
            if bilinear and (_fraction(link) is None or isinstance(_fraction(link), Range)):
                fractions[part] = self._free_fraction(
                    link, whole, every(link.live, some(*earlier)), equations
                )
                earlier.append(link.live)
        split = Operation([whole], [self.state[link] for link in links], equations)
        split.is_exclusive = self._topology.exclusive(links)
        if any(link.stream and link.stream.start for link in links):
            split.refine = partial(_start_fractions, fractions, whole)
        if shortcuts := [self.state[link] for link in links if self._is_shortcut(link, links)]:
            split.weights = dict.fromkeys(shortcuts, _SHORTCUT)
            split.refine = partial(_start_fractions, fractions, whole)
        return split

    def _is_shortcut(self, link: Link, siblings: list[Link]) -> bool:
        """Whether, inside a section, it skips ahead to where another stream of its split leads anyway."""
        if link.stream is None or link.stream.fraction is not None:
            return False
        paths, (source, target) = self._paths, self._places(link.stream)
        if isinstance(source, str) and not self._context.graph.node(source).parent:
            return False
        others = {self._places(other.stream)[1] for other in siblings if other.stream} - {target}
        return not nx.has_path(paths, target, source) and any(nx.has_path(paths, o, target) for o in others)

    @cached_property
    def _paths(self) -> Any:
        return nx.DiGraph(map(self._places, self._context.graph.streams))

    def _places(self, stream: Stream) -> tuple[End | str, End | str]:
        """The units at a stream's ends, or the ports of the section around it."""
        source, target = stream.source, stream.target
        first, second = (self._context.graph.node(end.unit) for end in (source, target))
        return (
            source if first.port(source.port) in first.inlets else source.unit,
            target if second.port(target.port) in second.outlets else target.unit,
        )

    def _stated_fraction(self, link: Link, whole: StreamState) -> list[Any]:
        if (spec := _fraction(link)) is None:
            return []
        values, part = self._context.values, self.state[link]
        for end in values.limits(spec, "") if isinstance(spec, Range) else [values.convert(spec, "")]:
            if end is not None and not 0 <= (value(end, exception=False) or 0) <= 1:
                raise ProblemError(f"Its fraction, {values.text(spec)}, must lie between 0 and 1.")
        pairs = [(part.total, whole.total)]
        if not isinstance(spec, Range):
            pairs = [(part.extensive[key], variable) for key, variable in whole.extensive.items()]
        block = self._context.switches.when(link.live)
        return [
            constraint
            for quantity, per in pairs
            for constraint in values.specify(block, link.name, "fraction", quantity, spec, "", per)
        ]

    def _free_fraction(self, link: Link, whole: StreamState, shares: Plain, equations: Equations) -> Any:
        """Equation 14, in force while the link `shares` the flow with an earlier one."""
        if shares == FALSE:
            return None
        label = Label(link.name, "split fraction")
        fraction = attach(
            self._context.switches.when(shares), str(label), Var(within=UnitInterval, initialize=0.5)
        )
        part = self.state[link].extensive
        relations = {key: part[key] == fraction * variable for key, variable in whole.extensive.items()}
        equations.unknowns.append(fraction)
        equations.handles.append(fraction)
        equations.constraints += self._context.add_when(shares, relations, label)
        return fraction


def _start_fractions(fractions: dict[StreamState, Any], whole: StreamState) -> None:
    for part, fraction in fractions.items():
        if fraction is not None and value(whole.total) > 0:
            fraction.set_value(value(part.total / whole.total), skip_validation=True)


def _fraction(link: Link) -> Any:
    return link.stream.fraction if link.stream else None
