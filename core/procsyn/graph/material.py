"""What the material streams of a superstructure carry."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from procsyn.errors import ProblemError, unknown_name
from procsyn.graph.values import Range, Value

STREAM_COLUMNS = ("from", "to", "total", "temperature", "pressure", "power")
"""Columns of a stream table beside the components, which therefore cannot take these names."""


@dataclass(frozen=True)
class Material:
    """The components and state variables of every material stream.

    Streams mix at one pressure and with one constant molar heat capacity.

    Attributes:
        components: Names of the species.
        basis: ``"flows"`` has one flow a component. ``"composition"`` has a total flow and mole fractions.
        temperature: Limits for every stream, K. With None, streams have no temperature.
        pressure: Limits for every stream, Pa. With None, streams have no pressure.
        max_flow: Limit on the total flow of every stream, mol/s.
    """

    components: Sequence[str]
    basis: Literal["flows", "composition"] = "flows"
    temperature: Range | None = None
    pressure: Range | None = None
    max_flow: Value | None = None

    def __post_init__(self) -> None:
        names = () if isinstance(self.components, str) else tuple(self.components)
        object.__setattr__(self, "components", names)
        if not names or not all(isinstance(name, str) and name for name in names):
            raise ProblemError("Give the components as a list of names, such as ['A', 'B'].")
        for name, count in Counter(names).items():
            if count > 1:
                raise ProblemError(f"Component {name!r} is listed twice.")
            if name in STREAM_COLUMNS:
                raise ProblemError(f"{name!r} is a column of the stream table. Rename the component.")
        if self.basis not in ("flows", "composition"):
            raise unknown_name("stream basis", self.basis, ["flows", "composition"])
        if not all(isinstance(limits, Range | None) for limits in (self.temperature, self.pressure)):
            raise ProblemError(
                "A material's temperature and pressure are each a Range; Range() sets no limits."
            )
