"""Finite bounds for every variable: proven by interval propagation where possible, else guessed."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException, IntervalException
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr, fbbt
from pyomo.core import Block, Constraint, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression, SumExpression, identify_variables
from pyomo.gdp import Disjunct

from procsyn import Run
from procsyn.model import Origin

Interval = tuple[float, float]

_FREE: Interval = (-math.inf, math.inf)
_LAST_GUESS = {False: 1e6, True: 1e11}
"""For a variable of which nothing is known. Properties hide a duty in watts from propagation."""
_USELESS = 1e4
"""A proven bound this many times the guess makes a worthless big-M, and gives way to the guess."""
_OVERSIZE = 20.0
"""A size is guessed to stay below this many times the most that one scenario could use."""
_MOST_OPERATIONS = 40
_WITHOUT_INTERVALS = ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "Expr_if")
"""Pyomo logs a warning for each of these."""
_PADDING = 1e-4
"""A derived bound stays this far out, so that it is not active beside the constraint that implies it."""


def derive_bounds(
    model: Any,
    order: Sequence[Any],
    pairs: Iterable[tuple[Any, Any]],
    guesses: Mapping[Any, Interval],
    covers: Sequence[tuple[Any, Any]],
    is_rigorous: bool,
    run: Run,
) -> Mapping[Any, Origin]:
    """Bound every continuous variable of the model, and say where each bound comes from.

    The cost is a fixed number of passes, so it grows linearly with the model.

    Args:
        order: Constraints in the order of flow.
        pairs: The Disjuncts of each disjunction.
        guesses: Plausible bounds for the variables of streams.
        covers: Installed sizes, which nothing limits, each with the load that it must reach.
        is_rigorous: The model has physical properties. Its thousands of bounded helpers are then left alone.
    """
    variables = [
        v for v in model.component_data_objects(Var, descend_into=(Block, Disjunct)) if v.is_continuous()
    ]
    declared = ComponentMap((variable, _interval(variable)) for variable in variables)
    guessed: Any = ComponentMap()
    propagation = _Propagation(model, order, pairs, is_rigorous, run)
    propagation.sweep()
    propagation.sweep(backwards=True)
    for variable, guess in guesses.items():
        _assume(variable, guess, declared[variable], guessed)
    propagation.sweep()
    sizes = {id(size) for size, _ in covers}
    for inputs_only in (True, False):  # what is computed from a guessed variable needs no guess of its own
        for size, load in () if inputs_only else covers:
            _assume_above(size, load, declared[size], guessed)
        if covers and not inputs_only:
            propagation.sweep()
        for variable in variables:
            if not (inputs_only and (declared[variable] == _FREE or id(variable) in sizes)):
                reach = _LAST_GUESS[is_rigorous] * max(
                    [1.0, *(abs(end) for end in _interval(variable) if math.isfinite(end))]
                )
                _assume(variable, (-reach, reach), _interval(variable), guessed)
        propagation.sweep()
    origins = ComponentMap()
    for variable in variables:
        _pad(variable, declared[variable])
        if _interval(variable) != declared[variable]:
            origins[variable] = Origin(declared[variable], guessed.get(variable, _FREE))
    return origins  # type: ignore[no-any-return]


class _Propagation:
    """Passes of Pyomo's FBBT over a GDP. A disjunction gives the hull of what its Disjuncts give."""

    def __init__(
        self, model: Any, order: Sequence[Any], pairs: Iterable[tuple[Any, Any]], open_only: bool, run: Run
    ) -> None:
        self._run = run
        rank = {id(constraint): index for index, constraint in enumerate(order)}

        skipped: list[Any] = []

        def constraints(block: Any) -> list[Any]:
            found: list[Any] = []
            for constraint in block.component_data_objects(Constraint, active=True):
                is_skipped = _is_intricate(constraint.body) or (open_only and _is_settled(constraint))
                (skipped if is_skipped else found).append(constraint)
            return sorted(found, key=lambda constraint: rank.get(id(constraint), len(rank)))

        # An item is a list of alternatives, each a list of constraints.
        items = [[[constraint]] for constraint in constraints(model)]
        items += [[constraints(disjunct) for disjunct in pair] for pair in pairs]
        items = [item for item in items if any(item)]
        items.sort(key=lambda item: max(rank.get(id(rows[0]), len(rank)) for rows in item if rows))
        self._members = {id(row): _variables([row]) for item in items for rows in item for row in rows}
        self._items = [[(rows, self._variables(rows)) for rows in item] for item in items]
        self._outcomes: dict[tuple[Any, ...], list[tuple[Any, Interval]]] = {}
        self._uses = Counter(key for item in self._items for _, variables in item for key in variables)
        self._uses.update(_mentioned(constraint.body for constraint in skipped))
        self._sweeps = 0

    def sweep(self, backwards: bool = False) -> None:
        """One pass. After the first, it visits only what still has an open bound."""
        for item in reversed(self._items) if backwards else self._items:
            self._run.checkpoint()
            variables = {key: variable for _, members in item for key, variable in members.items()}
            if self._sweeps == 0 or any(None in variable.bounds for variable in variables.values()):
                self._tighten(item, variables)
        self._sweeps += 1

    def _variables(self, rows: Iterable[Any]) -> dict[int, Any]:
        return {key: variable for row in rows for key, variable in self._members[id(row)].items()}

    def _propagate(self, constraint: Any) -> None:
        """FBBT is slow, and most visits find a row's bounds as an earlier one did. Those are looked up."""
        variables = self._members[id(constraint)].values()
        key = (id(constraint), *(before := [_interval(variable) for variable in variables]))
        if key in self._outcomes:
            for variable, interval in self._outcomes[key]:
                _set(variable, interval)
            return
        fbbt(constraint)
        pairs = zip(variables, before, strict=True)
        self._outcomes[key] = [(v, new) for v, old in pairs if (new := _interval(v)) != old]

    def _tighten(self, item: list[tuple[list[Any], dict[int, Any]]], variables: dict[int, Any]) -> None:
        before = {key: _interval(variable) for key, variable in variables.items()}
        results = []
        for rows, _ in item:
            try:
                for constraint in rows if len(rows) == 1 else rows * 2:
                    self._propagate(constraint)
                results.append({key: _interval(variable) for key, variable in variables.items()})
            except (
                InfeasibleConstraintException,
                IntervalException,
                ArithmeticError,
                ValueError,
                NotImplementedError,
            ):
                results.append(before)  # the engine finds and explains infeasibility
            for key, variable in variables.items():
                _set(variable, before[key])
        for key, variable in variables.items():
            # A variable that only one Disjunct mentions does not matter in the other.
            mattering = [
                r[key]
                for r, (_, members) in zip(results, item, strict=True)
                if key in members or self._uses[key] > 1
            ]
            if variable.is_continuous():
                _set(variable, (min(low for low, _ in mattering), max(high for _, high in mattering)))


