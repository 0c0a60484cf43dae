"""Where an exploration stands. A step makes a new state, so undoing it is going back to the old one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from procsyn import Design, ProblemError
from procsyn.search import Structure
from procsyn_plugins.engine.history import History
from procsyn_plugins.engine.structure.toolkit import Solved
from procsyn_plugins.explore.bench import Bench, Rules, rule_text
from procsyn_plugins.explore.findings import Findings
from procsyn_plugins.explore.proposing import Pending
from procsyn_plugins.explore.records import Proposal, Trial


@dataclass(frozen=True)
class State:
    """The present problem is the `bench` with the `rules`.

    Attributes:
        findings: Of each problem that has been the present one.
        solved: Every structure under every set of conditions, in the order first solved.
        lines: The step that led here, as a script has it.
    """

    bench: Bench
    rules: Rules = ()
    findings: Mapping[tuple[Bench, Rules], Findings] = field(default_factory=dict)
    solved: Mapping[tuple[Bench, Structure], Solved] = field(default_factory=dict)
    pending: Pending | None = None
    lines: tuple[str, ...] = ()

    def present(self) -> Findings:
        """A copy of all that is known of the present problem, also from under other rules."""
        earlier = self.findings.get((self.bench, self.rules))
        findings = earlier.copy() if earlier else Findings(self.bench.run.gap)
        taken = History(self.bench.run, self.bench.program.sign)
        for (bench, structure), solved in self.solved.items():
            known = findings.solved.get(structure)
            if known is not solved and not self._set_aside(bench, structure):
                solution = findings.add(solved)
                if known is None or solution.objective < known.solution.objective:
                    taken.add(solution)
        findings.log(taken.entries())
        for (bench, rules), looser in self.findings.items():
            if bench is self.bench and set(rules) < set(self.rules):  # fewer structures cannot do better
                findings.add_bound(looser.bound(exhaustive=False), None, ())
        return findings

    def knowing(self, findings: Findings) -> "State":
        """With newer findings of the present problem."""
        solved = {(self.bench, structure): found for structure, found in findings.lasting.items()}
        return replace(
            self,
            findings={**self.findings, (self.bench, self.rules): findings},
            solved={**self.solved, **solved},
        )

    def trials(self) -> list[Trial]:
        """Everything solved. Only designs of the present problem have a rank."""
        ranks = {solution.structure: rank for rank, solution in enumerate(self.present().ranked, 1)}
        return [
            Trial(
                number,
                *bench.menu.told(structure),
                outcome=solved.solution.outcome,
                objective=solved.design.objective if solved.design else None,
                rank=ranks.get(structure) if bench is self.bench else None,
                set_aside=self._set_aside(bench, structure),
                changes=bench.conditions.in_words,
            )
            for number, ((bench, structure), solved) in enumerate(self.solved.items(), 1)
        ]

    def proposal(self) -> Proposal | None:
        """The pending one, in the user's terms."""
        if self.pending is None:
            return None
        structure, predicted, reason = self.pending
        objective = None if predicted is None else self.bench.program.sign * predicted
        return Proposal(*self.bench.menu.told(structure), objective, reason)

    def values_of(self, number: int) -> dict[str, int]:
        """The decisions of a trial."""
        bench, structure = self._key(number)
        return bench.menu.values(structure)

    def design(self, number: int | None) -> tuple[Bench, Design]:
        """That of a trial, or for None the best of the present ones."""
        if number is None and not (ranked := self.present().ranked):
            raise ProblemError("There is no design of the present problem yet. Use step, solve or run.")
        bench, structure = (self.bench, ranked[0].structure) if number is None else self._key(number)
        solved = self.solved[bench, structure]
        if (design := bench.design(solved)) is None:
            raise ProblemError(f"Number {number} has no design: {solved.solution.outcome.replace('_', ' ')}.")
        return bench, design

    def _key(self, number: int) -> tuple[Bench, Structure]:
        if not (isinstance(number, int) and 1 <= number <= len(self.solved)):
            known = f"They go from 1 to {len(self.solved)}." if self.solved else "Nothing is solved yet."
            raise ProblemError(f"There is no number {number!r}. {known}")
        return list(self.solved)[number - 1]

    def _set_aside(self, bench: Bench, structure: Structure) -> str:
        if bench is not self.bench:
            then, now = bench.conditions.in_words, self.bench.conditions.in_words
            other = (name for name in then | now if then.get(name) != now.get(name))
            return "solved with " + ", ".join(f"{name} {bench.value_of(name)}" for name in other)
        values = bench.menu.values(structure) if self.rules else {}
        return ", ".join(rule_text(name, on) for name, on in self.rules if values[name] != on)
