"""Marking the units that surrogates are to replace."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

from procsyn import Feature, ProblemError, Range, Spec
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity


@dataclass(frozen=True)
class Surrogate:
    """How to replace a unit. Give it in `Surrogates`, or as the attribute `surrogate` of a unit.

    A place is the name of a variable, the unit's own or a shared one; or a port with a column of the stream
    table, such as ``"inlet.temperature"`` or ``"inlet.methane"``.

    Attributes:
        inputs: For each place, the `Range` to sample, or the value that it keeps. They must settle the
            inlets, and a component that is left out must be absent.
        outputs: With `equations`, the places that those determine. Otherwise further variables of the unit
            that constraints read.
        equations: The names of those to replace. By default the whole unit is.
        samples: How many to begin with, unless the strategy says. By default 100.
    """

    inputs: Mapping[str, Spec] = field(hash=False)
    _: KW_ONLY
    outputs: Sequence[str] = ()
    equations: Sequence[str] = ()
    samples: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.inputs, Mapping):
            raise ProblemError(
                "Give the inputs by name, as in {'inlet.temperature': Range('300 K', '400 K')}."
            )
        object.__setattr__(self, "inputs", {str(place): spec for place, spec in self.inputs.items()})
        for key in ("outputs", "equations"):
            names = getattr(self, key)
            object.__setattr__(self, key, (names,) if isinstance(names, str) else tuple(map(str, names)))
        for place, spec in self.inputs.items():
            with located(f"Input {place!r}"):
                limits_of(spec) if isinstance(spec, Range | None) else split_quantity(spec)
        if self.equations and not self.outputs:
            raise ProblemError("Name the outputs that these equations determine, as in outputs=['rate'].")
        for place in (place for place in self.outputs if place in self.inputs):
            raise ProblemError(f"{place!r} is both an input and an output. Keep one.")


@dataclass(frozen=True)
class Surrogates(Feature):
    """The units that the strategy `surrogate` replaces, by name. None exempts one that its author marked."""

    name: ClassVar[str] = "surrogates"
    changes_model: ClassVar[bool] = False

    units: Mapping[str, Surrogate | None] = field(hash=False)

    def __post_init__(self) -> None:
        marks = self.units.values() if isinstance(self.units, Mapping) else [self.units]
        if not all(isinstance(mark, Surrogate | None) for mark in marks):
            raise ProblemError("Surrogates takes units by name, as in {'reactor': Surrogate({...})}.")


def limits_of(spec: object) -> tuple[float, float, str]:
    """The ends of a range to sample, and the measure that they are written in.

    >>> limits_of(Range(0, "5 kmol/s"))
    (0.0, 5.0, 'kmol/s')
    """
    ends = (spec.low, spec.high) if isinstance(spec, Range) and not spec.integer else (None,)
    if any(isinstance(end, Symbol | None) for end in ends):
        raise ProblemError("Give a Range of two numbers or quantities, such as Range('300 K', '400 K').")
    (low, first), (high, measure) = map(split_quantity, ends)
    if first != measure and (first or low):
        raise ProblemError(f"Write both ends of its range in one measure; got {spec}.")
    if not low < high:
        raise ProblemError(f"Its range, {spec}, has no room.")
    return low, high, measure


def range_of(low: float, high: float, measure: str) -> Range:
    """The reverse of `limits_of`."""
    return Range(f"{low:.15g} {measure}".strip(), f"{high:.15g} {measure}".strip())
