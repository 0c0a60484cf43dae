"""A grid of building blocks (after Demirel, Li and Hasan, 2017, Comput. Chem. Eng. 105, 2)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from procsyn import Connectable, Handle, ProblemError, Section, Unit, Value, at_most
from procsyn.errors import located
from procsyn.graph.unit import as_ports

_MOST_BLOCKS = 36

Places = Sequence[str] | Mapping[str, Sequence[tuple[int, int]] | None]
"""Names; or for each name the (row, column) of the blocks that it may use, or None for all."""


class _Cell(NamedTuple):
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.row},{self.column}"

    def touches(self, other: "_Cell") -> bool:
        return abs(self.row - other.row) + abs(self.column - other.column) == 1


def block_grid(
    parent: Section,
    name: str,
    size: tuple[int, int],
    *,
    feeds: Places,
    products: Places,
    blocks: Mapping[str, Unit],
    boundaries: Mapping[str, Unit],
    fixed_cost: Value | None = None,
) -> Section:
    """Add a section of blocks in rows and columns, in which the optimizer places phenomena.

    A block mixes what enters it, and holds one phenomenon or none. The boundary between two neighbours is
    closed, or holds one phenomenon that carries material one way. The units are named like
    ``"name.block 1,2.reaction"`` and ``"name.block 1,2.membrane to 2,2"``.

    Args:
        parent: The plant, or a section of it.
        name: Of the new section.
        size: Rows and columns, at most 36 blocks.
        feeds: The section's inlets, each of which is split among all blocks. Or map each name to the
            (row, column) of the blocks that may take it, counted from 1, or to None for all.
        products: The section's outlets, each of which draws from all blocks. Or likewise.
        blocks: What a block may hold, by name. Each has one inlet and one outlet.
        boundaries: What a boundary may hold, by name. A unit with two outlets treats all the block's flow:
            its ``permeate``, or else its first outlet, crosses, and the other stays. A unit with one outlet
            carries any share of what stays, so that `Bypass` is an open boundary.
        fixed_cost: Charged for each phenomenon that is placed, USD/yr.
    """
    with located(f"Block grid {name!r}"):
        cells = _cells(size)
        entries, exits = _places("feeds", feeds, cells), _places("products", products, cells)
        phenomena = _Phenomena.checked(blocks, boundaries, fixed_cost)
        _check_paths(cells, entries, exits, phenomena)
    grid = parent.section(name, inlets=list(entries), outlets=list(exits))
    drawn, crossings = {}, {}
    for cell in cells:
        sides = [other for other in cells if boundaries and cell.touches(other)]
        delivers = any(cell in places for places in exits.values())
        drawn[cell] = grid.section(
            f"block {cell}", outlets=["outlet"] * delivers + [f"to {s}" for s in sides]
        )
        crossings[cell] = phenomena.fill(drawn[cell], sides, delivers)
    for cell, block in drawn.items():
        for feed in (feed for feed, places in entries.items() if cell in places):
            grid.connect(grid[feed], block["inlet"], name=f"{feed} to {cell}")
        for outlet in (outlet for outlet, places in exits.items() if cell in places):
            grid.connect(block["outlet"], grid[outlet], name=f"{cell} to {outlet}")
        for side, leaving in crossings[cell].items():
            grid.connect(block[f"to {side}"], drawn[side]["inlet"], name=f"{cell} to {side}")
            if cell < side:
                rule = f"one phenomenon between {name} blocks {cell} and {side}"
                grid.require(at_most(1, *leaving, *crossings[side][cell]), rule)
    return grid


@dataclass(frozen=True)
class _Phenomena:
    """What may be placed, in the order in which a block's flow meets it."""

    contents: Mapping[str, Unit]
    separators: Mapping[str, Unit]
    carriers: Mapping[str, Unit]
    fixed_cost: Value | None

    @classmethod
    def checked(
        cls, blocks: Mapping[str, Unit], boundaries: Mapping[str, Unit], fixed_cost: Value | None
    ) -> "_Phenomena":
        _check_units("blocks", blocks, (1,), "one outlet")
        _check_units("boundaries", boundaries, (1, 2), "one or two outlets")
        separators = {kind: unit for kind, unit in boundaries.items() if len(unit.outlets) == 2}
        carriers = {kind: unit for kind, unit in boundaries.items() if kind not in separators}
        return cls(blocks, separators, carriers, fixed_cost)

    def fill(self, block: Section, sides: Sequence[_Cell], delivers: bool) -> dict[_Cell, list[Handle]]:
        """Draw the inside of a block, and return the units that may cross each of its sides."""
        held = [
            block.add(kind, unit, bypass=True, fixed_cost=self.fixed_cost)
            for kind, unit in self.contents.items()
        ]
        if held:
            block.connect(block["inlet"], *held)
        if len(held) > 1:
            block.require(at_most(1, *held), f"one phenomenon in {block.name}")
        rest: Connectable = held[-1] if held else block["inlet"]
        crossing: dict[_Cell, list[Handle]] = {side: [] for side in sides}
        for side, (kind, unit) in product(sides, self.separators.items()):
            crosses, stays = sorted((port.name for port in as_ports(unit.outlets)), key="permeate".__ne__)
            route = {as_ports(unit.inlets)[0].name: stays}
            separator = block.add(f"{kind} to {side}", unit, bypass=route, fixed_cost=self.fixed_cost)
            block.connect(rest, separator)
            block.connect(separator[crosses], block[f"to {side}"])
            crossing[side].append(separator)
            rest = separator[stays]
        for side, (kind, unit) in product(sides, self.carriers.items()):
            carrier = block.add(f"{kind} to {side}", unit, optional=True, fixed_cost=self.fixed_cost)
            block.connect(rest, carrier, block[f"to {side}"])
            crossing[side].append(carrier)
        if delivers:
            block.connect(rest, block["outlet"])
        return crossing


