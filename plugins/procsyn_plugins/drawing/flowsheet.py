"""What is drawn: blocks and the lines between them, read from stored data that may be damaged."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import BaseModel, StrictBool, ValidationError

from procsyn import ProblemError
from procsyn.graph.builder import MAX_DEPTH

MOST_UNITS, MOST_STREAMS, MOST_PORTS = 500, 1500, 100

End = tuple[str, str]
"""A unit and its port."""


class Block(NamedTuple):
    """A unit. docs/drawings.md explains the fields."""

    name: str
    type: str
    symbol: str
    parent: str = ""
    optional: StrictBool = False
    inlets: tuple[str, ...] = ()
    outlets: tuple[str, ...] = ()
    energy: tuple[str, ...] = ()
    bypass: tuple[tuple[str, str], ...] = ()
    refined: StrictBool = False

    @property
    def is_section(self) -> bool:
        """Whether it holds other units."""
        return self.symbol in ("section", "choice")

    @property
    def title(self) -> str:
        """Its name within its section."""
        return self.name.removeprefix(f"{self.parent}.")


class Line(NamedTuple):
    """A stream, or the way round a unit while that is absent.

    Attributes:
        section: The one in which it runs; "" at the top.
        via: The further streams and units that it stands for, each as "stream" or "unit" and its name.
    """

    name: str
    source: End
    target: End
    section: str
    energy: bool = False
    is_bypass: bool = False
    via: tuple[tuple[str, str], ...] = ()

    @property
    def is_named(self) -> bool:
        """Whether its name says more than where it runs."""
        return not (self.is_bypass or " -> " in self.name or " => " in self.name)


@dataclass(frozen=True)
class Flowsheet:
    """Each block comes after the section that holds it."""

    blocks: tuple[Block, ...]
    lines: tuple[Line, ...]

    @cached_property
    def named(self) -> dict[str, Block]:
        """The blocks by name."""
        return {block.name: block for block in self.blocks}


class _Stream(BaseModel):
    name: str
    source: End
    target: End


class _Stored(BaseModel):
    units: list[Block]
    streams: list[_Stream]
    measures: dict[str, str] = {}


def read(superstructure: Any) -> tuple[Flowsheet, dict[str, str]]:
    """The flowsheet in a result's `superstructure`, and the units of measure that were stored with it."""
    if superstructure is None:
        raise ProblemError(
            "There is no flowsheet to draw. Designs of a Problem have one, and those of a Pyomo model do not."
        )
    try:
        stored = _Stored.model_validate(superstructure)
    except ValidationError as error:
        fault = error.errors()[0]
        raise _damaged(f"{'.'.join(map(str, fault['loc'])) or 'the whole'}: {fault['msg']}") from None
    for kind, items in (("units", stored.units), ("streams", stored.streams)):
        for name, count in Counter(item.name for item in items).most_common(1):
            if count > 1:
                raise _damaged(f"two {kind} are named {name!r}")
    blocks = _checked(stored.units)
    lines = [_line(stream, blocks) for stream in stored.streams]
    lines += [line for block in stored.units for line in _bypasses(block)]
    return Flowsheet(tuple(stored.units), tuple(lines)), stored.measures


def check_size(sheet: Flowsheet) -> None:
    """Refuse what nobody could read, and would take long to lay out."""
    ports = max((len(block.inlets + block.outlets) for block in sheet.blocks), default=0)
    for what, count, most in (
        ("units", len(sheet.blocks), MOST_UNITS),
        ("streams", len(sheet.lines), MOST_STREAMS),
        ("ports on one unit", ports, MOST_PORTS),
    ):
        if count > most:
            raise ProblemError(
                f"The flowsheet has {count} {what}, and a drawing takes at most {most}. "
                "Draw one design with absent=False."
            )


def _checked(units: list[Block]) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    depths = {"": 0}
    for block in units:
        if not block.name or block.parent not in depths:
            raise _damaged(f"unit {block.name!r} has no name, or is in no earlier section")
        if depths[block.parent] >= MAX_DEPTH:
            raise _damaged(f"unit {block.name!r} is nested more than {MAX_DEPTH} deep")
        if len({*block.inlets, *block.outlets}) < len(block.inlets + block.outlets):
            raise _damaged(f"unit {block.name!r} has two ports of one name")
        if block.is_section:
            depths[block.name] = depths[block.parent] + 1
        blocks[block.name] = block
    return blocks


def _line(stream: _Stream, blocks: Mapping[str, Block]) -> Line:
    sections = set()
    for (unit, port), leaving in ((stream.source, True), (stream.target, False)):
        block = blocks.get(unit, Block(unit, "", ""))
        outer, inner = (block.outlets, block.inlets) if leaving else (block.inlets, block.outlets)
        if port not in outer and not (block.is_section and port in inner):
            raise _damaged(f"stream {stream.name!r} cannot join the port {port!r} of {unit!r}")
        sections.add(block.parent if port in outer else block.name)
    if len(sections) > 1:
        raise _damaged(f"stream {stream.name!r} crosses the edge of a section")
    return Line(stream.name, stream.source, stream.target, sections.pop(), port in block.energy)


def _bypasses(block: Block) -> Iterator[Line]:
    for inlet, outlet in block.bypass:
        if inlet not in block.inlets or outlet not in block.outlets:
            raise _damaged(f"the bypass of {block.name!r} does not lead from an inlet to an outlet")
        ends = (block.name, inlet), (block.name, outlet)
        yield Line(block.name, *ends, block.parent, inlet in block.energy, is_bypass=True)


def _damaged(fault: str) -> ProblemError:
    return ProblemError(f"The stored superstructure is damaged: {fault}. Run the problem again.")
