"""One translated model, on which every step is done until a parameter or a bound changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias

from procsyn import Design, Problem, ProblemError, Result, Status, Stop
from procsyn.model import Label
from procsyn.options import versions
from procsyn.pipeline import model_for_search, options_used, placing
from procsyn.search import Row, Strategy, Structure
from procsyn_plugins.engine.conduct import conduct
from procsyn_plugins.engine.context import SearchContext
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit
from procsyn_plugins.engine.translation.propositions import LogicRow
from procsyn_plugins.engine.translation.translate import translate
from procsyn_plugins.explore import scope
from procsyn_plugins.explore.clock import Settings, StepRun
from procsyn_plugins.explore.findings import Findings, NoSearch
from procsyn_plugins.explore.menu import Menu
from procsyn_plugins.explore.subjects import Conditions, Plant, kind_of, text_of

Rules: TypeAlias = tuple[tuple[str, bool], ...]
"""The units that are required (True) or forbidden (False), sorted by name."""

_COMPILED = ("rows", "limits", "derivatives", "affine")
"""The costly parts of a program that do not depend on its logic."""
_MOST_KEPT = 20
"""A result holds this many designs, or `top` if that is more."""


class Bench:
    """The model under one set of conditions."""

    def __init__(self, original: Any, conditions: Conditions, settings: Settings) -> None:
        self.conditions, self.run = conditions, StepRun(settings)
        self._settings, run = settings, self.run
        kind = kind_of(original)
        with run.step(timed=False), placing(original):
            self.subject = kind(original, conditions, run)
            scope.check_problem(self.subject.source, run)
            self.program = translate(model_for_search(self.subject.source, run), run)
            self._toolkits: dict[Rules, Toolkit] = {(): Toolkit(self.program, run)}
            self.menu = Menu(self.program)
            self.check(())
        self.notes = [
            *(original.graph.notes if kind is Plant else ()),
            *run.notes,
            *scope.left_out(self.subject.source),
        ]
        self.warnings = [*run.registry.broken, *run.warnings]

    @contextmanager
    def step(self, timed: bool = True) -> Iterator[None]:
        """Each step has its own time limit, Ctrl-C and messages."""
        self.run.notes, self.run.warnings = [], []
        with self.run.step(timed):
            yield

    def value_of(self, name: str) -> str:
        """A parameter or a bound, in words."""
        if (changed := self.conditions.in_words.get(name)) is not None:
            return changed
        if name in (parameters := self.subject.parameters):
            return text_of(parameters[name])
        return text_of(slot.spec) if (slot := self.subject.slots.get(name)) else "as stated"

    def toolkit(self, rules: Rules) -> Toolkit:
        """The engine's tools for the model with these rules as further rows of its logic."""
        if rules not in self._toolkits:
            rows = [self._row(name, on, rule_text(name, on)) for name, on in rules]
            program = replace(self.program, logic=[*self.program.logic, *rows])
            vars(program).update({name: getattr(self.program, name) for name in _COMPILED})
            self._toolkits[rules] = Toolkit(program, self.run)
        return self._toolkits[rules]

    def search(self, rules: Rules, findings: Findings) -> SearchContext:
        """What is solved through it is added to the findings."""
        return SearchContext(self.toolkit(rules), findings)

    def solve(self, rules: Rules, findings: Findings, structure: Structure) -> None:
        """Add a structure to the findings. One that they have is solved again, from every start."""
        search = self.search(rules, findings)
        search.solve(structure, thorough=structure in findings.solved)
        findings.log(search.history.entries())

    def nearest(self, rules: Rules, wishes: Mapping[str, int], near: Structure) -> Structure:
        """An allowed structure with the wished values, which keeps the others where it can."""
        near = self.menu.structure(self._in_use(near))
        found = next(self.search(rules, Findings(0.0)).structures(wishes, near), None)
        if found is None:
            ours = [self._row(name, on, rule_text(name, on)) for name, on in rules]
            ours += [
                self._row(name, n, f"{name} {self.menu.state_of(name, n)}") for name, n in wishes.items()
            ]
            self._refuse(Logic(self.program, self.run, [*self.toolkit(()).logic.rows, *ours]).conflict())
        return found or ()

    def check(self, rules: Rules) -> None:
        """Refuse rules that leave no structure."""
        for name in (name for name, _ in rules if name not in self.menu.switches):
            raise ProblemError(f"There would be no optional unit {name!r} any more. Free it first.")
        self._refuse(self.toolkit(rules).logic.conflict())

    def design(self, solved: Solved) -> Design | None:
        """With its streams and costs, and the graph to draw it on."""
        if solved.design is None or solved.solution.point is None:
            return None
        design = self.toolkit(()).recheck.describe(solved.solution.point, solved.design)
        sense: Any = "min" if self.program.sign > 0 else "max"
        alone = Result(Status.FEASIBLE, Stop.FINISHED, sense, design.objective, None, [design], {})
        return self._with_graph(replace(alone, measures=self.program.model.measures)).designs[0]

    def conclude(self, rules: Rules, findings: Findings, strategy: Strategy | None = None) -> Result:
        """The result of the findings, once any strategy has added to them."""
        run, top, program = self.run, self.run.top, self.toolkit(rules).program
        run.top = top if strategy else max(top, _MOST_KEPT)
        try:
            result = conduct(program, strategy or NoSearch(findings.stop), run, findings)
        finally:
            run.top = top
        if strategy:
            findings.log(result.history)
            findings.stop, findings.notes = result.stop, run.notes
            findings.options = options_used(self.subject.source, strategy, self._settings.time_limit, run)
        return self._recorded(result, rules, findings)

    def _in_use(self, structure: Structure) -> dict[str, int]:
        """Without the counts of absent units. Those rest at their least, which is no start for a column."""
        values, search = self.menu.values(structure), self.search((), Findings(0.0))
        switches = {name: values[name] for name in self.menu.switches}

        def is_idle(name: str) -> bool:
            is_least = name not in switches and values[name] == self.menu.choices[name].lower
            return is_least and next(search.structures(switches | {name: values[name] + 1}), None) is None

        return {name: number for name, number in values.items() if not is_idle(name)}

    def _row(self, name: str, number: int, text: str) -> LogicRow:
        row = Row({self.menu.choices[name].column: 1.0}, float(number), float(number))
        return LogicRow(row, Label("", text, specification=True))

    @staticmethod
    def _refuse(conflict: Sequence[Label]) -> None:
        if conflict:
            raise ProblemError(
                "\n  - ".join(["No structure is allowed. These cannot all hold:", *map(str, conflict)])
            )

    def _with_graph(self, result: Result) -> Result:
        if not isinstance(source := self.subject.source, Problem):
            return result
        return self.run.registry.chain("record", "result", result, problem=source, run=self.run)

    def _recorded(self, result: Result, rules: Rules, findings: Findings) -> Result:
        run, source = self.run, self.subject.source
        options = options_used(source, NoSearch(None), self._settings.time_limit, run)
        told = [rule_text(*rule) for rule in rules]
        options |= {**findings.options, "rules": [*options.get("rules", ()), *told]}
        changes = [*told, *(f"{name}: {text}" for name, text in self.conditions.in_words.items())]
        notes = [*self.notes, *findings.notes, *[f"Changed by hand: {'; '.join(changes)}."] * bool(changes)]
        is_whole = result.exhaustive and result.stop is not Stop.ERROR
        if findings.stop is None and not is_whole:
            notes.append("These structures were solved one by one. No search has been run to its end.")
        result = self._with_graph(result)
        return replace(
            result,
            stop=Stop.FINISHED if is_whole and findings.stop is None else result.stop,
            history=findings.history(self.program.sign),
            problem=source.name,
            warnings=list(dict.fromkeys([*self.warnings, *run.warnings])),
            notes=list(dict.fromkeys(notes)),
            seconds=run.seconds,
            options=options | {"changes": self.conditions.in_words},
            versions=dict(versions()),
        )


def rule_text(name: str, is_required: bool) -> str:
    """In the words of ``--require`` and ``--forbid``."""
    return f"{name} is {'required' if is_required else 'forbidden'}"
