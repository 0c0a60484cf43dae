"""The property package of a file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from procsyn import ProblemError, PropertyPackage, Range, Run
from procsyn.errors import listing
from procsyn_plugins.problem_file import choosing
from procsyn_plugins.problem_file.faults import at, fault
from procsyn_plugins.problem_file.registered import constructor, parameters_of, registered
from procsyn_plugins.problem_file.tables import ProblemFile, PropertiesTable
from procsyn_plugins.problem_file.vocabulary import Vocabulary, atoms, formulas_like
from procsyn_plugins.properties import Component
from procsyn_plugins.properties.package import Package
from procsyn_plugins.properties.pure import Pure


def package_of(file: ProblemFile, words: Vocabulary, run: Run) -> tuple[PropertyPackage | None, list[str]]:
    """The package, and notes on what was chosen for the user."""
    table = file.properties
    method = table.method.strip().casefold()
    if method == "none":
        for key in table.given().keys() - {"method"}:
            raise fault('It has no effect with method = "none". Remove it.', "properties", key)
        return None, []
    components = [
        Component(name, **table.constants[name].given()) if name in table.constants else name
        for name in words.components
    ]
    if method == "auto":
        return _chosen(file, components, words, run)
    with at("properties", "method"):
        kind = registered("properties", table.method, run, also=("auto", "none"))
    uses_databank = issubclass(kind, Package) or "noncondensables" in parameters_of(kind)
    pures = _pures(components) if uses_databank else []
    components = [pure.component for pure in pures] or components
    notes, gases = [], table.noncondensables
    if (
        gases is None
        and "noncondensables" in parameters_of(kind)
        and (gases := choosing.permanent_gases(pures))
    ):
        notes.append(f"Taken to be noncondensable: {listing(gases)}. Set noncondensables to change that.")
    return _made(kind, components, table, noncondensables=gases, pairs=table.pairs), notes


def formulas(package: PropertyPackage) -> dict[str, dict[str, float]]:
    """The atoms of each component that the databank knows, unless the user changed its molar mass."""
    found = {}
    for name in package.components:
        with suppress(ProblemError):
            pures = (pure for pure in getattr(package, "pures", ()) if pure.name == name)
            compound = (next(pures, None) or Pure(Component(name))).compound
            if compound and abs(compound.molar_mass / package.molar_masses[name] - 1) < 1e-2:
                found[name] = atoms(compound.formula)
    return {name: elements for name, elements in found.items() if elements}


def _chosen(
    file: ProblemFile, components: list[str | Component], words: Vocabulary, run: Run
) -> tuple[PropertyPackage, list[str]]:
    table = file.properties
    for key in table.given("pairs", "options"):
        raise fault('They belong to one method. Name it, as in method = "nrtl".', "properties", key)
    pures = _pures(components)
    components = [pure.component for pure in pures]
    method, reason, gases = choosing.choose(pures, _highest_pressure(file, words), table.noncondensables)
    unknown = choosing.pairs_without_data(pures, gases) if method == "NRTL" else []
    kind = registered("properties", method, run)
    package = _made(kind, components, table, noncondensables=gases, pairs=dict.fromkeys(unknown, "ideal"))
    if unknown:
        names = listing(f"{first}/{second}" for first, second in unknown)
        package.notes = [
            *package.notes,
            f"No NRTL parameters are known for {names}. They are taken as ideal.",
        ]
    note = f"Properties: {method}, because {reason}." + f" Noncondensable: {listing(gases)}." * bool(gases)
    return package, [note]


def _pures(components: list[str | Component]) -> list[Pure]:
    """Looked up one by one, so that a fault is told at its own line."""
    pures = []
    for position, given in enumerate(components):
        keys = ("components", position) if isinstance(given, str) else ("properties", "constants", given.name)
        with at(*keys):
            pures.append(_pure(Component(given) if isinstance(given, str) else given))
    return pures


def _pure(component: Component) -> Pure:
    """A formula in other letter case, such as "h2", is read if it can be only one compound."""
    try:
        return Pure(component)
    except ProblemError:
        found = {}
        for formula in formulas_like(component.name) if component.like is None else ():
            with suppress(ProblemError):
                found[formula] = Pure(replace(component, like=formula))
        if not found:
            raise
    if len(found) > 1:
        raise ProblemError(f"{component.name!r} could be {' or '.join(found)}. Write it as one of them.")
    return found.popitem()[1]


def _made(
    kind: Any, components: list[str | Component], table: PropertiesTable, **given: Any
) -> PropertyPackage:
    known = parameters_of(kind)
    given = {key: entry for key, entry in given.items() if entry}
    for key in given.keys() - known.keys():
        raise fault(f"{kind.__name__} takes none. Remove them, or choose another method.", "properties", key)
    others = [key for key in list(known)[1:] if key not in ("noncondensables", "pairs")]
    for key in table.options.keys() - others:
        raise fault(
            f"{kind.__name__} has no such option. It has: {listing(others) or 'none'}.",
            "properties",
            "options",
            key,
        )
    try:
        package: PropertyPackage = constructor(kind)(components, **given, **table.options)
    except ProblemError as error:
        text = str(error)
        pair = next((p for p in map(tuple, table.pairs) if text.startswith(f"Pair {p!r}")), None)
        keys = ("properties", "pairs", "/".join(pair)) if pair else ("properties",)
        raise fault(text, *(("components",) if "same compound" in text else keys)) from error
    return package


def _highest_pressure(file: ProblemFile, words: Vocabulary) -> float:
    """A range counts by its middle."""
    highest = 0.0
    for table in (*file.feeds.values(), *file.products.values(), *file.reactors.values(), file.reactor):
        spec = table.pressure if table else None
        ends = (spec.low, spec.high) if isinstance(spec, Range) else (spec,)
        if numbers := [number for end in ends if (number := words.number(end, "Pa")) is not None]:
            highest = max(highest, sum(numbers) / len(numbers))
    return highest
