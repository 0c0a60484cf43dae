"""Reactions, and the reactors that they share."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from procsyn import ProblemError, Range, ReactionStep
from procsyn.errors import listing, unknown_name
from procsyn_plugins.problem_file.faults import at, fault
from procsyn_plugins.problem_file.packages import formulas
from procsyn_plugins.problem_file.tables import ProblemFile, ReactionTable, ReactorTable
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.units import Arrhenius, Reaction
from procsyn_plugins.units.chemistry import measure_of_law

LAW_KEYS = {
    "constant": "rate_constant",
    "energy": "activation_energy",
    "orders": "orders",
    "at": "reference_temperature",
}
"""The fields of `Arrhenius`, by their keys in a reaction's table."""

_ARROW = re.compile(r"(<[-=]{1,2}>|[⇌⇋⇄⇆↔⟷⇔])|-{1,2}>|={1,2}>|[→⟶➔➝⇒=]")
_TERM = re.compile(r"(\d+(?:\.\d+)?(?:/[1-9]\d*)?|\.\d+)\s*\*?\s*(.+)", re.DOTALL)
_LONGEST = 1000
_TOLERANCE = 1e-3
_REMEDY = (
    "Correct the coefficients, or add the missing species. If some are left out on purpose, "
    'give the heat of reaction, as in heat = "-100 kJ/mol".'
)


def reaction_steps(file: ProblemFile, words: Vocabulary) -> list[ReactionStep]:
    """One for each reactor, in the order of their tables."""
    if file.reactor and file.reactors:
        raise fault("There is also a [reactor]. Name it too, as in [reactors.first].", "reactors")
    reactors = file.reactors or {"reactor": file.reactor or ReactorTable()}
    groups: dict[str, list[Reaction]] = {name: [] for name in reactors}
    for position, table in enumerate(file.reactions):
        with at("reactions", position):
            groups[_home(table.reactor, list(reactors))].append(reaction(table, words))
    for name in (name for name, group in groups.items() if not group and (file.reactor or file.reactors)):
        keys = ("reactors", name) if file.reactors else ("reactor",)
        raise fault(f"No reaction takes place in it. Add [[reactions]] with reactor = {name!r}.", *keys)
    return [_step(name, reactors[name], group) for name, group in groups.items() if group]


def reaction(table: ReactionTable, words: Vocabulary) -> Reaction:
    """With its elements and its units of measure checked."""
    with at("equation"):
        bare = Reaction(stoichiometry(table.equation, words), heat=table.heat)
        left, right = bare.sides(words.components)
        check_balance(bare, words)
    rate, reverse = _law(table, "", left, words), _law(table, "reverse_", right, words)
    equilibrium = table.equilibrium
    if equilibrium not in (None, "gibbs"):
        with at("equilibrium"):
            growth = sum(right.values()) - sum(left.values())
            equilibrium = words.value(equilibrium, measure_of_law(table.basis, growth))
    if reverse is not None and equilibrium is not None:
        raise fault("There is a reverse rate too. Give only one of the two.", "equilibrium")
    with at("conversion"):
        _check_conversion(table.conversion, words)
    rest = table.given("basis", "heat", "conversion")
    return Reaction(bare.stoichiometry, rate, reverse=reverse, equilibrium=equilibrium, **rest)


def stoichiometry(given: Any, words: Vocabulary) -> str | dict[str, Any]:
    """With a plain arrow, and names as `components` spells them.

    >>> stoichiometry("2Benzene ⇌ biphenyl+h2", Vocabulary(["H2", "benzene", "biphenyl"]))
    '2 benzene <=> biphenyl + H2'
    """
    if isinstance(given, Mapping):
        return {words.component(name): count for name, count in given.items()}
    arrows = list(_ARROW.finditer(given)) if isinstance(given, str) and len(given) <= _LONGEST else []
    arrows = [arrow for arrow in arrows if arrow[0] != "="] or arrows  # a name may hold a double bond
    if len(arrows) != 1:
        raise ProblemError('Write it with one arrow, like "2 A + B -> C", or with <=> if it is reversible.')
    if arrows[0][0] == "=":
        raise ProblemError("An equals sign is ambiguous. Write -> for one way, or <=> if it is reversible.")
    sides = given[: arrows[0].start()], given[arrows[0].end() :]
    left, right = (" + ".join(_terms(re.split(r"\s\+\s", side), words)) for side in sides)
    return f"{left} {'<=>' if arrows[0][1] else '->'} {right}"


