"""A design's headline figures, its costs, and how it differs from another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from procsyn import Design, Result
from procsyn_plugins.reports.page.cells import number
from procsyn_plugins.reports.parts import Cell, Facts, Part, Section, Table
from procsyn_plugins.reports.ranking import only_in
from procsyn_plugins.reports.tables import NEGLIGIBLE

_Amounts = Mapping[tuple[str, ...], float]

_REVENUE = "revenue"
_ROUNDING = 1e-4


def headline(result: Result, design: Design) -> Facts:
    """The objective, the money that makes it up, and the declared quantities."""
    kinds, money = _by_kind(design), result.measures.get("cost", "")
    revenue, capital = -kinds.pop(_REVENUE, 0.0), kinds.get("capital", 0.0)
    cost = sum(kinds.values())
    entries = {result.objective_name: (design.objective, result.measures.get("objective", ""))}
    if revenue:
        entries |= {"revenue": (revenue, money), "total cost": (cost, money)}
    if capital and len(kinds) > 1:
        entries |= {"capital charges": (capital, money), "other costs": (cost - capital, money)}
    for name, entry in design.quantities.items():
        entries.setdefault(name, (entry["value"], entry["measure"]))
    return Facts([(name, number(value), measure) for name, (value, measure) in entries.items()])


def costs(result: Result, design: Design) -> Section | None:
    """By kind and by unit, largest first."""
    if not (entries := _entries(design)):
        return None
    money = result.measures.get("cost", "")
    spent: _Amounts = {(owner, kind): value for owner, kind, value in entries if kind != _REVENUE}
    earned: _Amounts = {(owner,): -value for owner, kind, value in entries if kind == _REVENUE}
    kinds: _Amounts = {(kind,): value for kind, value in _by_kind(design).items() if kind != _REVENUE}
    tables = [
        *(_breakdown("Costs by kind", ["kind"], kinds, money) if 1 < len(kinds) < len(spent) else ()),
        *_breakdown("Costs by unit", ["unit", "kind"], spent, money),
        *_breakdown("Revenue", ["unit"], earned, money),
    ]
    told = ["These are expectations over the scenarios."] * bool(design.scenarios)
    cost, revenue = sum(spent.values()), sum(earned.values())
    usual = (cost, cost - revenue, revenue - cost)
    if all(abs(figure - design.objective) > _ROUNDING * abs(entries[0][2]) for figure in usual):
        told.append(f"The objective, {result.objective_name}, is not simply the sum of these.")
    return Section("Costs", [*told, *tables], order=40)


def differences(result: Result, design: Design, other: Design, name: str) -> Section:
    """From the `other`, which the page calls by that `name`."""
    changes = [[unit, "present", "absent"] for unit in only_in(design, other)]
    changes += [[unit, "absent", "present"] for unit in only_in(other, design)]
    changes += [
        [choice, *(str(one.choices.get(choice, "none")) for one in (design, other))]
        for choice in {**design.choices, **other.choices}
        if design.choices.get(choice) != other.choices.get(choice)
    ]
    parts: list[str | Part] = [
        Table(["decision", "this design", name], changes) if changes else "The structure is the same.",
        Table(["", "this design", name, "change", ""], list(_compared(result, design, other))),
    ]
    return Section(f"How it differs from {name}", parts, order=15)


def _compared(result: Result, design: Design, other: Design) -> Iterator[list[str]]:
    def row(name: str, own: float, theirs: float, measure: str, like: float) -> list[str]:
        return [name, number(own, like), number(theirs, like), number(own - theirs, like, "+"), measure]

    measure = result.measures.get("objective", "")
    yield row(result.objective_name, design.objective, other.objective, measure, other.objective)
    own, theirs = _by_kind(design), _by_kind(other)
    largest = max(map(abs, [*own.values(), *theirs.values()]), default=0.0)
    for kind in {**theirs, **own}:
        sign = -1 if kind == _REVENUE else 1
        pair = sign * own.get(kind, 0.0), sign * theirs.get(kind, 0.0)
        yield row(kind, *pair, result.measures.get("cost", ""), largest)


def _breakdown(caption: str, names: list[str], amounts: _Amounts, money: str) -> Iterator[Table]:
    """Shares and bars would mislead where credits offset costs."""
    if not amounts:
        return
    total, headers = sum(amounts.values()), (*names, ("amount", money))
    rows: list[tuple[Cell, ...]] = [(*key, value) for key, value in amounts.items()]
    rows.append(("total", *[""] * (len(names) - 1), total))
    if min(amounts.values()) < -_ROUNDING * total or total <= 0:
        yield Table(headers, rows, caption, totals=1)
    else:
        shares = (f"{100 * value / total:z.1f}" for value in (*amounts.values(), total))
        shared = [(*row, share) for row, share in zip(rows, shares, strict=True)]
        yield Table((*headers, ("share", "%")), shared, caption, totals=1, bars=len(names))


def _entries(design: Design) -> list[tuple[str, str, float]]:
    entries = [(owner, kind, value) for owner, kinds in design.costs.items() for kind, value in kinds.items()]
    largest = max((abs(value) for *_, value in entries), default=0.0)
    return sorted((e for e in entries if abs(e[2]) > NEGLIGIBLE * largest), key=lambda e: -abs(e[2]))


def _by_kind(design: Design) -> dict[str, float]:
    sums: Mapping[str, list[float]] = defaultdict(list)
    for _, kind, value in _entries(design):
        sums[kind].append(value)
    return dict(sorted(((kind, sum(own)) for kind, own in sums.items()), key=lambda pair: -abs(pair[1])))
