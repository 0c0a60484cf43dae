"""Feeds and products."""

import math
from collections.abc import Mapping
from typing import Any

from procsyn import Annotation, Material, ProblemError, Range, Section, Superstructure, Unit
from procsyn.errors import unknown_name
from procsyn.graph.elements import End
from procsyn.quantities import is_convertible
from procsyn_plugins.problem_file.faults import Keys, at, fault
from procsyn_plugins.problem_file.tables import FeedTable, ProblemFile, ProductTable
from procsyn_plugins.problem_file.vocabulary import RANGE_KEYS, Vocabulary
from procsyn_plugins.units import Feed, Product

_SHARED = ("flow", "price", "temperature", "pressure", "vapour_fraction")
_AMBIENT = {"pressure": "1 atm", "temperature": "25 degC"}


def add_terminals(graph: Superstructure, file: ProblemFile, words: Vocabulary) -> dict[str, Keys]:
    """Add them under their own names. Returns the table of each, by its full name."""
    tables: dict[str, Keys] = {}
    for kind, group in (("feeds", file.feeds), ("products", file.products)):
        choices: dict[str | None, Section] = {None: graph}
        for name, table in group.items():
            with at(kind, name):
                if table.choice not in choices:
                    with at("choice"):
                        choices[table.choice] = graph.choice(str(table.choice))
                    tables[str(table.choice)] = (kind, name)
                unit: Unit
                if isinstance(table, FeedTable):
                    unit, port = _feed(name, table, graph.material, words), "outlet"
                else:
                    unit, port = _product(name, table, words), "inlet"
                added = choices[table.choice].add(name, unit, **table.given("optional", "fixed_cost"))
                if table.annotation:
                    graph.annotate(End(added.name, port), Annotation(**table.annotation.given()))
                tables[added.name] = (kind, name)
    return tables


def _feed(name: str, table: FeedTable, material: Material, words: Vocabulary) -> Feed:
    given = table.given(*_SHARED)
    _check_amounts(given, words)
    for key, usual in _AMBIENT.items():
        is_settled = len(given.keys() & {*_AMBIENT, "vapour_fraction"}) >= 2
        if getattr(material, key) is not None and not is_settled:
            given.setdefault(key, usual)
    if table.composition is None:
        missing = f"Give its composition, as in composition = {{ {words.components[0]!r} = 1 }}"
        return Feed({_own_component(name, words, missing): 1.0}, **given)
    with at("composition"):
        _check_sum(table.composition, words)
    return Feed(table.composition, **given)


def _product(name: str, table: ProductTable, words: Vocabulary) -> Product:
    given, purity = table.given(*_SHARED, "disposal"), table.purity
    _check_amounts(given, words)
    if purity is None:
        if table.component:
            raise fault(f"Say how pure in {table.component} it must be, as in purity = 0.99.", "component")
        words.respelled(name)  # the generator goes by its name, which must not be another formula
        return Product(**given)
    with at("purity"):
        if isinstance(purity, Mapping) and not (purity and purity.keys() <= set(RANGE_KEYS)):
            return Product(purity=_purities(purity, words), **given)
        missing = f"Say what it is of, as in component = {words.components[-1]!r}"
        component = table.component or _own_component(name, words, missing)
        return Product(purity={component: _share(words.spec(purity, "", "wt%"), words)}, **given)


def _purities(given: Mapping[str, Any], words: Vocabulary) -> dict[str, Any]:
    found = {}
    for name, spec in given.items():
        with at(name):
            if (component := words.component(name)) in found:
                raise ProblemError(f"It names {component!r} a second time. Remove one.")
            found[component] = _share(words.spec(spec, "", "wt%"), words)
    return found


def _own_component(name: str, words: Vocabulary, remedy: str) -> str:
    if words.is_component(name):
        return words.component(name)
    hint = str(unknown_name("component", name, words.components)).partition(". Did you mean")[2]
    raise ProblemError(f"{remedy}, since {name!r} is not a component." + f" Did you mean{hint}" * bool(hint))


def _fraction(value: Any, words: Vocabulary) -> float | None:
    """From 0 to 1, by moles or by mass."""
    if value is None or isinstance(value, Range):
        return None
    measure, whole = ("wt%", 100) if _is_by_mass(value, words) else ("", 1)
    return None if (number := words.number(value, measure)) is None else number / whole


def _is_by_mass(value: Any, words: Vocabulary) -> bool:
    return not isinstance(value, Range) and is_convertible(words.measure_of(value), "wt%")


def _share(spec: Any, words: Vocabulary) -> Any:
    for end in (spec.low, spec.high) if isinstance(spec, Range) else (spec,):
        if not 0 <= (_fraction(end, words) or 0) <= 1:
            raise ProblemError(f'{end} is not a fraction. Give one from 0 to 1, or a percentage like "99 %".')
    return spec


def _check_sum(composition: Mapping[str, Any], words: Vocabulary) -> None:
    shares = [_fraction(share, words) for share in composition.values()]
    if None not in shares:
        kinds = {_is_by_mass(s, words) for s, n in zip(composition.values(), shares, strict=True) if n}
        if len(kinds) > 1:
            raise ProblemError("Some fractions are by moles and some by mass. Write all or none in wt%.")
        total = sum(filter(None, shares))
        if not math.isclose(total, 1, abs_tol=1e-6):
            told = f"{100 * total:.7g} wt%, not 100" if True in kinds else f"{total:.7g}, not 1"
            is_percent = math.isclose(total, 100, rel_tol=0.05)
            remedy = (
                'Write a percentage like "95 %".' if is_percent else "Correct them, or add what is missing."
            )
            raise ProblemError(f"The fractions sum to {told}. {remedy}")
    for name, share in composition.items():
        with at(name):
            _share(share, words)


def _check_amounts(given: Mapping[str, Any], words: Vocabulary) -> None:
    flow = given.get("flow")
    most = flow.high if isinstance(flow, Range) else flow
    if most is not None and (words.number(most, words.measure_of(most)) or 0) < 0:
        raise fault("It is negative. Give a flow of zero or more.", "flow")
    with at("vapour_fraction"):
        _share(given.get("vapour_fraction"), words)
