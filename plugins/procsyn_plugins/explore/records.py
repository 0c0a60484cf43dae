"""What the steps return. Objectives are in the problem's own sign and unit of measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from procsyn import Outcome


@dataclass(frozen=True)
class Proposal:
    """A structure that waits to be accepted or changed.

    Attributes:
        units: The optional units that are present.
        choices: The other discrete decisions.
        predicted: The objective that the master problem expects, if it can say. It is not a bound.
        reason: Why it is proposed.
    """

    units: Sequence[str]
    choices: Mapping[str, int]
    predicted: float | None
    reason: str


@dataclass(frozen=True)
class Trial:
    """A structure that has been solved, whether or not that gave a design.

    Attributes:
        number: Trials are numbered from 1 in the order solved, and keep their numbers.
        objective: None unless it converged.
        rank: Its place among the present designs. None if it failed, or is set aside.
        set_aside: Why it is not of the present problem; "" if it is.
        changes: The parameters and bounds under which it was solved, where they are not the problem's own.
    """

    number: int
    units: Sequence[str]
    choices: Mapping[str, int]
    outcome: Outcome
    objective: float | None
    rank: int | None
    set_aside: str
    changes: Mapping[str, str]


@dataclass(frozen=True)
class Difference:
    """One thing in which two designs differ. A side is None where that design lacks the thing.

    Attributes:
        kind: "objective", "condition", "unit", "choice", "quantity", "cost", "variable" or "stream".
    """

    kind: str
    name: str
    first: float | str | None
    second: float | str | None
    measure: str = ""
