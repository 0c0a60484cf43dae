"""What an engineer says of a process that is to be generated, and what is asked of the unit library."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from procsyn.errors import unknown_name
from procsyn.graph.values import Spec, Value
from procsyn.properties import PhaseKind, PropertyPackage

if TYPE_CHECKING:
    from procsyn.graph.unit import Unit

METHODS = ("hierarchical", "means-ends")


@dataclass(frozen=True)
class ReactionStep:
    """Reactions that share a reactor. What is left out is chosen from the feeds and the chemistry.

    Attributes:
        reactions: Each a `procsyn_plugins.units.Reaction`.
        temperature: Of the reactor's feed, K.
        pressure: Likewise, Pa.
        thermal: "isothermal" or "adiabatic". With both in a list, the better is chosen.
        max_temperature: Of the outlet of an adiabatic reactor, K.
        ratios: Between two components in its feed, as in ``{("hydrogen", "toluene"): Range(low=5)}``.
        density: A constant molar density, mol/m^3, in place of the package's.
    """

    reactions: Sequence[Any]
    _: KW_ONLY
    name: str = "reactor"
    temperature: Spec = None
    pressure: Spec = None
    phase: PhaseKind | None = None
    thermal: str | Sequence[str] = "isothermal"
    max_temperature: Value | None = None
    ratios: Mapping[tuple[str, str], Spec] = field(default_factory=dict)
    density: Value | None = None


@dataclass(frozen=True)
class Synthesis:
    """How to complete a graph whose ports are not all connected. It may hold only feeds and products.

    Attributes:
        steps: The chemistry, in the order of the reactors.
        method: Douglas's "hierarchical" levels, or "means-ends", which connects all ports and screens.
        library: The unit types to draw on. By default all that are registered.
        exclude: Streams to rule out, each from a unit or port to another.
        unconditioned: Likewise, streams that get no heater, cooler, pump, compressor or valve.
        heat_recovery: Whether a plant with hot reactors gets a feed-effluent exchanger and utility targets.
        rigorous: Whether the designs found with shortcut units are optimized again with rigorous ones.
    """

    steps: Sequence[ReactionStep] = ()
    _: KW_ONLY
    method: str = "hierarchical"
    library: Sequence[type[Unit]] | None = None
    exclude: Sequence[tuple[str, str]] = ()
    unconditioned: Sequence[tuple[str, str]] = ()
    heat_recovery: bool = True
    rigorous: bool = True

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown_name("method", self.method, METHODS)


TaskKind = Literal[
    "react", "flash", "separate", "heat", "cool", "heat or cool", "pump", "compress", "let down"
]


@dataclass(frozen=True)
class Task:
    """A difference that a unit is asked to remove. The unit has one inlet, named "inlet", and one outlet.

    To "flash" or "separate" it has two outlets, of which the first takes the lighter part.

    Attributes:
        temperature: What is wanted at the outlet, K; with None, something downstream settles it.
        pressure: Likewise, Pa. For a separation, at which it works.
        vapour_fraction: Likewise.
        phase: Of the stream, if it is known to have one.
        reach: The hottest (K) to which it heats, or the greatest ratio by which it compresses.
        dew_point: Of a gas to compress, at the pressure between stages, K; 0 if it is not known.
        step: The reactions, with their conditions settled.
        pressure_drop: Pa.
        lights, heavies: The components to part, each from the most volatile on.
        light_recovery, heavy_recovery: Of the two that are neighbours.
        is_gas: The lights do not condense.
        obstacle: What keeps ordinary distillation from it, such as an azeotrope; else "".
    """

    kind: TaskKind
    _: KW_ONLY
    properties: PropertyPackage | None = None
    temperature: Spec = None
    pressure: Spec = None
    vapour_fraction: Spec = None
    phase: PhaseKind | None = None
    reach: float = 0.0
    dew_point: float = 0.0
    step: ReactionStep | None = None
    pressure_drop: Value | None = None
    lights: Sequence[str] = ()
    heavies: Sequence[str] = ()
    light_recovery: Spec = None
    heavy_recovery: Spec = None
    is_gas: bool = False
    obstacle: str = ""


class Offer(NamedTuple):
    """One way to do a task: a unit, or several in series. Rival offers become a choice under their names."""

    name: str
    units: Sequence[Unit]
    fixed_cost: Value | None = None