def _is_settled(constraint: Any) -> bool:
    """Whether all its variables have bounds."""
    return all(None not in variable.bounds for variable in _variables([constraint]).values())


def _is_intricate(expression: Any) -> bool:
    """Whether it has many nonlinear terms, as physical properties do. Its intervals are slow and useless."""
    pending, count = [expression], 0
    while pending and count <= _MOST_OPERATIONS:
        node = pending.pop()
        if getattr(node, "is_expression_type", bool)() and not isinstance(node, LinearExpression):
            count += not isinstance(node, SumExpression | MonomialTermExpression)
            count += _MOST_OPERATIONS * (node.getname() in _WITHOUT_INTERVALS)
            count += _MOST_OPERATIONS * (_is_high_power(node) or _is_foreign(node))
            pending += node.args
    return count > _MOST_OPERATIONS


def _is_foreign(node: Any) -> bool:
    """Whether its class is not Pyomo's. FBBT knows no other expressions."""
    return not type(node).__module__.startswith("pyomo.")


def _is_high_power(node: Any) -> bool:
    """Round-off in its sums cuts feasible values off, since FBBT does not round outwards."""
    return node.getname() == "pow" and isinstance(node.args[1], int | float) and abs(node.args[1]) > 8


def _mentioned(expressions: Iterable[Any]) -> set[int]:
    """The ids of all their nodes, variables included. What they share is visited once."""
    pending, seen = list(expressions), dict[int, Any]()
    while pending:
        if id(node := pending.pop()) not in seen:
            seen[id(node)] = node
            pending += getattr(node, "args", ())
    return set(seen)


def _variables(constraints: Iterable[Any]) -> dict[int, Any]:
    return {
        id(v): v
        for constraint in constraints
        for v in identify_variables(constraint.expr, include_fixed=False)
    }


def _assume(variable: Any, guess: Interval, trusted: Interval, guessed: Any) -> None:
    """Close the open or useless bounds of a variable with a guess, and record it."""
    (low, high), assumed = _interval(variable), list(guessed.get(variable, _FREE))
    reach = _USELESS * max(map(abs, guess))
    if high > reach and trusted[1] == math.inf:
        high = assumed[1] = max(guess[1], 10 * low)
    if (low < -reach and trusted[0] == -math.inf) or (low == trusted[0] == 0 and 0 < guess[0] < high):
        low = assumed[0] = min(guess[0], high - 9 * abs(high)) if low < 0 else guess[0]
    if assumed != list(_FREE):
        guessed[variable] = tuple(assumed)
        _set(variable, (low, high))


def _assume_above(size: Any, load: Any, trusted: Interval, guessed: Any) -> None:
    with suppress(ArithmeticError, ValueError, NotImplementedError, IntervalException):
        if (most := compute_bounds_on_expr(load)[1]) is not None:
            reach = _OVERSIZE * max(abs(most), 1.0)
            _assume(size, (-reach, reach), trusted, guessed)


def _pad(variable: Any, declared: Interval) -> None:
    low, high = _interval(variable)
    low, high = low - _PADDING * (abs(low) or 1), high + _PADDING * (abs(high) or 1)
    _set(variable, (max(low, declared[0]), min(high, declared[1])))


def _interval(variable: Any) -> Interval:
    low, high = variable.bounds
    return -math.inf if low is None else low, math.inf if high is None else high


def _set(variable: Any, interval: Interval) -> None:
    if interval != _interval(variable):
        variable.bounds = tuple(end if math.isfinite(end) else None for end in interval)