def _cells(size: tuple[int, int]) -> list[_Cell]:
    if not _is_pair(size) or min(size) < 1 or size[0] * size[1] > _MOST_BLOCKS:
        raise ProblemError(
            f"Give the size as (rows, columns), as in (2, 3), with 1 to {_MOST_BLOCKS} blocks; got {size!r}."
        )
    return [_Cell(row + 1, column + 1) for row in range(size[0]) for column in range(size[1])]


def _is_pair(given: object) -> bool:
    return isinstance(given, tuple | list) and [type(number) for number in given] == [int, int]


def _places(what: str, given: Places, cells: Sequence[_Cell]) -> dict[str, Collection[_Cell]]:
    """The blocks that each feed or product may use."""
    names = list(given) if isinstance(given, list | tuple | Mapping) else []
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise ProblemError(f"Give the {what} as a list of different names, as in ['a', 'b']; got {given!r}.")
    places: dict[str, Collection[_Cell]] = dict.fromkeys(names, cells)
    for name, listed in given.items() if isinstance(given, Mapping) else ():
        if listed is None:
            continue
        if not (isinstance(listed, list | tuple) and listed and all(map(_is_pair, listed))):
            raise ProblemError(
                f"{name!r} needs a list of blocks, as in [(1, 1)], or None for all; got {listed!r}."
            )
        places[name] = [_Cell(*place) for place in listed]
        for cell in (cell for cell in places[name] if cell not in cells):
            raise ProblemError(f"{name!r} names block {cell}, but the blocks run from 1,1 to {cells[-1]}.")
    return places


def _check_units(what: str, units: Mapping[str, Unit], outlets: Collection[int], in_words: str) -> None:
    if not isinstance(units, Mapping):
        raise ProblemError(f"Give what {what} may hold by name, as in {{'name': unit}}, or {{}} for nothing.")
    for kind, unit in units.items():
        if not isinstance(kind, str) or not kind.strip() or "." in kind:
            raise ProblemError(f"{kind!r} cannot name a phenomenon. Use text without dots.")
        if not isinstance(unit, Unit) or len(unit.inlets) != 1 or len(unit.outlets) not in outlets:
            raise ProblemError(f"In {what}, {kind!r} must be a unit with one inlet and {in_words}.")


def _check_paths(
    cells: Sequence[_Cell],
    entries: Mapping[str, Collection[_Cell]],
    exits: Mapping[str, Collection[_Cell]],
    phenomena: _Phenomena,
) -> None:
    for name in (name for name in entries if name in exits):
        raise ProblemError(f"{name!r} names both a feed and a product. Rename one.")
    if phenomena.carriers:
        return
    remedy = "or add an open boundary, as in boundaries={'open': Bypass()}."
    for cell in cells:
        if not any(cell in places for places in exits.values()):
            raise ProblemError(f"What stays in block {cell} has no way out. Draw a product from it, {remedy}")
        if not phenomena.separators and not any(cell in places for places in entries.values()):
            raise ProblemError(f"Nothing can enter block {cell}. Let it take a feed, {remedy}")
