"""The epsilon-constraint method: the two ends of a front, and then evenly spaced limits between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from procsyn import Design, Result, Status
from procsyn.status import tolerance
from procsyn_plugins.studies.aims import Aims, Goal, sign_of
from procsyn_plugins.studies.campaign import Campaign, Chain, in_chains
from procsyn_plugins.studies.dominance import Pair, undominated

_SLACK = 1e-6
"""How much of its optimum an aim may give up while the other is improved. With none, solvers stall."""
_COARSEST = 1e-4


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design with the goal that it was found for. Its `scores` are the aims, with less as better."""

    goal: Goal
    result: Result
    status: Status
    scores: Pair

    @property
    def design(self) -> Design:
        return self.result.designs[0]


class Tracer:
    """Finds a front, and can tell at any moment what it has of it.

    Attributes:
        goals: One for each point that was sought.
        is_collapsed: Both ends were found, and they are one.
    """

    def __init__(self, campaign: Campaign, aims: Aims, gap: float) -> None:
        self._campaign, self._aims, self._gap = campaign, aims, min(max(gap, _SLACK), _COARSEST)
        self._names = aims[0].name, aims[1].name
        self._polishes: dict[Goal, Goal] = {}
        self.goals = [Goal(*self._names), Goal(*self._names[::-1])]
        self.is_collapsed = False

    def trace(self, count: int) -> None:
        """Look for this many points."""
        self._campaign.begin(self.goals)
        self._find_ends()
        if len(ends := self.candidates()) == 2 and len(self.front()) == 2:
            self._polish(ends)
        if len(ends := self.front()) == 2:
            self._fill(ends, count)
        self.is_collapsed = len(self.front()) == 1 and not self.failed()

    def candidates(self) -> list[Candidate]:
        """The design for each goal that has one, polished if that gained anything."""
        found = [candidate for goal in self.goals if (candidate := self._candidate(goal))]
        tolerances = self._tolerances(found)
        return [self._polished(candidate, tolerances) for candidate in found]

    def front(self) -> list[Candidate]:
        """The candidates that none beats, from the best in the first aim."""
        found = self.candidates()
        front = [found[i] for i in undominated([c.scores for c in found], self._tolerances(found))]
        if len(front) == 1 and any(candidate.status is not Status.OPTIMAL for candidate in found):
            return [replace(front[0], status=Status.FEASIBLE)]  # being best in both takes both proofs
        return front

    def failed(self) -> list[tuple[Goal, Result]]:
        """The goals that were solved and have no design."""
        results = self._campaign.results
        return [(goal, results[goal]) for goal in self.goals if goal in results and not results[goal].designs]

    def _find_ends(self) -> None:
        self._campaign.solve("ends", [Chain([goal]) for goal in self.goals])
        # Both have the same constraints, so one's design is a feasible start for the other.
        if starts := [found.design.point for found in self.candidates()]:
            self._campaign.solve("ends", [Chain([goal], starts) for goal, _ in self.failed()])

    def _fill(self, ends: Sequence[Candidate], count: int) -> None:
        """From the tightest limit on, since each design then meets the next limit too."""
        loose, tight = (sign_of(self._aims[1]) * end.scores[1] for end in ends)
        goals = [
            Goal(*self._names, tight + (loose - tight) * step / (count - 1)) for step in range(1, count - 1)
        ]
        self.goals += goals
        starts = [end.design.point for end in reversed(ends)]
        self._campaign.solve("points", [Chain(chain, starts) for chain in in_chains(goals)])
        self._polish([candidate for candidate in self.front() if self._may_be_weak(candidate, ends)])

    def _may_be_weak(self, candidate: Candidate, ends: Sequence[Candidate]) -> bool:
        """Whether the first aim seems flat there, so that the second may be worse than it need be."""
        found, (first, second) = self.candidates(), candidate.scores
        tolerances, limit = self._tolerances(found), candidate.goal.limit
        if limit is None or any(abs(end.scores[0] - first) <= tolerances[0] for end in ends):
            return False
        has_room = second < sign_of(self._aims[1]) * limit - tolerances[1]
        return has_room or sum(abs(other.scores[0] - first) <= tolerances[0] for other in found) > 1

    def _polish(self, candidates: Iterable[Candidate]) -> None:
        """The second, lexicographic solve: the other aim, while the optimized one keeps its value."""
        chains = []
        for candidate in candidates:
            index = self._names.index(candidate.goal.optimized)
            size = max(abs(other.scores[index]) for other in self.candidates())
            held = candidate.scores[index] + tolerance(candidate.scores[index], _SLACK, size)
            goal = Goal(candidate.goal.limited, candidate.goal.optimized, sign_of(self._aims[index]) * held)
            self._polishes[candidate.goal] = goal
            # Only structures that tie can meet that limit. Failing on all the others takes long, and is
            # worth it only for a proof.
            starts = [candidate.design.point, *self._campaign.ties[candidate.goal]]
            chains.append(Chain([goal], starts, searches=candidate.status is Status.OPTIMAL))
        self._campaign.solve("ties", chains)

    def _polished(self, candidate: Candidate, tolerances: Pair) -> Candidate:
        if (goal := self._polishes.get(candidate.goal)) is None:
            return candidate
        if (other := self._candidate(goal)) is None:
            return replace(candidate, status=Status.FEASIBLE)
        index = self._names.index(goal.optimized)
        better = other if other.scores[index] < candidate.scores[index] - tolerances[index] else candidate
        status = other.status if candidate.status is Status.OPTIMAL else Status.FEASIBLE
        return replace(better, goal=candidate.goal, status=status)

    def _candidate(self, goal: Goal) -> Candidate | None:
        result = self._campaign.results.get(goal)
        if result is None or not result.designs:
            return None
        first, second = (sign_of(aim) * result.designs[0].quantities[aim.name]["value"] for aim in self._aims)
        return Candidate(goal, result, result.status, (first, second))

    def _tolerances(self, found: Sequence[Candidate]) -> Pair:
        first, second = (max((abs(c.scores[index]) for c in found), default=0.0) for index in (0, 1))
        return tolerance(first, self._gap, first), tolerance(second, self._gap, second)
