"""The steps of an exploration."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from procsyn import Design, ProblemError, Result, Spec, Stop
from procsyn.errors import located
from procsyn.loading import is_pyomo_model
from procsyn.options import make_strategy, name_of
from procsyn.search import Strategy, Structure
from procsyn_plugins.explore import comparing, proposing, scope, script
from procsyn_plugins.explore.bench import Bench
from procsyn_plugins.explore.clock import Settings
from procsyn_plugins.explore.records import Difference, Proposal, Trial
from procsyn_plugins.explore.saving import save
from procsyn_plugins.explore.specifications import read_spec
from procsyn_plugins.explore.state import State
from procsyn_plugins.explore.subjects import Conditions, kind_of, text_of
from procsyn_plugins.explore.words import find

_NONE: Mapping[str, Any] = MappingProxyType({})
_CUT_SHORT = (Stop.INTERRUPTED, Stop.TIME_LIMIT)


class Explorer:
    """A search that its user steers. docs/explore.md explains the steps.

    A step that is refused raises `ProblemError`, one that is interrupted `KeyboardInterrupt`, and one that
    runs out of time `TimeoutError`. Each leaves all as it was. Only `run` returns what it has found so far.

    Args:
        problem: A `Problem` or a Pyomo GDP, which is left unchanged.
        parameters: Values to begin with, as for `set`.
        top: How many designs `run` looks for.
        time_limit: Seconds for each step that searches or solves.
        gap, solvers, plugins: As for `procsyn.solve`.

    >>> import procsyn
    >>> explorer = Explorer(procsyn.load("eight-process"))
    >>> round(explorer.solve(["P2", "P4", "P6", "P8"]).objective, 2)
    68.01
    """

    def __init__(
        self,
        problem: Any,
        *,
        parameters: Mapping[str, float | str] = _NONE,
        top: int = 5,
        time_limit: float | None = None,
        gap: float = 1e-4,
        solvers: Mapping[str, Any] | None = None,
        plugins: Iterable[object] = (),
    ) -> None:
        self._original, self._kind = problem, kind_of(problem)
        self._settings = Settings(list(plugins), top, time_limit, gap, solvers)
        self._benches: list[Bench] = []
        conditions, lines = Conditions(), []
        for name, value in parameters.items():
            setting = self._kind.setting(problem, name, value)
            conditions = conditions.with_parameter(*setting)
            lines.append(script.setting(*setting[:2]))
        self._states = [State(self._bench_for(conditions), lines=tuple(lines))]

    # Searching

    def step(self) -> Proposal | None:
        """Have the master problem propose the next structure. None once all are solved."""
        state, bench = self._state, self._state.bench
        with bench.step():
            search = bench.search(state.rules, state.present())
            pending = proposing.propose(search, bench.toolkit(state.rules).logic)
            bench.run.checkpoint()  # a master that was cut short looks like one without a proposal
        self._advance(replace(state, pending=pending), "step")
        return self.proposal

    def change(
        self, add: Iterable[str] = (), drop: Iterable[str] = (), choices: Mapping[str, int] = _NONE
    ) -> Proposal | None:
        """Add units to the proposal, drop others and set counts. The rest follows where the logic says so."""
        state, bench = self._state, self._state.bench
        near, wishes = self._proposed(), bench.menu.wishes(add, drop, choices)
        with bench.step():
            structure, findings = bench.nearest(state.rules, wishes, near), state.present()
            search = bench.search(state.rules, findings)
            pending = proposing.changed(search, bench.toolkit(state.rules).logic, structure)
            bench.run.checkpoint()
        self._advance(replace(state, pending=pending), " ".join(["change", *bench.menu.words(wishes)]))
        return self.proposal

    def accept(self) -> Trial:
        """Solve the proposal."""
        return self._solve(self._proposed(), "accept")

    def solve(
        self,
        add: Iterable[str] = (),
        drop: Iterable[str] = (),
        choices: Mapping[str, int] = _NONE,
        *,
        like: int | None = None,
    ) -> Trial:
        """Solve the structure with these units and counts. The rest is absent, or is `like` that trial's."""
        state, menu = self._state, self._state.bench.menu
        near = menu.structure({} if like is None else state.values_of(like))
        with state.bench.step():
            structure = state.bench.nearest(state.rules, menu.wishes(add, drop, choices), near)
        return self._solve(structure, script.solving(menu, structure))

    def run(self, strategy: str | Strategy = "auto", options: Mapping[str, Any] = _NONE) -> Result:
        """Let a strategy go on from here to its end. Ctrl-C and the time limit keep what it has found."""
        state, bench = self._state, self._state.bench
        chosen, findings = make_strategy(strategy, options, bench.run.registry), state.present()
        before, result = set(findings.solved), None
        try:
            with bench.step():
                scope.check_strategy(bench.subject.source, chosen, bench.run)
                result = bench.conclude(state.rules, findings, chosen)
            return result
        finally:  # a second Ctrl-C raises, and must not lose the designs either
            new = [structure for structure in findings.solved if structure not in before]
            lines = script.in_place_of_run(name_of(chosen), bench.menu, new)
            if result and result.stop not in _CUT_SHORT and isinstance(strategy, str):
                lines = [script.running(strategy, options)]
            if result or new:
                self._advance(replace(state.knowing(findings), pending=None), *lines)

    # Changing the problem

    def require(self, *units: str) -> None:
        """From now on these units are present."""
        self._rule("require", units, True)

    def forbid(self, *units: str) -> None:
        """From now on these units are absent."""
        self._rule("forbid", units, False)

    def free(self, *units: str) -> None:
        """Leave these units to the search again; with none named, all that were required or forbidden."""
        self._rule("free", units or tuple(self.rules), None)

    def set(self, name: str, value: float | str) -> None:
        """Change a parameter, or a mutable Param of a Pyomo model. A bare number is in its own measure."""
        setting = self._kind.setting(self._original, name, value)
        self._move(self._state.bench.conditions.with_parameter(*setting), script.setting(*setting[:2]))

    def bound(self, name: str, spec: Spec) -> None:
        """Change one of the `bounds` to a value, a `Range`, or text such as "<= 5 kmol/h" or "free".

        An end that is not given stays as it is, and a bare number is in the measure of what it replaces.
        """
        bench, text = self._state.bench, text_of(spec)
        slots, problem = bench.subject.slots, bench.subject.source
        name = find("bound", name, slots)
        stated = bench.subject.stated.get(name, slots[name].spec)
        with located(f"Bound {name!r}"):
            new = read_spec(text, name, slots[name], stated, None if is_pyomo_model(problem) else problem)
        self._move(bench.conditions.with_bound(name, new, stated), script.bounding(name, text))

    def undo(self, steps: int = 1) -> list[str]:
        """Take back the last steps, with all that they found. Returns them, as lines of the script."""
        done = len(self._states) - 1
        if not isinstance(steps, int) or not 1 <= steps <= done:
            raise ProblemError(
                f"From 1 to {done} steps can be undone." if done else "There is no step to undo."
            )
        undone, self._states = self._states[-steps:], self._states[:-steps]
        return [state.lines[0] for state in reversed(undone)]

    # Looking

    @property
    def proposal(self) -> Proposal | None:
        """The structure that waits for `accept` or `change`."""
        return self._state.proposal()

    @property
    def trials(self) -> list[Trial]:
        """Every structure solved, by number: those that failed and those that are set aside too."""
        return self._state.trials()

    @property
    def designs(self) -> list[Trial]:
        """The designs of the problem as it is now, best first."""
        return sorted((trial for trial in self.trials if trial.rank), key=lambda trial: trial.rank or 0)

    @property
    def units(self) -> list[str]:
        """What can be required or forbidden."""
        return list(self._state.bench.menu.switches)

    @property
    def counts(self) -> dict[str, tuple[int, int]]:
        """The other discrete decisions, with their limits."""
        menu = self._state.bench.menu
        return {name: (c.lower, c.upper) for name, c in menu.choices.items() if name not in menu.switches}

    @property
    def rules(self) -> dict[str, bool]:
        """True for each unit that is required, and False for each that is forbidden."""
        return dict(self._state.rules)

    @property
    def parameters(self) -> dict[str, float | str]:
        """What `set` can change, as it is now."""
        return dict(self._state.bench.subject.parameters)

    @property
    def bounds(self) -> dict[str, Spec]:
        """What `bound` can change, as it is now. None is no requirement."""
        return {name: slot.spec for name, slot in self._state.bench.subject.slots.items()}

    @property
    def changes(self) -> dict[str, str]:
        """The parameters and bounds that are not as the problem states them, in words."""
        return self._state.bench.conditions.in_words

    @property
    def objective_name(self) -> str:
        """As `Result.objective_name`."""
        return self._state.bench.program.model.objective_name

    @property
    def measures(self) -> dict[str, str]:
        """As `Result.measures`."""
        return dict(self._state.bench.program.model.measures)

    @property
    def script(self) -> str:
        """The steps that are not undone, as ``procsyn explore`` reads them from standard input."""
        return "".join(f"{line}\n" for state in self._states for line in state.lines)

    def design(self, number: int | None = None) -> Design:
        """The design of a trial, with its streams and costs. By default the best of the present ones."""
        return self._state.design(number)[1]

    def compare(self, first: int, second: int) -> list[Difference]:
        """How the designs of two trials differ, also under other parameters or bounds."""
        return comparing.differences(self._state.design(first), self._state.design(second))

    def result(self) -> Result:
        """The present designs, and what is proven of the problem as it is now."""
        state = self._state
        with state.bench.step():
            return state.bench.conclude(state.rules, state.present())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the `result` as ``procsyn run --out`` does, and the `script` as steps.txt."""
        save(Path(folder), self.result(), self.script, self._states[0].bench.conditions.in_words)

    @property
    def _state(self) -> State:
        return self._states[-1]

    def _advance(self, state: State, *lines: str) -> None:
        self._states.append(replace(state, lines=lines))

    def _proposed(self) -> Structure:
        if self._state.pending is None:
            raise ProblemError("No structure is proposed. Use step to get one.")
        return self._state.pending.structure

    def _solve(self, structure: Structure, line: str) -> Trial:
        state, findings = self._state, self._state.present()
        with state.bench.step():
            state.bench.solve(state.rules, findings, structure)
        self._advance(replace(state.knowing(findings), pending=None), line)
        return self.trials[list(self._state.solved).index((state.bench, structure))]

    def _rule(self, verb: str, units: Iterable[str], wanted: bool | None) -> None:
        bench, rules = self._state.bench, self.rules
        if not (names := [bench.menu.unit(unit) for unit in units]):
            raise ProblemError(f"There is no unit to {verb}.")
        for name in (name for name in names if wanted is None and name not in rules):
            raise ProblemError(f"{name!r} has not been required or forbidden here, so it cannot be freed.")
        changed = (rules | dict.fromkeys(names, wanted)).items()
        new = tuple(sorted((name, on) for name, on in changed if on is not None))
        with bench.step(timed=False):
            bench.check(new)
        self._advance(replace(self._state, rules=new, pending=None), script.ruling(verb, names))

    def _move(self, conditions: Conditions, line: str) -> None:
        bench = self._bench_for(conditions)
        with bench.step(timed=False):
            bench.check(self._state.rules)
        self._advance(replace(self._state, bench=bench, pending=None), line)

    def _bench_for(self, conditions: Conditions) -> Bench:
        """The model is built anew, since bounds, generation and units' own checks read the values."""
        for bench in self._benches:
            if bench.conditions == conditions:
                return bench
        self._benches.append(Bench(self._original, conditions, self._settings))
        return self._benches[-1]
