"""The discrete decisions of a model under the user's names, and structures in those names."""

from collections.abc import Iterable, Mapping
from numbers import Integral

from procsyn import Problem, ProblemError
from procsyn.search import Structure
from procsyn_plugins.engine.program import Program
from procsyn_plugins.explore.words import find, quote


class Menu:
    """What can be chosen.

    Attributes:
        units: The optional units, or the Disjuncts of a Pyomo model.
        switches: Those, and the other decisions that are 0 or 1.
    """

    def __init__(self, program: Program) -> None:
        self.choices = {choice.name: choice for choice in program.choices}
        self.units = [choice.name for choice in program.choices if choice.column in program.disjuncts]
        self.switches = [c.name for c in program.choices if c.lower >= 0 and c.upper <= 1]
        source = program.model.source
        self._drawn = [node.name for node in source.graph.nodes] if isinstance(source, Problem) else []
        self._optional = set(self.units)
        self._start = {c.name: round(program.start[c.column]) for c in program.choices}

    def unit(self, name: str) -> str:
        """The decision on a unit: its own, or that on the optional section which it is part of."""
        full = find("unit", name, dict.fromkeys([*self.switches, *self._drawn]))
        if (decision := full if full in self.switches else self._section_of(full)) is None:
            raise ProblemError(f"{full!r} is not optional: every design has it.")
        return decision

    def wishes(self, add: Iterable[str], drop: Iterable[str], choices: Mapping[str, int]) -> dict[str, int]:
        """The decisions that are named, with their values."""
        wished: dict[str, int] = {}
        given = [(self.unit(name), on) for on, names in ((1, add), (0, drop)) for name in _listed(names)]
        for name, number in [*given, *(self._count(*pair) for pair in choices.items())]:
            if wished.setdefault(name, number) != number:
                raise ProblemError(f"{name!r} is asked for in two ways that disagree. Keep one.")
        return wished

    def values(self, structure: Structure) -> dict[str, int]:
        """Each decision's value."""
        return dict(zip(self.choices, structure, strict=True))

    def structure(self, values: Mapping[str, int]) -> Structure:
        """With these values. Other switches are off and other counts at their start, allowed or not."""
        usual = self._start | dict.fromkeys(self.switches, 0)
        return tuple(values.get(name, usual[name]) for name in self.choices)

    def told(self, structure: Structure) -> tuple[list[str], dict[str, int]]:
        """Its optional units, and the other decisions but for those within absent units."""
        values = self.values(structure)
        others = {
            name: number
            for name, number in values.items()
            if name not in self._optional and values.get(self._section_of(name) or "", 1)
        }
        return [name for name in self.units if values[name]], others

    def state_of(self, name: str, number: int) -> str:
        """A decision's value in words."""
        return f"is {('absent', 'present')[number] if name in self._optional else number}"

    def words(self, values: Mapping[str, int]) -> list[str]:
        """The decisions as a script has them."""
        return [
            f"{'-+'[number]}{quote(name)}" if name in self.switches else f"{quote(name)}={number}"
            for name, number in values.items()
        ]

    def _count(self, name: str, number: int) -> tuple[str, int]:
        choice = self.choices[find("choice", name, self.choices)]
        if not isinstance(number, Integral) or not choice.lower <= number <= choice.upper:
            raise ProblemError(
                f"{choice.name!r} is a whole number from {choice.lower} to {choice.upper}; got {number!r}."
            )
        return choice.name, int(number)

    def _section_of(self, name: str) -> str | None:
        while name := name.rpartition(".")[0]:
            if name in self._optional:
                return name
        return None


def _listed(names: Iterable[str]) -> Iterable[str]:
    return [names] if isinstance(names, str) else names
