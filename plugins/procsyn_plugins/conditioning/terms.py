"""What is known of a stream, what an inlet wants, and the plan that leads from one to the other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from procsyn import Annotation, Task
from procsyn.graph.elements import End, Stream
from procsyn.properties import PhaseKind
from procsyn_plugins.graphs.annotated import Span, hull

LIQUID, VAPOUR, EITHER = Span(0, 0), Span(1, 1), Span(0, 1)
PHASES = {"liquid": LIQUID, "vapour": VAPOUR}


@dataclass(frozen=True)
class Condition:
    """All the states that a stream may be in.

    Attributes:
        vapour: Its vapour fraction.
        level: The port that sets its pressure. Streams with the same one have the same pressure.
        mixture: Its composition as far as that is known, for flashes.
    """

    temperature: Span = field(default_factory=Span)
    pressure: Span = field(default_factory=Span)
    vapour: Span = EITHER
    level: End | None = None
    mixture: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_pumped(self) -> bool:
        """Whether it is more liquid than vapour. One of which nothing is known is taken for a vapour."""
        return sum(self.vapour) < 1

    @property
    def phase(self) -> PhaseKind | None:
        """If it is sure to have one."""
        return "liquid" if self.vapour == LIQUID else "vapour" if self.vapour == VAPOUR else None


def merged(conditions: Sequence[Condition]) -> Condition:
    """What may come of any of them, or of mixing them."""
    if len(conditions) < 2:
        return conditions[0] if conditions else Condition()
    levels, known = {c.level for c in conditions}, all(c.mixture for c in conditions)
    names = dict.fromkeys(name for c in conditions for name in c.mixture if known)
    return Condition(
        hull(c.temperature for c in conditions),
        hull(c.pressure for c in conditions),
        hull(c.vapour for c in conditions),
        levels.pop() if len(levels) == 1 else None,
        {name: sum(c.mixture.get(name, 0) for c in conditions) / len(conditions) for name in names},
    )


class Arrival(NamedTuple):
    """A stream into the inlet, and its source ahead of any pipe. The user may want it left `as_is`."""

    stream: Stream
    origin: End
    condition: Condition
    is_recycle: bool
    as_is: bool


class Inlet(NamedTuple):
    """What is wanted, as written and in numbers. Unless it `is_sink`, a range is worth optimizing within.

    Attributes:
        ceiling: The greatest pressure that any stream may have, Pa.
    """

    end: End
    wants: Annotation
    temperature: Span
    pressure: Span
    role: str
    is_sink: bool
    ceiling: float


class Step(NamedTuple):
    """A task and the reason for it. With `staged`, what would also do for a small ratio is not enough."""

    task: Task
    reason: str
    staged: bool = False


class Plan(NamedTuple):
    """The steps on each stream, those after they have mixed, and what then enters."""

    own: Sequence[tuple[Arrival, Sequence[Step]]]
    shared: Sequence[Step]
    result: Condition