def check_balance(checked: Reaction, words: Vocabulary) -> None:
    """By element, or by mass if a formula is not known. A given heat says that species are left out."""
    sides = checked.sides(words.components)
    if checked.heat is not None or words.package is None:
        return
    known = formulas(words.package)
    if all(name in known for side in sides for name in side):
        left, right = (_elements(side, known) for side in sides)
        faults = [
            f"{element} is {left[element]:g} on the left and {right[element]:g} on the right"
            for element in sorted(left | right)
            if not math.isclose(left[element], right[element], rel_tol=_TOLERANCE)
        ]
    else:
        masses = words.package.molar_masses
        used, made = (1e3 * sum(count * masses[name] for name, count in side.items()) for side in sides)
        faults = [f"{used:.4g} g make {made:.4g} g"] * (not math.isclose(used, made, rel_tol=_TOLERANCE))
    if faults:
        raise ProblemError(f"It is not balanced: {'; '.join(faults)}. {_REMEDY}")


def _elements(side: Mapping[str, float], known: Mapping[str, Mapping[str, float]]) -> Counter[str]:
    total: Counter[str] = Counter()
    for name, count in side.items():
        total.update({element: count * number for element, number in known[name].items()})
    return total


def _terms(texts: list[str], words: Vocabulary) -> Iterator[str]:
    """A name may start with a digit or hold a plus sign, so known names are tried first."""
    for text in map(str.strip, texts):
        match = _TERM.fullmatch(text)
        if words.is_component(text):
            yield words.component(text)
        elif match and words.is_component(match[2]):
            yield f"{match[1]} {words.component(match[2])}"
        elif "+" in text:
            yield from _terms(text.split("+"), words)
        elif not text:
            raise ProblemError("A component is missing beside an arrow or a plus sign. Name it.")
        elif re.match(r"\d+,\d+\s", text):
            raise ProblemError(f"{text!r} is ambiguous. Use a decimal point and no thousands separator.")
        else:
            yield words.component(re.sub(r"^[\d./]+\s+", "", text))


def _law(table: ReactionTable, prefix: str, coefficients: Mapping[str, float], words: Vocabulary) -> Any:
    given = {name: getattr(table, prefix + key) for name, key in LAW_KEYS.items()}
    stated = [name for name, entry in given.items() if entry is not None]
    if not stated:
        return None
    if "constant" not in stated:
        raise fault(f"It belongs to a rate law. Add {prefix}rate_constant.", prefix + LAW_KEYS[stated[0]])
    order = sum((coefficients if given["orders"] is None else given["orders"]).values())
    measure = measure_of_law(table.basis, -order, per_volume=True)
    try:
        words.check(given["constant"], measure)
    except ProblemError as error:
        raise fault(
            f"{str(error).partition('. ')[0]}. A rate of order {order:g} in {table.basis} needs a constant "
            f"like {_example(table.basis, order)!r}. Correct it, or the {prefix}orders.",
            f"{prefix}rate_constant",
        ) from error
    with at(prefix + LAW_KEYS["at"]):
        if given["at"] is None:
            given["at"] = None if given["energy"] is None else table.reference_temperature
        elif prefix:
            given["at"] = None if given["at"] == "none" else words.value(given["at"], "K")
    return given["constant"] if stated == ["constant"] else Arrhenius(**given)


def _example(basis: str, order: float) -> str:
    def power(unit: str, exponent: float) -> str:
        return unit if exponent == 1 else f"{unit}^{exponent:g}"

    if basis == "concentration" and order > 1:
        return f"2 {power('m', 3 * (order - 1))}/{power('kmol', order - 1)}/s"
    if basis == "concentration" and order:
        return "2 1/s" if order == 1 else f"2 {power('kmol', 1 - order)}/{power('m', 3 * (1 - order))}/s"
    return "2 kmol/m3/s" + f"/{power('bar', order)}" * bool(basis == "pressure" and order)


def _check_conversion(spec: Any, words: Vocabulary) -> None:
    for end in (spec.low, spec.high) if isinstance(spec, Range) else (spec,):
        if not 0 <= (words.number(end, "") or 0) <= 1:
            raise ProblemError(f'{end} is not a fraction. Give one from 0 to 1, or a percentage like "75 %".')


def _home(named: str | None, reactors: list[str]) -> str:
    if named is None and len(reactors) > 1:
        raise ProblemError(
            f"Say where it takes place, with reactor = one of: {listing(map(repr, reactors))}."
        )
    if named is not None and named not in reactors:
        raise fault(f"{unknown_name('reactor', named, reactors)} Or add [reactors.NAME] for it.", "reactor")
    return reactors[0] if named is None else named


def _step(name: str, table: ReactorTable, reactions: list[Reaction]) -> ReactionStep:
    given = table.given()
    if table.thermal:
        modes = tuple(dict.fromkeys(table.thermal))
        given["thermal"] = modes if len(modes) > 1 else modes[0]
    return ReactionStep(reactions, name=name, **given)
